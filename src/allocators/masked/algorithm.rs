use super::steps::Step;
use super::{CARVED, CHAIN, DESIGN, LINKS, MaskedPool, USED};
use crate::allocators::{Allocator, Block, Design, Freed, Options, Placement, SpecError};
use crate::memory::{Address, Memory, Size};

impl Allocator for MaskedPool {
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
        if self.head.is_null() && !self.add_block(mem)? {
            return Ok(Placement::Refused);
        }
        let block = self.head;
        mem.visit(block)?;
        let mut at: Address = mem.load(block + CHAIN)?;
        if at.is_null() {
            off_the_fast_path();
            let carved: u32 = mem.load(block + CARVED)?;
            mem.store(block + CARVED, carved.wrapping_add(1))?;
            at = block + self.first + self.unit * carved.into();
            mem.step(Step::Carved {
                block,
                unit: carved,
            })?;
        } else {
            let next: Address = mem.load(at)?;
            mem.store(block + CHAIN, next)?;
            mem.step(Step::Popped { at, next })?;
        }
        let used = mem.load::<u32>(block + USED)?.wrapping_add(1);
        mem.store(block + USED, used)?;
        mem.step(Step::Taken {
            block,
            used,
            capacity: self.capacity,
        })?;
        if used == self.capacity {
            off_the_fast_path();
            LINKS.unlink(mem, &mut self.head, block)?;
            mem.step(Step::Filled { block })?;
        }
        Ok(Placement::Pool(at))
    }

    #[inline]
    fn free<M: Memory>(&mut self, mem: &mut M, freed: Block) -> Result<Freed, M::Trap> {
        if freed.size > self.unit {
            mem.step(Step::NotOurs { size: freed.size })?;
            return Ok(Freed::Fallback);
        }
        let at = freed.address;
        let block = Address(at.0 & self.mask);
        mem.visit(block)?;
        mem.step(Step::Masked { at, block })?;
        let next: Address = mem.load(block + CHAIN)?;
        let used: u32 = mem.load(block + USED)?;
        mem.store(at, next)?;
        mem.store(block + CHAIN, at)?;
        mem.store(block + USED, used.wrapping_sub(1))?;
        mem.step(Step::Pushed {
            at,
            block,
            used: used.wrapping_sub(1),
        })?;
        // One comparison rules out both a block that was full and one that is now empty.
        if used.wrapping_sub(2) < self.ordinary_counts {
            return Ok(Freed::Pool);
        }
        off_the_fast_path();
        if used == self.capacity {
            LINKS.push(mem, &mut self.head, block)?;
            mem.step(Step::Relisted { block })?;
        }
        if used == 1 {
            self.retire(mem, block)?;
        }
        Ok(Freed::Pool)
    }

    fn reset<M: Memory>(&mut self, mem: &mut M) -> Result<(), M::Trap> {
        mem.release_all();
        self.head = Address::NULL;
        mem.step(Step::Emptied)
    }
}

impl MaskedPool {
    /// Gives an empty block back, unless no other has room: then the next alloc would need it again.
    #[cold]
    fn retire<M: Memory>(&mut self, mem: &mut M, block: Address) -> Result<(), M::Trap> {
        if self.head == block && mem.load::<Address>(block + LINKS.next)?.is_null() {
            return mem.step(Step::Kept { block });
        }
        LINKS.unlink(mem, &mut self.head, block)?;
        mem.release(block)?;
        mem.step(Step::Released { block })
    }

    #[cold]
    fn add_block<M: Memory>(&mut self, mem: &mut M) -> Result<bool, M::Trap> {
        let Some(block) = mem.obtain(self.block, self.block) else {
            mem.step(Step::Refused)?;
            return Ok(false);
        };
        mem.store(block + CHAIN, Address::NULL)?;
        mem.store(block + USED, 0_u32)?;
        mem.store(block + CARVED, 0_u32)?;
        LINKS.push(mem, &mut self.head, block)?;
        mem.step(Step::Obtained {
            block,
            size: self.block,
        })?;
        Ok(true)
    }
}

/// Has the compiler move a branch aside, so that the usual path runs straight through.
#[cold]
fn off_the_fast_path() {}
