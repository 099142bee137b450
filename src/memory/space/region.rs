//! A piece of memory obtained from the system.

use super::sparse::SparseBytes;
use crate::memory::address::Extent;

/// How an allocator's regions are spoken of.
#[derive(Clone, Copy, Debug)]
pub struct Naming {
    pub noun: &'static str,
    pub letter: char,
    /// Whether a pointer to a region's start means the region, and not its first object.
    pub has_header: bool,
}

#[derive(Clone, Debug)]
pub struct Region {
    /// Counted from 0 in the order obtained, and never reused.
    pub number: u64,
    pub extent: Extent,
    pub(super) is_held: bool,
    pub(super) bytes: SparseBytes,
}

impl Region {
    pub(super) fn new(number: u64, extent: Extent) -> Self {
        Self {
            number,
            extent,
            is_held: true,
            bytes: SparseBytes::default(),
        }
    }

    /// What is remembered of it once it has been given back: enough to name a stale pointer.
    pub(super) fn released(&self) -> Self {
        Self {
            is_held: false,
            ..Self::new(self.number, self.extent)
        }
    }
}
