//! Arenas, and the pool that lends them.

use std::cell::RefCell;
use std::fmt;
use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;

use super::boxed::Boxed;
use super::error::AllocError;
use super::heap::Heap;
use super::owner::sealed::TakeBack;
use super::room::{check_alignment, copy_to, room_for};
use crate::allocators::arena::Context;
use crate::memory::{Native, Size};

/// Memory for values of any type, all of which ends at a reset. Types may be aligned to 16 at most.
///
/// Nothing can be used after the reset:
///
/// ```compile_fail,E0502
/// let mut arena = poolscope::Arena::new(4096);
/// let number = arena.alloc(7).unwrap();
/// arena.reset();
/// assert_eq!(*number, 7);
/// ```
pub struct Arena {
    heap: Heap<Context>,
}

#[allow(clippy::mut_from_ref, reason = "each call lends a block of its own")]
impl Arena {
    /// An arena whose first buffer, obtained at the first request, has `initial` bytes.
    pub fn new(initial: usize) -> Self {
        Self {
            heap: Heap::new(Context::new(Size(initial as u64))),
        }
    }

    #[inline]
    fn room<T>(&self, count: usize) -> Result<NonNull<T>, AllocError> {
        check_alignment::<T>()?;
        room_for(count, |bytes| {
            self.heap.with(|context, mem| context.alloc(mem, bytes))
        })
    }

    /// Stores a value until the reset.
    #[inline]
    pub fn alloc<T: Copy>(&self, value: T) -> Result<&mut T, AllocError> {
        Ok(&mut self.alloc_slice(&[value])?[0])
    }

    /// Stores a copy of a slice until the reset.
    #[inline]
    pub fn alloc_slice<T: Copy>(&self, values: &[T]) -> Result<&mut [T], AllocError> {
        // SAFETY: the block is new, and stays until a reset or drop, which both need `&mut self`.
        Ok(unsafe { copy_to(self.room(values.len())?, values) })
    }

    /// Stores a value that has a destructor, or whose memory should be reused before the reset.
    #[inline]
    pub fn boxed<T>(&self, value: T) -> Result<Boxed<'_, T, Self>, AllocError> {
        // SAFETY: the block is new, and made for a `T`.
        Ok(unsafe { Boxed::new(self.room(1)?, value, self) })
    }

    /// Ends everything, and keeps the memory for the next round.
    pub fn reset(&mut self) {
        self.heap.with(Context::reset);
    }

    /// The bytes that the arena holds from the system.
    pub fn reserved_bytes(&self) -> usize {
        self.heap.reserved()
    }
}

impl TakeBack for Arena {
    #[inline]
    unsafe fn take_back(&self, block: *mut u8, size: usize) {
        self.heap
            .with(|context, mem| context.free(mem, Native::address(block), Size(size as u64)));
    }
}

impl fmt::Debug for Arena {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Arena")
            .field("reserved_bytes", &self.reserved_bytes())
            .finish()
    }
}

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
#[derive(Debug)]
pub struct ContextPool {
    initial: usize,
    idle: RefCell<Vec<Arena>>,
}

impl ContextPool {
    /// A pool whose arenas start with `initial` bytes each.
    pub fn new(initial: usize) -> Self {
        Self {
            initial,
            idle: RefCell::default(),
        }
    }

    /// Borrows an empty arena.
    pub fn enter(&self) -> Lease<'_> {
        let returned = self.idle.borrow_mut().pop();
        Lease {
            arena: returned.unwrap_or_else(|| Arena::new(self.initial)),
            pool: self,
        }
    }
}

/// An [`Arena`] on loan. Dropping it resets the arena and returns it to its pool.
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
        self.arena.reset();
        let mut idle = self.pool.idle.borrow_mut();
        // With no room to list it, the arena is dropped instead.
        if idle.try_reserve(1).is_ok() {
            idle.push(std::mem::replace(&mut self.arena, Arena::new(0)));
        }
    }
}
