//! Builds the user's allocator with `assets/runtime`, and runs it in a child process.

mod error;
mod source_spec;
mod tools;

pub use error::BuildError;
pub use source_spec::{SourceSpec, SourceSpecError};
