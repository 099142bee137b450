//! A piece of memory obtained from the system.

use std::rc::Rc;

use super::sparse::SparseBytes;
use crate::memory::address::{Extent, Size};

/// How an allocator's regions are spoken of.
#[derive(Clone, Copy, Debug)]
pub struct Naming {
    pub noun: &'static str,
    pub letter: char,
    /// Whether a pointer to a region's start means the region, and not its first object.
    pub has_header: bool,
}

/// What one region is called.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RegionName {
    /// Its allocator's letter and its number.
    Number,
    /// The heap of an allocator that has one. Places in it are bare offsets.
    Home,
    Variable(Rc<str>),
}

#[derive(Clone, Debug)]
pub struct Region {
    /// Counted from 0 in the order obtained, and never reused.
    pub number: u64,
    pub extent: Extent,
    /// What counts as reserved: all of it, or if it is only lent, up to the last byte used.
    pub(in crate::memory) counted: Size,
    pub(super) name: RegionName,
    pub(super) is_held: bool,
    pub(super) bytes: SparseBytes,
}

impl Region {
    pub(super) fn new(number: u64, extent: Extent) -> Self {
        Self {
            number,
            extent,
            counted: extent.len,
            name: RegionName::Number,
            is_held: true,
            bytes: SparseBytes::default(),
        }
    }

    pub fn is_held(&self) -> bool {
        self.is_held
    }

    /// What is remembered of it once it has been given back: enough to name a stale pointer.
    pub(super) fn released(&self) -> Self {
        Self {
            is_held: false,
            name: self.name.clone(),
            ..Self::new(self.number, self.extent)
        }
    }
}
