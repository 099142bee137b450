//! Allocators as benchmarks drive them: raw blocks, behind one small trait.

use std::alloc::{GlobalAlloc, Layout, System};

use crate::allocators::{BuiltIn, FITS_ANY_UNIT, Freed, Object, Placement};
use crate::memory::{Native, Size};

const LEAST_ALIGN: usize = 2;

/// Something to time. Blocks are aligned to 2 at least, and have the size asked for, which is
/// never 0.
pub trait Subject {
    /// Whether `leave` and `reset` end blocks by themselves, so that they need no `free`.
    const ENDS_IN_BULK: bool = false;

    /// Null if there is no memory.
    fn alloc(&mut self, size: usize) -> *mut u8;

    /// # Safety
    ///
    /// The block is live and came from `alloc` with this size, when `context` gave this number.
    unsafe fn free(&mut self, block: *mut u8, size: usize, context: u32);

    /// Which of its contexts serves now.
    fn context(&self) -> u32 {
        0
    }

    /// Opens a scope.
    fn enter(&mut self) {}

    /// Closes the innermost scope.
    ///
    /// # Safety
    ///
    /// Its blocks are not used again.
    unsafe fn leave(&mut self) {}
}

/// Any global allocator, such as the system's.
impl<G: GlobalAlloc> Subject for G {
    #[inline]
    fn alloc(&mut self, size: usize) -> *mut u8 {
        // SAFETY: sizes are not 0, and benchmarks ask for none near `isize::MAX`.
        unsafe { GlobalAlloc::alloc(self, Layout::from_size_align_unchecked(size, LEAST_ALIGN)) }
    }

    #[inline]
    unsafe fn free(&mut self, block: *mut u8, size: usize, _context: u32) {
        // SAFETY: the caller gives back a block of `alloc`, with its size.
        unsafe { self.dealloc(block, Layout::from_size_align_unchecked(size, LEAST_ALIGN)) }
    }
}

/// One of our allocators, with the system heap behind it for fallbacks.
///
/// `TYPED` is for a benchmark whose every size fits the unit. As in a [`Pool`](crate::Pool),
/// whose type settles that, the allocator is then spared the test.
pub struct OnNative<A, const TYPED: bool> {
    allocator: A,
    mem: Native,
    depth: usize,
}

impl<A: BuiltIn, const TYPED: bool> OnNative<A, TYPED> {
    pub fn new(mut allocator: A) -> Option<Self> {
        // SAFETY: the memory serves this allocator alone, and `free` passes its promises on to the
        // caller.
        let mut mem = unsafe { Native::new() };
        let Ok(started) = allocator.start(&mut mem);
        if !started {
            return None;
        }
        Some(Self {
            allocator,
            mem,
            depth: 0,
        })
    }

    #[inline(always)]
    fn request_size(size: usize) -> Size {
        if TYPED {
            FITS_ANY_UNIT
        } else {
            Size(size as u64)
        }
    }
}

impl<A: BuiltIn, const TYPED: bool> Subject for OnNative<A, TYPED> {
    const ENDS_IN_BULK: bool = A::DESIGN.scoped || !A::DESIGN.recycles;

    #[inline(always)]
    fn alloc(&mut self, size: usize) -> *mut u8 {
        let Ok(placement) = self
            .allocator
            .alloc(&mut self.mem, Self::request_size(size));
        match placement {
            Placement::Pool(at) => Native::pointer(at),
            Placement::Fallback => Subject::alloc(&mut System, size),
            Placement::Refused => std::ptr::null_mut(),
        }
    }

    #[inline(always)]
    unsafe fn free(&mut self, block: *mut u8, size: usize, context: u32) {
        let object = Object {
            address: Native::address(block),
            size: Self::request_size(size),
            context,
        };
        let Ok(freed) = self.allocator.free(&mut self.mem, object);
        if freed == Freed::Fallback {
            // SAFETY: a live block that the pool disowns came from the system in `alloc`.
            unsafe { System.free(block, size, 0) };
        }
    }

    #[inline]
    fn context(&self) -> u32 {
        self.allocator.context()
    }

    #[inline]
    fn enter(&mut self) {
        self.depth += 1;
        let Ok(()) = self.allocator.enter(&mut self.mem);
    }

    /// An allocator that never frees gets its memory back when the outermost scope closes.
    #[inline]
    unsafe fn leave(&mut self) {
        self.depth -= 1;
        let resets = !A::DESIGN.recycles && self.depth == 0;
        let Ok(()) = if resets {
            self.allocator.reset(&mut self.mem)
        } else {
            self.allocator.leave(&mut self.mem)
        };
    }
}
