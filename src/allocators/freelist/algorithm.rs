//! Each free unit starts with the address of the next. Alloc pops that chain, and free pushes.

use super::steps;
use crate::allocators::{Allocator, Freed, Object, Placement, REGION_ALIGN};
use crate::memory::{Address, Memory, Size};

/// What a free unit holds: the address of the next.
pub const LINK: Size = Size(8);

#[derive(Clone, Debug)]
pub struct FreeList {
    pub(super) head: Address,
    /// At least a link, and at most a page.
    pub(super) unit: Size,
    pub page_size: Size,
    page_align: Size,
}

impl Allocator for FreeList {
    #[inline]
    fn alloc<M: Memory>(&mut self, mem: &mut M, size: Size) -> Result<Placement, M::Trap> {
        if size > self.unit {
            mem.step(steps::too_large(size, self.unit))?;
            return Ok(Placement::Fallback);
        }
        if self.head.is_null() && !self.add_page(mem)? {
            return Ok(Placement::Refused);
        }
        let p = self.head;
        mem.step(steps::first(p))?;

        self.head = mem.load(p)?;
        mem.step(steps::popped(p, self.head))?;
        Ok(Placement::Pool(p))
    }

    #[inline]
    fn free<M: Memory>(&mut self, mem: &mut M, object: Object) -> Result<Freed, M::Trap> {
        if object.size > self.unit {
            mem.step(steps::not_ours(object.size))?;
            return Ok(Freed::Fallback);
        }
        let p = object.address;
        mem.store(p, self.head)?;
        mem.step(steps::linked(p, self.head))?;

        self.head = p;
        mem.step(steps::pushed(p))?;
        Ok(Freed::Pool)
    }

    fn reset<M: Memory>(&mut self, mem: &mut M) -> Result<(), M::Trap> {
        mem.release_all();
        self.head = Address::NULL;
        mem.step(steps::emptied())
    }
}

impl FreeList {
    /// A list of units of `size` bytes, each aligned to `align`. A page always holds at least one.
    pub fn new(size: Size, align: Size, page_size: Size) -> Self {
        let unit = size.max(LINK).align_up(align);
        Self {
            head: Address::NULL,
            unit,
            page_size: page_size.max(unit),
            page_align: align.max(REGION_ALIGN),
        }
    }

    /// Makes a chain of the units of a new page; `false` if the system has no room.
    #[cold]
    fn add_page<M: Memory>(&mut self, mem: &mut M) -> Result<bool, M::Trap> {
        let Some(page) = mem.obtain(self.page_size, self.page_align) else {
            mem.step(steps::refused())?;
            return Ok(false);
        };
        let units = self.units_per_page();
        mem.step(steps::obtained(page, units))?;

        let mut p = page;
        for _ in 1..units {
            let next = p + self.unit;
            mem.store(p, next)?;
            p = next;
        }
        mem.store(p, Address::NULL)?;
        self.head = page;
        mem.step(steps::chained(page))?;
        Ok(true)
    }

    pub(super) fn units_per_page(&self) -> u64 {
        self.page_size / self.unit
    }
}
