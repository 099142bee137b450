//! Alloc halves a block until it just fits. Free merges a block with its buddy while it can.

use super::steps;
use super::table::{Entry, Order, Shape};
use crate::allocators::linked::Links;
use crate::allocators::{Allocator, Freed, Object, Placement};
use crate::memory::{Address, Memory, Size};

pub const HIGHEST_ORDER: u8 = 30;
const ORDERS: usize = HIGHEST_ORDER as usize + 1;
/// What a free block holds.
pub const LINKS: Links = Links {
    next: Size(0),
    prev: Size(8),
};

#[derive(Clone, Debug)]
pub struct BuddySystem {
    /// The first free block of each order. Each list has its newest first.
    pub(super) heads: [Address; ORDERS],
    pub(super) shape: Shape,
}

/// The other half of the block that this one is half of. They differ in one bit of the address.
#[inline]
fn buddy_of(block: Address, order: Order) -> Address {
    Address(block.0 ^ order.size().0)
}

impl Allocator for BuddySystem {
    fn alloc<M: Memory>(&mut self, mem: &mut M, asked: Size) -> Result<Placement, M::Trap> {
        let highest = self.shape.highest;
        if asked > highest.size() {
            mem.step(steps::too_large(asked, highest))?;
            return Ok(Placement::Fallback);
        }
        let wanted = self.order_for(asked);
        mem.step(steps::rounded(asked, wanted))?;

        let mut order = wanted;
        while order < highest && self.heads[order.index()].is_null() {
            order = order.doubled();
        }
        if self.heads[order.index()].is_null() && !self.add_region(mem)? {
            return Ok(Placement::Refused);
        }
        let block = self.heads[order.index()];
        self.unlink(mem, block, order)?;
        mem.step(steps::taken(block, order, wanted))?;

        while order > wanted {
            order = order.halved();
            let upper_half = buddy_of(block, order);
            self.set_entry(mem, block, Entry::free(order))?;
            self.push(mem, upper_half, order)?;
            mem.step(steps::halved(block, order, self.shape))?;
        }

        self.set_entry(mem, block, Entry::used(order))?;
        mem.step(steps::marked(block, order, asked))?;
        Ok(Placement::Pool(block))
    }

    fn free<M: Memory>(&mut self, mem: &mut M, object: Object) -> Result<Freed, M::Trap> {
        let Shape { lowest, highest } = self.shape;
        if object.size > highest.size() {
            mem.step(steps::passed_on())?;
            return Ok(Freed::Fallback);
        }
        let mut block = object.address;
        let entry: Entry = mem.load(self.shape.entry_of(block))?;
        // Only a bad free or a stray write gives an order that is out of range.
        let mut order = entry.order().clamp(lowest, highest);
        self.set_entry(mem, block, Entry::free(order))?;
        mem.step(steps::unmarked(block, order))?;

        while order < highest {
            let buddy = buddy_of(block, order);
            let entry: Entry = mem.load(self.shape.entry_of(buddy))?;
            mem.step(steps::found_buddy(block, order, entry, self.shape))?;
            if entry != Entry::free(order) {
                break;
            }
            self.unlink(mem, buddy, order)?;
            block = block.min(buddy);
            order = order.doubled();
            self.set_entry(mem, block, Entry::free(order))?;
            mem.step(steps::merged(block, order))?;
        }

        // One empty region stays, or a loop of one alloc and one free would call the system twice
        // each time round.
        if order == highest && !self.heads[highest.index()].is_null() {
            mem.release(block)?;
            mem.step(steps::released(block))?;
        } else {
            self.push(mem, block, order)?;
            mem.step(steps::listed(block, order))?;
        }
        Ok(Freed::Pool)
    }

    fn reset<M: Memory>(&mut self, mem: &mut M) -> Result<(), M::Trap> {
        mem.release_all();
        *self = Self::new(self.shape);
        mem.step(steps::emptied())
    }
}

impl BuddySystem {
    pub(super) fn new(shape: Shape) -> Self {
        Self {
            heads: [Address::NULL; ORDERS],
            shape,
        }
    }

    #[inline]
    pub(super) fn order_for(&self, asked: Size) -> Order {
        Order::holding(asked).max(self.shape.lowest)
    }

    /// Lists a new region's one block; `false` if the system has no room.
    #[cold]
    fn add_region<M: Memory>(&mut self, mem: &mut M) -> Result<bool, M::Trap> {
        let highest = self.shape.highest;
        let bytes = highest.size() + self.shape.table_size();
        let Some(region) = mem.obtain(bytes, highest.size()) else {
            mem.step(steps::refused())?;
            return Ok(false);
        };
        self.push(mem, region, highest)?;
        mem.step(steps::obtained(region, highest))?;
        Ok(true)
    }

    fn set_entry<M: Memory>(
        &self,
        mem: &mut M,
        block: Address,
        entry: Entry,
    ) -> Result<(), M::Trap> {
        mem.store(self.shape.entry_of(block), entry)
    }

    /// Marks a block as free, and puts it at the head of its order's list.
    fn push<M: Memory>(
        &mut self,
        mem: &mut M,
        block: Address,
        order: Order,
    ) -> Result<(), M::Trap> {
        self.set_entry(mem, block, Entry::free(order))?;
        LINKS.push(mem, &mut self.heads[order.index()], block)
    }

    fn unlink<M: Memory>(
        &mut self,
        mem: &mut M,
        block: Address,
        order: Order,
    ) -> Result<(), M::Trap> {
        LINKS.unlink(mem, &mut self.heads[order.index()], block)?;
        Ok(())
    }
}
