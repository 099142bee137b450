//! A node is a payload and a cell. Alloc reads the cell at the head of the queue, and free writes
//! the one after its tail.

use super::steps;
use crate::allocators::{Allocator, Freed, Object, Placement, REGION_ALIGN};
use crate::memory::{Address, Extent, Memory, Size};

/// A cell holds a node's number.
pub const CELL: Size = Size(4);

#[derive(Clone, Debug)]
pub struct IndexRing {
    /// `m_pCache`.
    pub(super) cache: Address,
    pub(super) payload: Size,
    /// The distance between nodes.
    pub(super) stride: Size,
    /// `m_nTotal`.
    pub(super) total: u32,
    /// `m_nFree`; never above `total`.
    pub(super) n_free: u32,
    /// `m_nFirstFree`; always below `total`.
    pub(super) first_free: u32,
}

impl Allocator for IndexRing {
    fn start<M: Memory>(&mut self, mem: &mut M) -> Result<bool, M::Trap> {
        let Some(cache) = mem.obtain(self.nodes().len, REGION_ALIGN) else {
            return Ok(false);
        };
        self.cache = cache;
        self.reset(mem)?;
        Ok(true)
    }

    #[inline]
    fn alloc<M: Memory>(&mut self, mem: &mut M, size: Size) -> Result<Placement, M::Trap> {
        if size > self.payload {
            mem.step(steps::too_large(size, self.payload))?;
            return Ok(Placement::Fallback);
        }
        if self.n_free == 0 {
            mem.step(steps::exhausted())?;
            return Ok(Placement::Fallback);
        }
        let head = self.first_free;
        let node: u32 = mem.load(self.cell(head))?;
        mem.step(steps::read(head, node, self.total))?;

        self.first_free = self.wrap(head + 1);
        mem.step(steps::advanced(self.cache, self.first_free))?;

        self.n_free -= 1;
        mem.step(steps::taken(head, node, self.n_free))?;
        Ok(Placement::Pool(self.node(node)))
    }

    #[inline]
    fn free<M: Memory>(&mut self, mem: &mut M, object: Object) -> Result<Freed, M::Trap> {
        let p = object.address;
        if !self.nodes().contains(p) {
            mem.step(steps::outside(p))?;
            return Ok(Freed::Fallback);
        }
        if self.n_free == self.total {
            mem.step(steps::none_is_out())?;
            return Ok(Freed::Fallback);
        }
        let tail = self.wrap(self.first_free + self.n_free);
        mem.step(steps::tail(self.first_free, self.n_free, self.total, tail))?;

        let node = ((p - self.cache) / self.stride) as u32;
        mem.store(self.cell(tail), node)?;
        mem.step(steps::stored(tail, node))?;

        self.n_free += 1;
        mem.step(steps::queued(node, tail, self.n_free))?;
        Ok(Freed::Pool)
    }

    fn reset<M: Memory>(&mut self, mem: &mut M) -> Result<(), M::Trap> {
        for number in 0..self.total {
            mem.store(self.cell(number), number)?;
        }
        mem.step(steps::renumbered())?;

        self.n_free = self.total;
        mem.step(steps::refilled(self.total, self.first_free))
    }
}

impl IndexRing {
    /// A ring that has no memory until it is started.
    pub(super) fn new(payload: Size, stride: Size, total: u32) -> Self {
        Self {
            cache: Address::NULL,
            payload,
            stride,
            total,
            n_free: 0,
            first_free: 0,
        }
    }

    #[inline]
    fn nodes(&self) -> Extent {
        self.cache.extent(self.stride * self.total.into())
    }

    #[inline]
    pub(super) fn node(&self, number: u32) -> Address {
        self.cache + self.stride * number.into()
    }

    #[inline]
    pub(super) fn cell(&self, number: u32) -> Address {
        self.node(number) + self.payload
    }

    /// `index` modulo `total`, for an index below twice that.
    #[inline]
    pub(super) fn wrap(&self, index: u32) -> u32 {
        if index >= self.total {
            index - self.total
        } else {
            index
        }
    }
}
