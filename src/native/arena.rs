//! An arena.

use std::fmt;

use super::boxed::Boxed;
use super::error::AllocError;
use super::heap::Heap;
use super::owner::sealed::TakeBack;
use super::recorder::Recorder;
use super::room::{check_alignment, copy_to, room_for};
use crate::allocators::arena::{Context, ScopedContexts, Shape, Sizes, exact_settings};
use crate::allocators::{BuiltIn, Placement};
use crate::memory::{Address, Native, Size};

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
    recorder: Recorder,
}

#[allow(clippy::mut_from_ref, reason = "each call lends a block of its own")]
impl Arena {
    /// An arena whose first buffer, obtained at the first request, has `initial` bytes. Each
    /// later buffer doubles what it holds.
    pub fn new(initial: usize) -> Self {
        let initial = Size(initial as u64).at_least_one();
        Self {
            heap: Heap::new(Context::new(initial, Sizes::Exact)),
            recorder: Recorder::new(ScopedContexts::DESIGN, &exact_settings(initial)),
        }
    }

    #[inline]
    pub(super) fn take(&self, shape: Shape) -> Placement {
        let placement = self.heap.with(|context, mem| context.alloc(mem, shape));
        self.recorder.allocated(shape.size, placement);
        placement
    }

    /// # Safety
    ///
    /// `take` gave the block for this shape, and it is not used again.
    #[inline]
    pub(super) unsafe fn give_back(&self, block: Address, shape: Shape) {
        self.heap
            .with(|context, mem| context.free(mem, block, shape));
        self.recorder.freed(block);
    }

    /// Whether the block could take its new size where it is.
    ///
    /// # Safety
    ///
    /// `take` gave the block for `old`.
    #[cfg(feature = "allocator-api2")]
    #[inline]
    pub(super) unsafe fn resize_in_place(&self, block: Address, old: Shape, new: Shape) -> bool {
        let stays = self
            .heap
            .with(|context, _| Ok(context.resizes_in_place(block, old, new)));
        if stays {
            // SAFETY: the block is taken again at once, with its bytes untouched.
            unsafe { self.give_back(block, old) };
            self.take(new);
        }
        stays
    }

    /// Stores a value until the reset.
    #[inline]
    pub fn alloc<T: Copy>(&self, value: T) -> Result<&mut T, AllocError> {
        Ok(&mut self.alloc_slice(&[value])?[0])
    }

    /// Stores a copy of a slice until the reset.
    #[inline]
    pub fn alloc_slice<T: Copy>(&self, values: &[T]) -> Result<&mut [T], AllocError> {
        check_alignment::<T>()?;
        let place = room_for(values.len(), |bytes| self.take(Shape::exact(bytes)))?;
        // SAFETY: the block is new, and stays until a reset or drop, which both need `&mut self`.
        Ok(unsafe { copy_to(place, values) })
    }

    /// Stores a value that has a destructor, or whose memory should be reused before the reset.
    /// It takes a power of two, 16 bytes at least, so that others of its class can follow it.
    #[inline]
    pub fn boxed<T>(&self, value: T) -> Result<Boxed<'_, T, Self>, AllocError> {
        check_alignment::<T>()?;
        let place = room_for(1, |bytes| self.take(Shape::of_class(bytes)))?;
        // SAFETY: the block is new, and made for a `T`.
        Ok(unsafe { Boxed::new(place, value, self) })
    }

    /// Ends everything, and keeps the memory for the next round.
    pub fn reset(&mut self) {
        self.heap.with(Context::reset);
        self.recorder.reset();
    }

    /// Writes all that the arena does from now on to a `.pool` file, which it creates or replaces.
    /// `poolscope FILE` replays it to the same placements. The file is complete once the arena is
    /// dropped.
    ///
    /// # Errors
    ///
    /// If the arena has had a request already, or the file cannot be made.
    #[cfg(feature = "record")]
    pub fn record(&self, path: impl AsRef<std::path::Path>) -> std::io::Result<()> {
        self.recorder.start(path.as_ref())
    }

    /// Closes the recording.
    ///
    /// # Errors
    ///
    /// If any of it could not be written. A drop has no way to say so.
    #[cfg(feature = "record")]
    pub fn finish_recording(&self) -> std::io::Result<()> {
        self.recorder.finish()
    }

    /// The bytes that the arena holds from the system, less a released region that it keeps.
    pub fn reserved_bytes(&self) -> usize {
        self.heap.reserved()
    }
}

impl TakeBack for Arena {
    #[inline]
    unsafe fn take_back(&self, block: *mut u8, size: usize) {
        // SAFETY: `boxed` took the block for this size, and the caller is done with it.
        unsafe { self.give_back(Native::address(block), Shape::of_class(Size(size as u64))) };
    }
}

impl fmt::Debug for Arena {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Arena")
            .field("reserved_bytes", &self.reserved_bytes())
            .finish()
    }
}
