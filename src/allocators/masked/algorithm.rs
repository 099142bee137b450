//! Each block chains its freed units by address, and counts those in use.
//!
//! Counts wrap around, as in C, since a stray write can leave any value in them.

use super::steps;
use crate::allocators::linked::Links;
use crate::allocators::{Allocator, Freed, Object, Placement};
use crate::memory::{Address, Memory, Size};

// A block's header.
pub const CHAIN: Size = Size(0);
pub const USED: Size = Size(8);
pub const CARVED: Size = Size(12);
pub const LINKS: Links = Links {
    next: Size(16),
    prev: Size(24),
};
pub const HEADER: Size = Size(32);

/// What a freed unit holds: the address of the next.
pub const LINK: Size = Size(8);

#[derive(Clone, Debug)]
pub struct MaskedPool {
    /// The list of exactly those blocks that have a free unit.
    pub(super) head: Address,
    pub(super) unit: Size,
    /// A power of two.
    pub block_size: Size,
    /// The offset of unit 0.
    pub(super) first: Size,
    /// Units in a block; at least 1.
    pub(super) capacity: u32,
}

impl Allocator for MaskedPool {
    #[inline]
    fn alloc<M: Memory>(&mut self, mem: &mut M, size: Size) -> Result<Placement, M::Trap> {
        if size > self.unit {
            mem.step(steps::too_large(size, self.unit))?;
            return Ok(Placement::Fallback);
        }
        if self.head.is_null() && !self.add_block(mem)? {
            return Ok(Placement::Refused);
        }
        let block = self.head;
        mem.visit(block)?;

        let mut p: Address = mem.load(block + CHAIN)?;
        if p.is_null() {
            p = self.carve(mem, block)?;
        } else {
            let next: Address = mem.load(p)?;
            mem.store(block + CHAIN, next)?;
            mem.step(steps::popped(p, next))?;
        }

        let used = mem.load::<u32>(block + USED)?.wrapping_add(1);
        mem.store(block + USED, used)?;
        mem.step(steps::taken(block, used, self.capacity))?;

        if used == self.capacity {
            self.unlist(mem, block)?;
        }
        Ok(Placement::Pool(p))
    }

    #[inline]
    fn free<M: Memory>(&mut self, mem: &mut M, object: Object) -> Result<Freed, M::Trap> {
        if object.size > self.unit {
            mem.step(steps::not_ours(object.size))?;
            return Ok(Freed::Fallback);
        }
        let p = object.address;
        let block = Address(p.0 & !(self.block_size.0 - 1));
        mem.visit(block)?;
        mem.step(steps::masked(p, block))?;

        let next: Address = mem.load(block + CHAIN)?;
        let used_before: u32 = mem.load(block + USED)?;
        let used = used_before.wrapping_sub(1);
        mem.store(p, next)?;
        mem.store(block + CHAIN, p)?;
        mem.store(block + USED, used)?;
        mem.step(steps::pushed(p, block, used))?;

        if used_before == self.capacity {
            self.relist(mem, block)?;
        }
        if used == 0 {
            self.retire(mem, block)?;
        }
        Ok(Freed::Pool)
    }

    fn reset<M: Memory>(&mut self, mem: &mut M) -> Result<(), M::Trap> {
        mem.release_all();
        self.head = Address::NULL;
        mem.step(steps::emptied())
    }
}

impl MaskedPool {
    pub(super) fn new(unit: Size, block_size: Size, first: Size) -> Self {
        Self {
            head: Address::NULL,
            unit,
            block_size,
            first,
            capacity: ((block_size - first) / unit) as u32,
        }
    }

    /// Takes the first unit of the block that has never been used.
    #[inline]
    fn carve<M: Memory>(&self, mem: &mut M, block: Address) -> Result<Address, M::Trap> {
        let carved: u32 = mem.load(block + CARVED)?;
        mem.store(block + CARVED, carved.wrapping_add(1))?;
        mem.step(steps::carved(block, carved))?;
        Ok(block + self.first + self.unit * carved.into())
    }

    /// Takes a full block off the list.
    #[cold]
    fn unlist<M: Memory>(&mut self, mem: &mut M, block: Address) -> Result<(), M::Trap> {
        LINKS.unlink(mem, &mut self.head, block)?;
        mem.step(steps::filled(block))
    }

    /// Lists a block that has room again.
    #[cold]
    fn relist<M: Memory>(&mut self, mem: &mut M, block: Address) -> Result<(), M::Trap> {
        LINKS.push(mem, &mut self.head, block)?;
        mem.step(steps::relisted(block))
    }

    /// Gives an empty block back, unless no other has room: the next alloc would need it again.
    #[cold]
    fn retire<M: Memory>(&mut self, mem: &mut M, block: Address) -> Result<(), M::Trap> {
        if self.head == block && mem.load::<Address>(block + LINKS.next)?.is_null() {
            return mem.step(steps::kept(block));
        }
        LINKS.unlink(mem, &mut self.head, block)?;
        mem.release(block)?;
        mem.step(steps::released(block))
    }

    /// Lists a new block, aligned to its own size; `false` if the system has no room.
    #[cold]
    fn add_block<M: Memory>(&mut self, mem: &mut M) -> Result<bool, M::Trap> {
        let Some(block) = mem.obtain(self.block_size, self.block_size) else {
            mem.step(steps::refused())?;
            return Ok(false);
        };
        mem.store(block + CHAIN, Address::NULL)?;
        mem.store::<u32>(block + USED, 0)?;
        mem.store::<u32>(block + CARVED, 0)?;
        LINKS.push(mem, &mut self.head, block)?;
        mem.step(steps::obtained(block, self.block_size))?;
        Ok(true)
    }
}
