//! The inside of one region.

use super::breaks::Break;
use super::chain::Chain;
use super::field::{Field, FieldDef};
use crate::memory::{Address, Extent, Size};

/// Equal units in a row. What lies between `payload` and `stride` is the allocator's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Grid {
    pub stride: Size,
    pub payload: Size,
    /// A field that follows the payload of every unit.
    pub cell: Option<FieldDef>,
    /// The units from this one on have never been used, and are on no chain.
    pub fresh_from: u64,
}

impl Grid {
    pub fn plain(unit: Size) -> Self {
        Self {
            stride: unit,
            payload: unit,
            cell: None,
            fresh_from: u64::MAX,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SpanKind {
    Header,
    /// Bookkeeping for all the blocks of a region, kept apart from them.
    Table,
    /// A boundary tag: a header or footer of one block.
    Tag,
    /// The same of a free block, which counts as free with it.
    FreeTag,
    Units(Grid),
    /// Handed out at some time. The ledger and the chains say what is there now.
    Used,
    Free,
    /// Not handed out yet.
    Fresh,
    /// Left behind when a request did not fit.
    Abandoned,
    Padding,
    /// A word of bookkeeping that was inferred. The region's `words` say what it seems to mean.
    Word,
    /// Bytes that are not understood.
    Unknown,
}

/// What a block's size word says of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Occupancy {
    Used,
    Free,
}

/// Bytes that belong together, bookkeeping and all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Block {
    pub extent: Extent,
    pub occupancy: Occupancy,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub extent: Extent,
    pub kind: SpanKind,
}

#[derive(Clone, Debug, Default)]
pub struct RegionView {
    pub fields: Vec<Field>,
    /// In address order, covering the region.
    pub spans: Vec<Span>,
    pub chain: Option<Chain>,
    pub breaks: Vec<Break>,
    /// For an allocator whose layout is inferred, in address order.
    pub words: Vec<Field>,
    /// For one whose blocks lie end to end, likewise.
    pub blocks: Vec<Block>,
}

impl RegionView {
    /// Cuts `region` into spans, each given by its kind and the address where it ends.
    pub fn cut(region: Extent, parts: impl IntoIterator<Item = (SpanKind, Address)>) -> Self {
        let mut at = region.start;
        let mut spans = Vec::new();
        for (kind, end) in parts.into_iter().chain([(SpanKind::Padding, region.end())]) {
            let extent = at.up_to(end).clip(region);
            if !extent.is_empty() {
                spans.push(Span { extent, kind });
                at = extent.end();
            }
        }
        Self {
            spans,
            ..Self::default()
        }
    }

    /// Cuts a region that is filled from its start: `top` is where the filling stopped.
    pub fn filled(region: Extent, header: Size, top: Address, is_current: bool) -> Self {
        let rest = if is_current {
            SpanKind::Fresh
        } else {
            SpanKind::Abandoned
        };
        Self::cut(
            region,
            [
                (SpanKind::Header, region.start + header),
                (SpanKind::Used, top),
                (rest, region.end()),
            ],
        )
    }

    pub fn word_at(&self, at: Address) -> Option<&Field> {
        let start_of = |word: &Field| word.at.map(|extent| extent.start);
        self.words
            .get(self.words.binary_search_by_key(&Some(at), start_of).ok()?)
    }

    /// The block that holds an address.
    pub fn block_at(&self, at: Address) -> Option<Block> {
        let before = self
            .blocks
            .partition_point(|block| block.extent.start <= at);
        self.blocks[..before]
            .last()
            .copied()
            .filter(|block| block.extent.contains(at))
    }

    /// The row of units, if the region has one.
    pub fn grid(&self) -> Option<(Extent, Grid)> {
        self.spans.iter().find_map(|span| match span.kind {
            SpanKind::Units(grid) => Some((span.extent, grid)),
            _ => None,
        })
    }
}

/// The unit that starts at `at`, if one of the equal `units` does.
pub fn unit_at(units: Extent, unit: Size, at: Address) -> Option<Extent> {
    let offset = at - units.start;
    if units.contains(at) && offset.0.is_multiple_of(unit.0) {
        Some(at.extent(unit))
    } else {
        None
    }
}
