//! `general`: a plain heap with boundary tags and one explicit free list.
//!
//! A region is a fence tag, then blocks, then a fence tag. A block is a tag, its payload, and the
//! same tag again. A block is known by the address of its payload, where a free one keeps its links.

mod algorithm;
mod decode;
mod steps;

use super::layout::FieldDef;
use super::linked::Links;
use super::{Design, OptionDef, Options};
use crate::memory::{Address, Naming, Size};

const TAG: Size = Size(8);
const TAGS: Size = Size(16);
const ALIGN: Size = Size(16);
const SMALLEST_BLOCK: Size = Size(32);
// What a free block holds.
const LINKS: Links = Links {
    next: Size(0),
    prev: Size(8),
};

const DESIGN: Design = Design {
    name: "general",
    summary: "A general-purpose heap. It searches a free list, splits what it finds, and coalesces neighbours by their boundary tags.",
    regions: Naming {
        noun: "region",
        letter: 'H',
        has_header: true,
    },
    options: &[
        OptionDef::words("fit", &["first", "best", "worst"]),
        OptionDef::range("region", 65536, 64..=1 << 32),
    ],
    free_fields: &[
        FieldDef::pointer("next", LINKS.next),
        FieldDef::pointer("prev", LINKS.prev),
    ],
    recycles: true,
    scoped: false,
    suit: |demand| vec![("region", demand.region(65536).max(512))],
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Fit {
    First,
    Best,
    Worst,
}

#[derive(Clone, Debug)]
pub struct GeneralHeap {
    head: Address,
    fit: Fit,
    region: Size,
}

/// A block's whole size, with its lowest bit set while it is in use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Tag(u64);

impl Tag {
    /// Marks both ends of a region: in use, so that nothing coalesces with it.
    const FENCE: Self = Self(1);

    #[inline]
    fn new(size: Size, in_use: bool) -> Self {
        Self(size.0 | u64::from(in_use))
    }

    #[inline]
    fn size(self) -> Size {
        Size(self.0 & !1)
    }

    #[inline]
    fn in_use(self) -> bool {
        self.0 & 1 == 1
    }
}

impl GeneralHeap {
    fn from_options(options: &Options) -> Self {
        let fit = [Fit::First, Fit::Best, Fit::Worst][options.get("fit") as usize];
        Self {
            head: Address::NULL,
            fit,
            region: options.size("region").align_up(ALIGN),
        }
    }
}
