//! The vocabulary in which every allocator describes its bytes: fields, spans, chains and breaks.
//!
//! The screen draws these and the engine audits them, so neither knows which allocator it has.
//! Decoders take broken bytes as normal input.

mod chain;
mod field;
mod outline;
mod region;
mod traits;

pub use chain::{Chain, ChainEnd};
pub use field::{Field, FieldDef, Value};
pub use outline::{Group, Outline, Queue};
pub use region::{Grid, RegionView, Span, SpanKind, unit_at};

pub use traits::Traits;

use crate::memory::{Address, Extent, Sandbox, Size};

/// Reads an allocator's state back from the sandbox.
pub trait Decode {
    fn traits(&self) -> Traits;

    /// The fields of the allocator object itself.
    fn fields(&self) -> Vec<Field>;

    /// The structure across regions, following at most `limit` links of each free chain.
    fn outline(&self, mem: &Sandbox, limit: usize) -> Outline;

    /// The inside of one held region.
    fn region(&self, mem: &Sandbox, region: Extent) -> RegionView;

    /// The bytes that a request for `size` really gets. `at` is its place in the pool.
    fn granted(&self, mem: &Sandbox, at: Address, size: Size) -> Size;

    /// The offset of every region's first unit, and the distance between units.
    fn units(&self) -> Option<(Size, Size)> {
        None
    }

    /// The bytes that no request can get, with this many regions held and blocks live.
    fn overhead(&self, _regions: u64, _blocks: u64) -> Size {
        Size::ZERO
    }

    /// The bytes still available, for a design that does not recycle.
    fn room(&self) -> Option<Size> {
        None
    }

    /// The real memory that a copy of the allocator object takes, where that can be large.
    fn weight(&self) -> usize {
        0
    }
}

/// A place where the bookkeeping does not hold.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Break {
    pub at: Address,
    pub why: String,
}
