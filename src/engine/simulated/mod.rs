//! The driver of the built-in allocators, which runs them here, in the sandbox.

mod operation;

use super::books::Books;
use super::driver::Driver;
use super::machine::Machine;
use crate::allocators::layout::Decode;
use crate::allocators::{Model, Spec};
use crate::memory::{Sandbox, Size};
use crate::session::Entry;
use operation::Operation;

#[derive(Clone, Debug)]
struct Simulated {
    model: Box<dyn Model>,
    /// The size of an `alloc` that gives none.
    default_size: Size,
    /// Whether it ends a scope by itself, without a free for each block.
    is_scoped: bool,
}

impl Machine {
    /// A built-in allocator, before its first operation.
    pub fn new(spec: &Spec) -> Self {
        let (model, mem) = spec.sandboxed();
        let driver = Simulated {
            model,
            default_size: spec.default_size(),
            is_scoped: spec.design().scoped,
        };
        Self::driven_by(Box::new(driver), mem)
    }
}

impl Driver for Simulated {
    fn apply(&mut self, entry: &Entry, books: &mut Books, mem: &mut Sandbox) {
        let operation = Operation {
            model: &mut *self.model,
            is_scoped: self.is_scoped,
            books,
            mem,
        };
        operation.run(entry, self.default_size);
    }

    fn decoder(&self) -> &dyn Decode {
        &*self.model
    }

    fn duplicate(&self) -> Box<dyn Driver> {
        Box::new(self.clone())
    }
}
