//! An allocator's walk along its list, skipped and only counted.

use super::interface::{Freed, Object, Placement};
use super::ranked::RankedList;
use crate::memory::{Sandbox, Size, Trap};

/// Each method does what the algorithm would, to the byte and to the count, provided that the pool
/// is whole and `list` is a true copy. It keeps it one.
pub trait Shortcut {
    fn copy_list(&self, mem: &Sandbox) -> RankedList;
    fn alloc_by(
        &mut self,
        list: &mut RankedList,
        mem: &mut Sandbox,
        size: Size,
    ) -> Result<Placement, Trap>;
    fn free_by(
        &mut self,
        list: &mut RankedList,
        mem: &mut Sandbox,
        object: Object,
    ) -> Result<Freed, Trap>;
}
