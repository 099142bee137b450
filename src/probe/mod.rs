//! Builds the user's allocator with `assets/runtime`, and runs it in a child process.

mod dwarf;
mod entry_points;
mod error;
mod prototypes;
mod renames;
mod source_spec;
mod tools;
mod types;

pub use error::BuildError;
pub use source_spec::{SourceSpec, SourceSpecError};
