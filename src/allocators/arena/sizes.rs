//! How much a request takes, and how large a new buffer is.

use crate::allocators::REGION_ALIGN;
use crate::memory::Size;

pub const SMALLEST_CLASS: Size = Size(16);
/// One for each power of two.
pub const CLASSES: usize = u64::BITS as usize;

/// With size classes, a new buffer has room for this many of the request that did not fit.
const GROWTH: u64 = 3;
/// With exact sizes, it has at least this much room after that request.
const LEAST_SPARE: Size = Size(4096);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sizes {
    /// The classic design: every request is rounded up to its class, so every block can be reused.
    Classes,
    /// The library's: requests are packed as they are, and each new buffer doubles what is held.
    Exact,
}

impl Sizes {
    #[inline]
    pub fn granted(self, asked: Size) -> Size {
        match self {
            Self::Classes => class_size(asked),
            Self::Exact => asked.at_least_one(),
        }
    }

    /// The size of a new buffer, for a block of `size` that does not fit in the bytes `held`.
    pub fn next_buffer(self, size: Size, held: Size, initial: Size) -> Size {
        match self {
            Self::Classes => Size(size.0.saturating_mul(GROWTH)).max(initial),
            Self::Exact if held == Size::ZERO && size <= initial => initial,
            Self::Exact => held.max(size + LEAST_SPARE),
        }
    }
}

/// The size class of a request: a power of two.
#[inline]
pub fn class_size(size: Size) -> Size {
    Size(size.max(SMALLEST_CLASS).0.next_power_of_two())
}

/// The list at index `n` holds blocks of 2^n bytes.
#[inline]
pub fn class_index(size: Size) -> usize {
    class_size(size).0.trailing_zeros() as usize
}

/// A type's size is a multiple of its alignment, so the largest power of two that divides a size
/// suits whatever has that size.
#[inline]
pub fn alignment_for(size: Size) -> Size {
    Size(1 << size.0.trailing_zeros()).min(REGION_ALIGN)
}
