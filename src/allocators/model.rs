//! An allocator whose type is chosen at run time.

use std::fmt::Debug;

use super::built_in::BuiltIn;
use super::interface::{Freed, Object, Placement};
use super::layout::Decode;
use super::ranked::RankedList;
use crate::memory::{Memory, Sandbox, Size, Trap};

/// Any allocator, running in the sandbox.
pub trait Model: Decode + Debug {
    fn duplicate(&self) -> Box<dyn Model>;
    /// Also gives the context that served the request.
    fn on_alloc(
        &mut self,
        list: Option<&mut RankedList>,
        mem: &mut Sandbox,
        size: Size,
    ) -> Result<(Placement, u32), Trap>;
    fn on_free(
        &mut self,
        list: Option<&mut RankedList>,
        mem: &mut Sandbox,
        object: Object,
    ) -> Result<Freed, Trap>;
    fn on_enter(&mut self, mem: &mut Sandbox) -> Result<(), Trap>;
    fn on_leave(&mut self, mem: &mut Sandbox) -> Result<(), Trap>;
    fn on_reset(&mut self, mem: &mut Sandbox) -> Result<(), Trap>;
    /// A copy of its list, with which `on_alloc` and `on_free` skip their walks.
    fn ranked_list(&self, mem: &Sandbox) -> Option<RankedList>;
}

impl<A: BuiltIn> Model for A {
    fn duplicate(&self) -> Box<dyn Model> {
        Box::new(self.clone())
    }

    fn on_alloc(
        &mut self,
        list: Option<&mut RankedList>,
        mem: &mut Sandbox,
        size: Size,
    ) -> Result<(Placement, u32), Trap> {
        mem.begin_search();
        let placement = match list {
            Some(list) => self.alloc_by(list, mem, size)?,
            None => self.alloc(mem, size)?,
        };
        Ok((placement, self.context()))
    }

    fn on_free(
        &mut self,
        list: Option<&mut RankedList>,
        mem: &mut Sandbox,
        object: Object,
    ) -> Result<Freed, Trap> {
        mem.begin_search();
        match list {
            Some(list) => self.free_by(list, mem, object),
            None => self.free(mem, object),
        }
    }

    fn on_enter(&mut self, mem: &mut Sandbox) -> Result<(), Trap> {
        self.enter(mem)
    }

    fn on_leave(&mut self, mem: &mut Sandbox) -> Result<(), Trap> {
        self.leave(mem)
    }

    fn on_reset(&mut self, mem: &mut Sandbox) -> Result<(), Trap> {
        mem.begin_search();
        self.reset(mem)
    }

    fn ranked_list(&self, mem: &Sandbox) -> Option<RankedList> {
        self.copy_list(mem)
    }
}

impl Clone for Box<dyn Model> {
    fn clone(&self) -> Self {
        (**self).duplicate()
    }
}
