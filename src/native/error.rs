//! The one error of the library.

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
