//! The values that allocators load and store.

use super::address::{Address, Size};

/// A value that an allocator keeps in memory.
pub trait Word: Copy {
    const WIDTH: Size = Size(size_of::<Self>() as u64);
    fn from_bits(bits: u64) -> Self;
    fn bits(self) -> u64;
}

impl Word for u16 {
    #[inline]
    fn from_bits(bits: u64) -> Self {
        bits as u16
    }

    #[inline]
    fn bits(self) -> u64 {
        self.into()
    }
}

impl Word for u32 {
    #[inline]
    fn from_bits(bits: u64) -> Self {
        bits as u32
    }

    #[inline]
    fn bits(self) -> u64 {
        self.into()
    }
}

impl Word for u64 {
    #[inline]
    fn from_bits(bits: u64) -> Self {
        bits
    }

    #[inline]
    fn bits(self) -> u64 {
        self
    }
}

impl Word for Size {
    #[inline]
    fn from_bits(bits: u64) -> Self {
        Self(bits)
    }

    #[inline]
    fn bits(self) -> u64 {
        self.0
    }
}

impl Word for Address {
    #[inline]
    fn from_bits(bits: u64) -> Self {
        Self(bits)
    }

    #[inline]
    fn bits(self) -> u64 {
        self.0
    }
}
