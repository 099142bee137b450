//! An allocator whose type is chosen at run time.

use std::fmt::Debug;

use super::built_in::BuiltIn;
use super::interface::{Freed, Object, Placement};
use super::layout::Decode;
use super::shortcut::Shortcut;
use crate::memory::{Sandbox, Size, Trap};

/// Any allocator, running in the sandbox.
pub trait Model: Decode + Debug {
    fn duplicate(&self) -> Box<dyn Model>;
    /// Also gives the context that served the request.
    fn on_alloc(&mut self, mem: &mut Sandbox, size: Size) -> Result<(Placement, u32), Trap>;
    fn on_free(&mut self, mem: &mut Sandbox, object: Object) -> Result<Freed, Trap>;
    fn on_enter(&mut self, mem: &mut Sandbox) -> Result<(), Trap>;
    fn on_leave(&mut self, mem: &mut Sandbox) -> Result<(), Trap>;
    fn on_reset(&mut self, mem: &mut Sandbox) -> Result<(), Trap>;
    fn shortcut(&mut self) -> Option<&mut dyn Shortcut>;
}

impl<A: BuiltIn> Model for A {
    fn duplicate(&self) -> Box<dyn Model> {
        Box::new(self.clone())
    }

    fn on_alloc(&mut self, mem: &mut Sandbox, size: Size) -> Result<(Placement, u32), Trap> {
        mem.begin_search();
        Ok((self.alloc(mem, size)?, self.context()))
    }

    fn on_free(&mut self, mem: &mut Sandbox, object: Object) -> Result<Freed, Trap> {
        mem.begin_search();
        self.free(mem, object)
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

    fn shortcut(&mut self) -> Option<&mut dyn Shortcut> {
        BuiltIn::shortcut(self)
    }
}

impl Clone for Box<dyn Model> {
    fn clone(&self) -> Self {
        (**self).duplicate()
    }
}
