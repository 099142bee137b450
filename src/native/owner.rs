//! Where a handle returns its memory.

pub(super) mod sealed {
    pub trait TakeBack {
        /// # Safety
        ///
        /// The block came from this owner for `size` bytes, and is not used again.
        unsafe fn take_back(&self, block: *mut u8, size: usize);
    }
}

/// What a [`Boxed`](crate::Boxed) gives its memory back to: a [`Pool`](crate::Pool) or an
/// [`Arena`](crate::Arena).
pub trait Owner: sealed::TakeBack {}

impl<O: sealed::TakeBack> Owner for O {}
