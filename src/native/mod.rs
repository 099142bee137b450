//! The safe API over the allocators on native memory.

mod arena;
mod boxed;
mod parent;
mod pool;
pub mod strategy;
mod strings;

use std::cell::UnsafeCell;
use std::convert::Infallible;
use std::ptr::NonNull;

pub use arena::{Arena, ContextPool, Lease};
pub use boxed::{Boxed, Owner};
pub use parent::Parent;
pub use pool::Pool;
pub use strings::StringPool;

use crate::allocators::{Placement, REGION_ALIGN};
use crate::memory::Native;

const MOST_ALIGN: usize = REGION_ALIGN.0 as usize;

/// Why memory could not be had.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum AllocError {
    /// The system has no room, or the pool is full and may not grow.
    #[error("out of memory: {bytes} bytes could not be allocated")]
    OutOfMemory {
        /// The size of the request.
        bytes: usize,
    },
    /// The type needs more alignment than this allocator gives.
    #[error("an alignment of {needed} is more than the {most} that this allocator gives")]
    Alignment {
        /// The type's alignment.
        needed: usize,
        /// The allocator's.
        most: usize,
    },
    /// The allocator cannot be built this way. The text says why.
    #[error("{0}")]
    Options(String),
}

/// An algorithm with the memory that it manages, usable through a shared reference on one thread.
struct Core<A>(UnsafeCell<(A, Native)>);

impl<A> Core<A> {
    fn new(algorithm: A) -> Self {
        // SAFETY: the memory serves this algorithm alone. The types built on `Core` free a block
        // only from its one handle, and lend out no byte beyond those that were asked for.
        Self(UnsafeCell::new((algorithm, unsafe { Native::new() })))
    }

    /// `call` is always an allocator's own code, never a user's.
    #[inline(always)]
    fn with<R>(&self, call: impl FnOnce(&mut A, &mut Native) -> Result<R, Infallible>) -> R {
        // SAFETY: the cell is not `Sync` and allocators do not call back, so this borrow is the only one.
        let (algorithm, mem) = unsafe { &mut *self.0.get() };
        let Ok(result) = call(algorithm, mem);
        result
    }

    fn reserved(&self) -> usize {
        self.with(|_, mem| Ok(mem.reserved()))
    }
}

/// Room for `count` values from `allocate`, which is not asked if they take no bytes.
#[inline(always)]
fn room_for<T>(
    count: usize,
    allocate: impl FnOnce(u64) -> Placement,
) -> Result<NonNull<T>, AllocError> {
    match size_of::<T>() * count {
        0 => Ok(NonNull::dangling()),
        bytes => allocate(bytes as u64)
            .in_pool()
            .and_then(|at| NonNull::new(Native::pointer(at)))
            .ok_or(AllocError::OutOfMemory { bytes }),
    }
}

/// Copies `values` to `place`.
///
/// # Safety
///
/// `place` has room for them, and is the caller's alone for `'a`.
#[inline(always)]
unsafe fn copy_to<'a, T: Copy>(place: NonNull<T>, values: &[T]) -> &'a mut [T] {
    // SAFETY: as the caller promises; a new block cannot overlap borrowed values.
    unsafe {
        place
            .as_ptr()
            .copy_from_nonoverlapping(values.as_ptr(), values.len());
        std::slice::from_raw_parts_mut(place.as_ptr(), values.len())
    }
}

/// For an allocator whose blocks are aligned no better than its regions.
fn check_alignment<T>() -> Result<(), AllocError> {
    if align_of::<T>() > MOST_ALIGN && size_of::<T>() > 0 {
        return Err(AllocError::Alignment {
            needed: align_of::<T>(),
            most: MOST_ALIGN,
        });
    }
    Ok(())
}
