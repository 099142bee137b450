//! The allocators. Each has a folder with its algorithm, the steps that explain it, the decoder
//! that reads its bytes back, and the design that names it and its options.

mod built_in;
mod demand;
mod design;
mod error;
mod interface;
pub mod layout;
mod linked;
mod model;
mod option_def;
mod options;
mod ranked;
mod registry;
mod shortcut;
mod spec;
mod tagged;
#[cfg(test)]
mod tests;

pub mod arena;
pub mod buddy;
pub mod bump;
pub mod fixed;
pub mod freelist;
pub mod general;
pub mod masked;
pub mod ring;
pub mod segregated;
pub mod strings;

pub use built_in::BuiltIn;
pub use demand::Demand;
pub use design::Design;
pub use error::SpecError;
pub use interface::{Allocator, FITS_ANY_UNIT, Freed, Object, Placement, REGION_ALIGN};
pub use model::Model;
pub use option_def::{OptionDef, Setting, UNIT};
pub use options::Options;
pub use ranked::RankedList;
pub use registry::{DESIGNS, HEAPS, Visitor};
pub use shortcut::{LONG_WALK, Shortcut};
pub use spec::Spec;
