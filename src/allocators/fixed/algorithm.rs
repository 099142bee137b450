//! Each block chains its free units by number, through their own first two bytes.

use super::steps;
use crate::allocators::{Allocator, Freed, Object, Placement, REGION_ALIGN};
use crate::memory::{Address, Memory, Size};

// A block's header, and the start of its units.
pub const N_SIZE: Size = Size(0);
pub const N_FREE: Size = Size(2);
pub const N_FIRST: Size = Size(4);
pub const P_NEXT: Size = Size(8);
pub const A_DATA: Size = Size(16);
/// `sizeof(MemoryBlock)`, which counts the first data byte and so leaves 8 unused at the end.
pub const BLOCK_STRUCT: Size = Size(24);

#[derive(Clone, Debug)]
pub struct MemoryPool {
    /// `pBlock`, the head of the block list.
    pub(super) head: Address,
    /// `nUnitSize`.
    pub(super) unit: Size,
    /// `nInitSize`, the units of the first block.
    pub(super) init: u16,
    /// `nGrowSize`, the units of each later block.
    pub(super) grow: u16,
}

impl Allocator for MemoryPool {
    #[inline]
    fn alloc<M: Memory>(&mut self, mem: &mut M, size: Size) -> Result<Placement, M::Trap> {
        if size > self.unit {
            mem.step(steps::too_large(size, self.unit))?;
            return Ok(Placement::Fallback);
        }
        self.find_room(mem, self.head)
    }

    #[inline]
    fn free<M: Memory>(&mut self, mem: &mut M, object: Object) -> Result<Freed, M::Trap> {
        if object.size > self.unit {
            mem.step(steps::not_ours(object.size))?;
            return Ok(Freed::Fallback);
        }
        self.find_owner(mem, Address::NULL, self.head, object.address)
    }

    fn reset<M: Memory>(&mut self, mem: &mut M) -> Result<(), M::Trap> {
        while !self.head.is_null() {
            let block = self.head;
            mem.visit(block)?;
            self.head = mem.load(block + P_NEXT)?;
            mem.release(block)?;
            mem.step(steps::dropped(block, self.head))?;
        }
        mem.step(steps::emptied())
    }
}

impl MemoryPool {
    /// A unit has 2 bytes at least, and a block's units must fit in `nSize`.
    pub(super) fn new(unit: Size, init: u16, grow: u16) -> Self {
        Self {
            head: Address::NULL,
            unit,
            init,
            grow,
        }
    }

    /// Walks the blocks from `block` on, and takes a unit from the first that has one.
    #[inline]
    pub(super) fn find_room<M: Memory>(
        &mut self,
        mem: &mut M,
        mut block: Address,
    ) -> Result<Placement, M::Trap> {
        while !block.is_null() {
            mem.visit(block)?;
            let n_free: u16 = mem.load(block + N_FREE)?;
            if n_free > 0 {
                mem.step(steps::has_room(block, n_free))?;
                return self.pop(mem, block, n_free);
            }
            let next: Address = mem.load(block + P_NEXT)?;
            mem.step(steps::full(block, next))?;
            block = next;
        }
        self.add_block(mem)
    }

    /// Walks the blocks from `block` on, which follows `before`, and gives `p` to the one it is in.
    #[inline]
    pub(super) fn find_owner<M: Memory>(
        &mut self,
        mem: &mut M,
        mut before: Address,
        mut block: Address,
        p: Address,
    ) -> Result<Freed, M::Trap> {
        while !block.is_null() {
            mem.visit(block)?;
            let n_size: u16 = mem.load(block + N_SIZE)?;
            let units = (block + A_DATA).extent(Size(n_size.into()));
            if units.contains(p) {
                mem.step(steps::owner(block, p))?;
                let n_free = self.push(mem, block, p)?;
                if before.is_null() {
                    mem.step(steps::head_stays(block, self.unit_number(block, p)))?;
                } else {
                    let is_wholly_free = self.unit * n_free.into() == units.len;
                    self.release_or_promote(mem, before, block, is_wholly_free)?;
                }
                return Ok(Freed::Pool);
            }
            let next: Address = mem.load(block + P_NEXT)?;
            mem.step(steps::not_here(block, next))?;
            before = block;
            block = next;
        }
        mem.step(steps::foreign(p))?;
        Ok(Freed::Pool)
    }

    /// Takes the first unit off the chain of a block that has room.
    #[inline]
    fn pop<M: Memory>(
        &self,
        mem: &mut M,
        block: Address,
        mut n_free: u16,
    ) -> Result<Placement, M::Trap> {
        let n_first: u16 = mem.load(block + N_FIRST)?;
        let p = self.unit_address(block, n_first);
        mem.step(steps::first(block, n_first))?;

        let link: u16 = mem.load(p)?;
        mem.store(block + N_FIRST, link)?;
        mem.step(steps::unlinked(block, n_first, link, n_free))?;

        n_free -= 1;
        mem.store(block + N_FREE, n_free)?;
        mem.step(steps::taken(block, n_first, n_free, link))?;
        Ok(Placement::Pool(p))
    }

    /// Puts the unit at `p` first on its block's chain, and returns the new `nFree`.
    #[inline]
    fn push<M: Memory>(&self, mem: &mut M, block: Address, p: Address) -> Result<u16, M::Trap> {
        let mut n_free: u16 = mem.load(block + N_FREE)?;
        // As in C, a count that a stray write has spoilt wraps around.
        n_free = n_free.wrapping_add(1);
        mem.store(block + N_FREE, n_free)?;
        mem.step(steps::counted_free(block, n_free))?;

        let number = self.unit_number(block, p);
        let n_first: u16 = mem.load(block + N_FIRST)?;
        mem.store(p, n_first)?;
        mem.step(steps::linked(block, number, n_first, n_free))?;

        mem.store(block + N_FIRST, number)?;
        mem.step(steps::leads(block, number))?;
        Ok(n_free)
    }

    /// Unlinks the block that follows `before`, and then releases it or makes it the head.
    #[inline]
    fn release_or_promote<M: Memory>(
        &mut self,
        mem: &mut M,
        before: Address,
        block: Address,
        is_wholly_free: bool,
    ) -> Result<(), M::Trap> {
        let next: Address = mem.load(block + P_NEXT)?;
        mem.store(before + P_NEXT, next)?;
        mem.step(steps::detached(before, block, next))?;

        if is_wholly_free {
            mem.release(block)?;
            mem.step(steps::released(block))
        } else {
            mem.store(block + P_NEXT, self.head)?;
            self.head = block;
            mem.step(steps::promoted(block))
        }
    }

    /// Puts a new block at the head, and hands out its unit 0.
    #[cold]
    fn add_block<M: Memory>(&mut self, mem: &mut M) -> Result<Placement, M::Trap> {
        let is_first = self.head.is_null();
        let units = if is_first { self.init } else { self.grow };
        if units == 0 {
            mem.step(steps::may_not_grow())?;
            return Ok(Placement::Refused);
        }

        let n_size = self.unit * units.into();
        let bytes = BLOCK_STRUCT + n_size;
        let Some(block) = mem.obtain(bytes, REGION_ALIGN) else {
            mem.step(steps::refused())?;
            return Ok(Placement::Refused);
        };
        mem.store::<u16>(block + N_SIZE, n_size.0 as u16)?;
        mem.step(steps::obtained(block, units, bytes, is_first))?;

        // The last link leads nowhere, but `pop` loads it, so it must have been written.
        for number in 1..units {
            let link = if number + 1 < units { number + 1 } else { 0 };
            mem.store::<u16>(self.unit_address(block, number), link)?;
        }
        mem.store::<u16>(block + N_FREE, units - 1)?;
        mem.store::<u16>(block + N_FIRST, 1)?;
        mem.step(steps::chained(units - 1))?;

        mem.store(block + P_NEXT, self.head)?;
        self.head = block;
        mem.step(steps::added(block))?;
        Ok(Placement::Pool(block + A_DATA))
    }

    #[inline]
    pub(super) fn unit_address(&self, block: Address, number: u16) -> Address {
        block + A_DATA + self.unit * number.into()
    }

    #[inline]
    fn unit_number(&self, block: Address, p: Address) -> u16 {
        let offset = p - (block + A_DATA);
        (offset / self.unit) as u16
    }
}
