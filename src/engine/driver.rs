//! The seam between the engine and whatever allocator it inspects.

use std::any::Any;
use std::fmt::Debug;

use super::books::Books;
use crate::allocators::layout::Decode;
use crate::memory::Sandbox;
use crate::session::Entry;

/// Makes operations happen in a sandbox, and enters them in the books.
///
/// Time travel replays from copies, so a copy given the same operations must do the same things.
pub trait Driver: Any + Debug {
    /// Returns early, with the operation half made, if the sandbox's journal pauses it.
    fn apply(&mut self, entry: &Entry, books: &mut Books, mem: &mut Sandbox);

    /// Reads the allocator's state back from the sandbox.
    fn decoder(&self) -> &dyn Decode;

    /// Whether an operation runs code of unknown cost, however few its accesses.
    fn runs_foreign_code(&self) -> bool {
        false
    }

    fn duplicate(&self) -> Box<dyn Driver>;
}

impl Clone for Box<dyn Driver> {
    fn clone(&self) -> Self {
        self.duplicate()
    }
}
