use super::steps::Step;
use super::{DESIGN, IndexRing};
use crate::allocators::{
    Allocator, Block, Design, Freed, Options, Placement, REGION_ALIGN, SpecError,
};
use crate::memory::{Memory, Size};

impl Allocator for IndexRing {
    const DESIGN: &'static Design = &DESIGN;

    fn configure(options: &mut Options) -> Result<Self, SpecError> {
        Self::from_options(options)
    }

    fn start<M: Memory>(&mut self, mem: &mut M) -> Result<bool, M::Trap> {
        let Some(cache) = mem.obtain(self.stride * self.total.into(), REGION_ALIGN) else {
            return Ok(false);
        };
        self.cache = cache;
        self.reset(mem)?;
        Ok(true)
    }

    #[inline]
    fn alloc<M: Memory>(&mut self, mem: &mut M, size: Size) -> Result<Placement, M::Trap> {
        if size > self.payload {
            mem.step(Step::TooLarge {
                size,
                unit: self.payload,
            })?;
            return Ok(Placement::Fallback);
        }
        if self.free == 0 {
            mem.step(Step::Exhausted)?;
            return Ok(Placement::Fallback);
        }
        let cell = self.first_free;
        let node: u32 = mem.load(self.cell(cell))?;
        mem.step(Step::Read {
            cell,
            node,
            total: self.total,
        })?;
        self.first_free = self.wrap(cell + 1);
        mem.step(Step::Advanced {
            to: self.first_free,
        })?;
        self.free -= 1;
        mem.step(Step::Taken {
            cell,
            node,
            left: self.free,
        })?;
        Ok(Placement::Pool(self.node(node)))
    }

    #[inline]
    fn free<M: Memory>(&mut self, mem: &mut M, block: Block) -> Result<Freed, M::Trap> {
        let inside = self
            .cache
            .extent(self.stride * self.total.into())
            .contains(block.address);
        if !inside || self.free == self.total {
            mem.step(Step::NotOurs {
                at: block.address,
                inside,
            })?;
            return Ok(Freed::Fallback);
        }
        let node = ((block.address - self.cache) / self.stride) as u32;
        let cell = self.wrap(self.first_free + self.free);
        mem.step(Step::Tail {
            first: self.first_free,
            free: self.free,
            total: self.total,
            cell,
        })?;
        mem.store(self.cell(cell), node)?;
        mem.step(Step::Stored { cell, node })?;
        self.free += 1;
        mem.step(Step::Queued {
            node,
            cell,
            ahead: self.free - 1,
        })?;
        Ok(Freed::Pool)
    }

    fn reset<M: Memory>(&mut self, mem: &mut M) -> Result<(), M::Trap> {
        for number in 0..self.total {
            mem.store(self.cell(number), number)?;
        }
        mem.step(Step::Renumbered)?;
        self.free = self.total;
        mem.step(Step::Refilled {
            total: self.total,
            cursor: self.first_free,
        })
    }
}
