//! The pool that lends arenas.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::ops::{Deref, DerefMut};

use super::arena::Arena;

/// Lends arenas, the most recently returned first, so that their memory is warm.
///
/// ```
/// let contexts = poolscope::ContextPool::new(1 << 20);
/// for request in ["GET /", "GET /about"] {
///     let arena = contexts.enter();
///     let line = arena.alloc_slice(request.as_bytes())?;
///     line.make_ascii_lowercase();
///     assert!(line.starts_with(b"get"));
///     assert_eq!(arena.reserved_bytes(), 1 << 20);
/// }
/// # Ok::<(), poolscope::AllocError>(())
/// ```
pub struct ContextPool {
    initial: usize,
    /// How many arenas are out. `idle` has room for them all, so that a return need not allocate.
    lent: Cell<usize>,
    idle: RefCell<Vec<Arena>>,
}

impl ContextPool {
    /// A pool whose arenas start with `initial` bytes each.
    pub fn new(initial: usize) -> Self {
        Self {
            initial,
            lent: Cell::new(0),
            idle: RefCell::default(),
        }
    }

    /// Borrows an empty arena.
    pub fn enter(&self) -> Lease<'_> {
        let mut idle = self.idle.borrow_mut();
        let mut arena = idle.pop().unwrap_or_else(|| Arena::new(self.initial));
        // A reset may obtain a buffer, so it is made now and not at the return.
        arena.reset();
        self.lent.set(self.lent.get() + 1);
        // With no room to list it, an arena is dropped at its return instead.
        let _ = idle.try_reserve(self.lent.get());
        Lease { arena, pool: self }
    }
}

impl fmt::Debug for ContextPool {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        // The writer may use this pool, so nothing stays borrowed while it runs.
        let idle = self.idle.borrow().len();
        f.debug_struct("ContextPool")
            .field("initial", &self.initial)
            .field("lent", &self.lent.get())
            .field("idle", &idle)
            .finish()
    }
}

/// An [`Arena`] on loan. Dropping it ends all that the arena holds, and returns it to its pool.
#[derive(Debug)]
pub struct Lease<'p> {
    arena: Arena,
    pool: &'p ContextPool,
}

impl Deref for Lease<'_> {
    type Target = Arena;

    fn deref(&self) -> &Arena {
        &self.arena
    }
}

impl DerefMut for Lease<'_> {
    fn deref_mut(&mut self) -> &mut Arena {
        &mut self.arena
    }
}

impl Drop for Lease<'_> {
    fn drop(&mut self) {
        // The next borrower's requests are no part of it.
        #[cfg(feature = "record")]
        let _ = self.arena.finish_recording();
        self.pool.lent.set(self.pool.lent.get() - 1);
        let mut idle = self.pool.idle.borrow_mut();
        if idle.len() < idle.capacity() {
            idle.push(std::mem::replace(&mut self.arena, Arena::new(0)));
        }
    }
}
