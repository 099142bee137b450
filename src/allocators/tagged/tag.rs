//! Boundary tags: the word before a block's payload, and its copy after.

use crate::memory::{Address, Memory, Size, Word};

pub const TAG: Size = Size(8);
/// Both tags of a block.
pub const TAGS: Size = Size(16);
/// Sizes are even, so their lowest bit is spare.
const IN_USE: u64 = 1;

/// A block's whole size, and whether it is in use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tag(u64);

impl Tag {
    /// Marks both ends of a region: in use, so that nothing coalesces with it.
    pub const FENCE: Self = Self(IN_USE);

    #[inline]
    pub fn free(size: Size) -> Self {
        Self(size.0)
    }

    #[inline]
    pub fn used(size: Size) -> Self {
        Self(size.0 | IN_USE)
    }

    #[inline]
    pub fn size(self) -> Size {
        Size(self.0 & !IN_USE)
    }

    #[inline]
    pub fn is_free(self) -> bool {
        self.0 & IN_USE == 0
    }
}

impl Word for Tag {
    #[inline]
    fn from_bits(bits: u64) -> Self {
        Self(bits)
    }

    #[inline]
    fn bits(self) -> u64 {
        self.0
    }
}

/// Writes `tag` at both ends of a block.
#[inline]
pub fn set_tags<M: Memory>(mem: &mut M, block: Address, tag: Tag) -> Result<(), M::Trap> {
    mem.store(block - TAG, tag)?;
    mem.store(block + tag.size() - TAGS, tag)
}
