//! The vocabulary in which every allocator describes its bytes: fields, spans, chains and breaks.
//!
//! The screen draws these and the engine audits them, so neither knows which allocator it has.
//! Decoders take broken bytes as normal input.

mod breaks;
mod chain;
mod decode;
mod field;
mod outline;
mod region;
mod traits;

pub use breaks::Break;
pub use chain::{Chain, ChainEnd, Holder};
pub use decode::Decode;
pub use field::{Field, FieldDef, Value};
pub use outline::{Group, Outline, Queue, Tree};
pub use region::{Block, Grid, Occupancy, RegionView, Span, SpanKind, unit_at};
pub use traits::Traits;
