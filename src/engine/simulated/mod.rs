//! The driver of the built-in allocators, which runs them here, in the sandbox.

mod operation;

use super::books::Books;
use super::driver::Driver;
use super::machine::Machine;
use crate::allocators::layout::Decode;
use crate::allocators::{LONG_WALK, Model, RankedList, Spec};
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
    /// A walk this long makes it copy the allocator's list, to skip the walks that follow.
    patience: u64,
    list: Option<Box<RankedList>>,
}

impl Machine {
    /// A built-in allocator, before its first operation.
    pub fn new(spec: &Spec) -> Self {
        Self::with_patience(spec, u64::MAX)
    }

    /// The same, for a replay that only counts. It is slow to copy, and its steps are not all
    /// shown.
    pub fn counting(spec: &Spec) -> Self {
        Self::with_patience(spec, LONG_WALK)
    }

    pub(super) fn with_patience(spec: &Spec, patience: u64) -> Self {
        let (model, mem) = spec.sandboxed();
        let driver = Simulated {
            model,
            default_size: spec.default_size(),
            is_scoped: spec.design().scoped,
            patience,
            list: None,
        };
        Self::driven_by(Box::new(driver), mem)
    }
}

impl Simulated {
    #[cold]
    fn copy_list(&mut self, books: &Books, mem: &Sandbox) {
        if books.counters().faults == 0 {
            self.list = self.model.ranked_list(mem).map(Box::new);
        }
        if self.list.is_none() {
            self.patience = u64::MAX;
        }
    }
}

impl Driver for Simulated {
    fn apply(&mut self, entry: &Entry, books: &mut Books, mem: &mut Sandbox) {
        if books.counters().last_work.visits >= self.patience && self.list.is_none() {
            self.copy_list(books, mem);
        }
        let operation = Operation {
            list: &mut self.list,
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
