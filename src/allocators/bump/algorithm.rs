use super::steps::Step;
use super::{Bump, DESIGN};
use crate::allocators::{
    Allocator, Block, Design, Freed, Options, Placement, REGION_ALIGN, SpecError,
};
use crate::memory::{Address, Memory, Size};

impl Allocator for Bump {
    const DESIGN: &'static Design = &DESIGN;

    fn configure(options: &mut Options) -> Result<Self, SpecError> {
        Ok(Self::new(options.size("page"), options.size("align")))
    }

    #[inline]
    fn alloc<M: Memory>(&mut self, mem: &mut M, asked: Size) -> Result<Placement, M::Trap> {
        let size = asked.at_least_one().align_up(self.align);
        mem.step(Step::Measured {
            asked,
            size,
            left: self.limit - self.head,
        })?;
        Ok(self
            .advance(mem, size)?
            .map_or(Placement::Refused, Placement::Pool))
    }

    #[inline]
    fn free<M: Memory>(&mut self, mem: &mut M, block: Block) -> Result<Freed, M::Trap> {
        mem.step(Step::Ignored { size: block.size })?;
        Ok(Freed::Pool)
    }

    #[inline]
    fn reset<M: Memory>(&mut self, mem: &mut M) -> Result<(), M::Trap> {
        mem.release_all();
        (self.head, self.limit) = (Address::NULL, Address::NULL);
        self.stopped_at.clear();
        mem.step(Step::Emptied)
    }
}

impl Bump {
    /// Takes `size` bytes, which the caller has rounded to the alignment.
    #[inline]
    pub fn advance<M: Memory>(
        &mut self,
        mem: &mut M,
        size: Size,
    ) -> Result<Option<Address>, M::Trap> {
        if size > self.limit - self.head && !self.add_region(mem, size)? {
            return Ok(None);
        }
        let at = self.head;
        self.head = at + size;
        mem.step(Step::Bumped {
            size,
            head: self.head,
            left: self.limit - self.head,
        })?;
        Ok(Some(at))
    }

    #[cold]
    fn add_region<M: Memory>(&mut self, mem: &mut M, size: Size) -> Result<bool, M::Trap> {
        let bytes = size.round_up(self.page);
        let Some(region) = mem.obtain(bytes, REGION_ALIGN) else {
            mem.step(Step::Refused)?;
            return Ok(false);
        };
        let tail = self.limit - self.head;
        if !self.limit.is_null() {
            self.stopped_at.insert(self.limit, self.head);
        }
        (self.head, self.limit) = (region, region + bytes);
        mem.step(Step::Obtained {
            region,
            bytes,
            tail,
        })?;
        Ok(true)
    }
}
