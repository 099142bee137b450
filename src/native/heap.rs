//! What each of the safe types is built on.

use std::cell::UnsafeCell;
use std::convert::Infallible;

use crate::memory::Native;

/// An algorithm with the memory that it manages, usable through a shared reference on one thread.
pub struct Heap<A>(UnsafeCell<(A, Native)>);

impl<A> Heap<A> {
    pub fn new(algorithm: A) -> Self {
        // SAFETY: the memory serves this algorithm alone. The types built on `Heap` free a block
        // only from its one handle, and lend out no byte beyond those that were asked for.
        Self(UnsafeCell::new((algorithm, unsafe { Native::new() })))
    }

    /// `call` is always an allocator's own code, never a user's.
    #[inline(always)]
    pub fn with<R>(&self, call: impl FnOnce(&mut A, &mut Native) -> Result<R, Infallible>) -> R {
        // SAFETY: the cell is not `Sync`, and an allocator calls out only to the global allocator,
        // which may not use the pool that is calling it. So this borrow is the only one.
        let (algorithm, mem) = unsafe { &mut *self.0.get() };
        let Ok(result) = call(algorithm, mem);
        result
    }

    pub fn reserved(&self) -> usize {
        self.with(|_, mem| Ok(mem.reserved()))
    }
}
