//! An allocator's walk along its list, skipped and only counted.

use super::interface::{Allocator, Freed, Object, Placement};
use super::ranked::RankedList;
use crate::memory::{Counting, Size};

/// After a walk this long, keeping a copy of the list costs less than walking does.
pub const LONG_WALK: u64 = 24;

/// Each method does what the algorithm would, to the byte and to the count, provided that the pool
/// is whole and `list` is a true copy. It keeps it one. An allocator with no long walks needs none.
pub trait Shortcut: Allocator {
    fn copy_list(&self, _mem: &impl Counting) -> Option<RankedList> {
        None
    }

    fn alloc_by<M: Counting>(
        &mut self,
        _list: &mut RankedList,
        mem: &mut M,
        size: Size,
    ) -> Result<Placement, M::Trap> {
        self.alloc(mem, size)
    }

    fn free_by<M: Counting>(
        &mut self,
        _list: &mut RankedList,
        mem: &mut M,
        object: Object,
    ) -> Result<Freed, M::Trap> {
        self.free(mem, object)
    }
}
