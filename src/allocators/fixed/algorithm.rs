use super::steps::Step;
use super::{A_DATA, BLOCK_STRUCT, DESIGN, MemoryPool, N_FIRST, N_FREE, N_SIZE, P_NEXT};
use crate::allocators::{
    Allocator, Block, Design, Freed, Options, Placement, REGION_ALIGN, SpecError,
};
use crate::memory::{Address, Memory, Padded, Size, Trailing};

impl Allocator for MemoryPool {
    const DESIGN: &'static Design = &DESIGN;

    fn configure(options: &mut Options) -> Result<Self, SpecError> {
        Self::from_options(options)
    }

    #[inline]
    fn alloc<M: Memory>(&mut self, mem: &mut M, size: Size) -> Result<Placement, M::Trap> {
        if size > self.unit {
            mem.step(Step::TooLarge {
                size,
                unit: self.unit,
            })?;
            return Ok(Placement::Fallback);
        }
        let mut block = self.head;
        while !block.is_null() {
            mem.visit(block)?;
            let free: Trailing = mem.load(block + N_FREE)?;
            if free.get() > 0 {
                mem.step(Step::HasRoom {
                    block,
                    free: free.get(),
                })?;
                return self.pop(mem, block, free);
            }
            let next = mem.load(block + P_NEXT)?;
            mem.step(Step::Full { block, next })?;
            block = next;
        }
        self.add_block(mem)
    }

    #[inline]
    fn free<M: Memory>(&mut self, mem: &mut M, freed: Block) -> Result<Freed, M::Trap> {
        if freed.size > self.unit {
            mem.step(Step::NotOurs { size: freed.size })?;
            return Ok(Freed::Fallback);
        }
        let (at, mut before, mut block) = (freed.address, Address::NULL, self.head);
        while !block.is_null() {
            mem.visit(block)?;
            let size = Size(mem.load::<u16>(block + N_SIZE)?.into());
            if (block + A_DATA).extent(size).contains(at) {
                mem.step(Step::Owner { block, at })?;
                let free = self.push(mem, block, at)?;
                if before.is_null() {
                    mem.step(Step::HeadStays {
                        block,
                        unit: self.unit_number(block, at),
                    })?;
                } else {
                    self.release_or_promote(mem, before, block, self.unit * free.into() == size)?;
                }
                return Ok(Freed::Pool);
            }
            let next = mem.load(block + P_NEXT)?;
            mem.step(Step::NotHere { block, next })?;
            (before, block) = (block, next);
        }
        mem.step(Step::Foreign { at })?;
        Ok(Freed::Pool)
    }

    fn reset<M: Memory>(&mut self, mem: &mut M) -> Result<(), M::Trap> {
        while !self.head.is_null() {
            let block = self.head;
            mem.visit(block)?;
            self.head = mem.load(block + P_NEXT)?;
            mem.release(block)?;
            mem.step(Step::Dropped {
                block,
                next: self.head,
            })?;
        }
        mem.step(Step::Emptied)
    }
}

impl MemoryPool {
    #[inline]
    fn pop<M: Memory>(
        &self,
        mem: &mut M,
        block: Address,
        free: Trailing,
    ) -> Result<Placement, M::Trap> {
        let first = mem.load::<Padded>(block + N_FIRST)?.get();
        let (at, unit) = (self.unit_address(block, first), first as u16);
        mem.step(Step::First { block, unit })?;
        let link: u16 = mem.load(at)?;
        mem.store(block + N_FIRST, Padded::new(link))?;
        mem.step(Step::Unlinked {
            unit,
            link,
            was_last: free.get() == 1,
        })?;
        mem.store(block + N_FREE, free.plus(-1))?;
        mem.step(Step::Taken {
            block,
            unit,
            left: free.get() - 1,
            link,
        })?;
        Ok(Placement::Pool(at))
    }

    /// Returns the block's new `nFree`.
    #[inline]
    fn push<M: Memory>(&self, mem: &mut M, block: Address, at: Address) -> Result<u16, M::Trap> {
        let count = mem.load::<Trailing>(block + N_FREE)?.plus(1);
        mem.store(block + N_FREE, count)?;
        let free = count.get();
        mem.step(Step::Counted { block, free })?;
        let (unit, first) = (
            self.unit_number(block, at),
            mem.load::<Padded>(block + N_FIRST)?.get() as u16,
        );
        mem.store(at, first)?;
        mem.step(Step::Linked {
            unit,
            first,
            is_last: free == 1,
        })?;
        mem.store(block + N_FIRST, Padded::new(unit))?;
        mem.step(Step::Leads { block, unit })?;
        Ok(free)
    }

    #[inline]
    fn release_or_promote<M: Memory>(
        &mut self,
        mem: &mut M,
        before: Address,
        block: Address,
        wholly_free: bool,
    ) -> Result<(), M::Trap> {
        let next: Address = mem.load(block + P_NEXT)?;
        mem.store(before + P_NEXT, next)?;
        mem.step(Step::Detached {
            before,
            block,
            next,
        })?;
        if wholly_free {
            mem.release(block)?;
            return mem.step(Step::Released { block });
        }
        mem.store(block + P_NEXT, self.head)?;
        self.head = block;
        mem.step(Step::Promoted { block })
    }

    #[cold]
    fn add_block<M: Memory>(&mut self, mem: &mut M) -> Result<Placement, M::Trap> {
        let is_first = self.head.is_null();
        let units = if is_first { self.init } else { self.grow };
        let size = self.unit * units.into();
        let block = if units == 0 {
            None
        } else {
            mem.obtain(BLOCK_STRUCT + size, REGION_ALIGN)
        };
        let Some(block) = block else {
            mem.step(Step::Refused {
                may_grow: units > 0,
            })?;
            return Ok(Placement::Refused);
        };
        mem.store(block + N_SIZE, size.0 as u16)?;
        mem.step(Step::Obtained {
            block,
            units,
            size: BLOCK_STRUCT + size,
            is_first,
        })?;
        for unit in 1..units {
            mem.store(self.unit_address(block, unit - 1), unit)?;
        }
        mem.store(block + N_FREE, units - 1)?;
        mem.store(block + N_FIRST, Padded::new(1))?;
        mem.step(Step::Chained { free: units - 1 })?;
        mem.store(block + P_NEXT, self.head)?;
        self.head = block;
        mem.step(Step::Added { block })?;
        Ok(Placement::Pool(block + A_DATA))
    }
}
