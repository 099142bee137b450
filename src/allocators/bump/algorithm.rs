//! A request takes the bytes at `head`. Nothing comes back before the reset.

use rustc_hash::FxHashMap;

use super::steps;
use crate::allocators::{Allocator, Freed, Object, Placement, REGION_ALIGN};
use crate::memory::{Address, Memory, Size};

#[derive(Clone, Debug)]
pub struct Bump {
    /// Never above `limit`.
    pub(super) head: Address,
    limit: Address,
    page: Size,
    pub(super) align: Size,
    /// Where the filling stopped, by the end of each older region. Only the picture needs it.
    pub(super) stopped_at: FxHashMap<Address, Address>,
}

impl Allocator for Bump {
    #[inline]
    fn alloc<M: Memory>(&mut self, mem: &mut M, asked: Size) -> Result<Placement, M::Trap> {
        let size = asked.at_least_one().align_up(self.align);
        mem.step(steps::measured(asked, size, self.left()))?;
        self.advance(mem, size)
    }

    #[inline]
    fn free<M: Memory>(&mut self, mem: &mut M, object: Object) -> Result<Freed, M::Trap> {
        mem.step(steps::ignored(object.size))?;
        Ok(Freed::Pool)
    }

    #[inline]
    fn reset<M: Memory>(&mut self, mem: &mut M) -> Result<(), M::Trap> {
        mem.release_all();
        self.head = Address::NULL;
        self.limit = Address::NULL;
        self.stopped_at.clear();
        mem.step(steps::emptied())
    }
}

impl Bump {
    pub fn new(page: Size, align: Size) -> Self {
        Self {
            head: Address::NULL,
            limit: Address::NULL,
            page,
            align,
            stopped_at: FxHashMap::default(),
        }
    }

    /// Takes `size` bytes, which the caller has rounded to the alignment.
    #[inline]
    pub fn advance<M: Memory>(&mut self, mem: &mut M, size: Size) -> Result<Placement, M::Trap> {
        if size > self.left() && !self.add_region(mem, size)? {
            return Ok(Placement::Refused);
        }
        let p = self.head;
        self.head = p + size;
        mem.step(steps::bumped(size, self.head, self.left()))?;
        Ok(Placement::Pool(p))
    }

    /// Moves on to a region with room for `size`; `false` if the system has none.
    #[cold]
    fn add_region<M: Memory>(&mut self, mem: &mut M, size: Size) -> Result<bool, M::Trap> {
        let bytes = size.round_up(self.page);
        let Some(region) = mem.obtain(bytes, REGION_ALIGN) else {
            mem.step(steps::refused())?;
            return Ok(false);
        };
        let tail = self.left();
        if M::IS_DRAWN && !self.limit.is_null() {
            self.stopped_at.insert(self.limit, self.head);
        }
        self.head = region;
        self.limit = region + bytes;
        mem.step(steps::obtained(region, bytes, tail))?;
        Ok(true)
    }

    /// The listing's `free`: what remains of the current region.
    #[inline]
    pub(super) fn left(&self) -> Size {
        self.limit - self.head
    }
}
