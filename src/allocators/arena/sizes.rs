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

/// What a request takes.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub size: Size,
    pub align: Size,
    /// The blocks of the free list that can serve it: a power of two.
    pub class: Size,
}

impl Shape {
    #[inline]
    pub fn of_class(asked: Size) -> Self {
        let class = class_size(asked);
        Self {
            size: class,
            align: SMALLEST_CLASS,
            class,
        }
    }

    /// A type's size is a multiple of its alignment, so the largest power of two that divides a
    /// size suits whatever has that size.
    #[inline]
    pub fn exact(asked: Size) -> Self {
        let size = asked.at_least_one();
        Self {
            size,
            align: Size(1 << size.0.trailing_zeros()).min(REGION_ALIGN),
            class: class_size(size),
        }
    }

    /// The list at index `n` holds blocks of 2^n bytes.
    #[inline]
    pub fn list(self) -> usize {
        self.class.0.trailing_zeros() as usize
    }
}

impl Sizes {
    #[inline]
    pub fn shape_of(self, asked: Size) -> Shape {
        match self {
            Self::Classes => Shape::of_class(asked),
            Self::Exact => Shape::exact(asked),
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

#[inline]
fn class_size(size: Size) -> Size {
    Size(size.max(SMALLEST_CLASS).0.next_power_of_two())
}
