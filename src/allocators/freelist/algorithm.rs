use super::steps::Step;
use super::{DESIGN, FreeList};
use crate::allocators::{Allocator, Block, Design, Freed, Options, Placement, SpecError};
use crate::memory::{Address, Memory, Size};

impl Allocator for FreeList {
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
        if self.head.is_null() && !self.add_page(mem)? {
            return Ok(Placement::Refused);
        }
        let at = self.head;
        mem.step(Step::First { at })?;
        self.head = mem.load(at)?;
        mem.step(Step::Popped {
            at,
            next: self.head,
        })?;
        Ok(Placement::Pool(at))
    }

    #[inline]
    fn free<M: Memory>(&mut self, mem: &mut M, freed: Block) -> Result<Freed, M::Trap> {
        if freed.size > self.unit {
            mem.step(Step::NotOurs { size: freed.size })?;
            return Ok(Freed::Fallback);
        }
        let at = freed.address;
        mem.store(at, self.head)?;
        mem.step(Step::Linked {
            at,
            next: self.head,
        })?;
        self.head = at;
        mem.step(Step::Pushed { at })?;
        Ok(Freed::Pool)
    }

    fn reset<M: Memory>(&mut self, mem: &mut M) -> Result<(), M::Trap> {
        mem.release_all();
        self.head = Address::NULL;
        mem.step(Step::Emptied)
    }
}

impl FreeList {
    #[cold]
    fn add_page<M: Memory>(&mut self, mem: &mut M) -> Result<bool, M::Trap> {
        let Some(page) = mem.obtain(self.page, self.page_align) else {
            mem.step(Step::Refused)?;
            return Ok(false);
        };
        let (unit, units) = (self.unit, self.units_per_page());
        mem.step(Step::Obtained { page, units })?;
        for number in 1..units {
            mem.store(page + unit * (number - 1), page + unit * number)?;
        }
        mem.store(page + unit * (units - 1), Address::NULL)?;
        self.head = page;
        mem.step(Step::Chained { page })?;
        Ok(true)
    }
}
