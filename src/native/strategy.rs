//! The algorithms that a [`Pool`](crate::Pool) can run, named as in the inspector.

use crate::allocators::{fixed, freelist, masked, ring};

pub(super) mod sealed {
    pub trait Algorithm {
        type Allocator: crate::allocators::BuiltIn;
    }
}

/// One of the types in this module.
pub trait Strategy: sealed::Algorithm {}

macro_rules! strategies {
    ($($(#[$doc:meta])* $name:ident = $allocator:ty;)*) => {$(
        $(#[$doc])*
        #[derive(Debug)]
        pub enum $name {}

        impl sealed::Algorithm for $name {
            type Allocator = $allocator;
        }

        impl Strategy for $name {}
    )*};
}

strategies! {
    /// Takes constant time, and gives empty blocks back to the system.
    Masked = masked::MaskedPool;
    /// The fastest. It keeps its pages until the pool is dropped.
    FreeList = freelist::FreeList;
    /// The classic pool, which slows down as its blocks grow in number.
    Fixed = fixed::MemoryPool;
    /// A set number of slots, reused first in, first out.
    Ring = ring::IndexRing;
}
