//! `arena`: contexts that bump, rewind and keep size-class lists, lent out from a pool.

mod algorithm;
mod context;
mod decode;
mod steps;

pub use context::Context;

use super::layout::FieldDef;
use super::{Design, OptionDef};
use crate::memory::{Naming, Size};

// What a freed block holds.
const PREVIOUS: Size = Size(0);
const SIZE_IN_BYTES: Size = Size(8);
const SMALLEST_CLASS: Size = Size(16);

const DESIGN: Design = Design {
    name: "arena",
    summary: "Each scope borrows a context that bumps, rewinds, and keeps a free list per size. Returned contexts stay warm.",
    regions: Naming {
        noun: "buffer",
        letter: 'A',
        has_header: false,
    },
    options: &[OptionDef::range("initial", 1 << 20, 1..=1 << 32)],
    free_fields: &[
        FieldDef::pointer("Previous", PREVIOUS),
        FieldDef::number("SizeInBytes", SIZE_IN_BYTES, 4),
    ],
    recycles: true,
    scoped: true,
    suit: |demand| vec![("initial", demand.region(1 << 20))],
};

#[derive(Clone, Debug)]
pub struct Arena {
    initial: Size,
    /// Every context made so far. The numbers below index it.
    contexts: Vec<Context>,
    current: u32,
    /// The contexts of the enclosing scopes, outermost first.
    suspended: Vec<u32>,
    /// The context pool, most recently returned last.
    idle: Vec<u32>,
}

/// The size class of a request: a power of two, at least 16.
#[inline]
fn class_size(size: Size) -> Size {
    Size(size.max(SMALLEST_CLASS).0.next_power_of_two())
}
