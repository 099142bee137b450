//! Builds the user's allocator with `assets/runtime`, and runs it in a child process.

mod build;
mod c;
mod dwarf;
mod entry_points;
mod error;
mod frames;
mod launch;
#[cfg_attr(not(target_os = "linux"), path = "process_elsewhere.rs")]
mod process;
pub mod program;
mod prototypes;
mod renames;
mod rust;
mod source_spec;
mod tools;
mod types;

pub use build::build;
pub use dwarf::{is_library, short_name};
pub use error::BuildError;
pub use launch::{Launch, NEWER_LAB_BASE};
pub use process::{Executable, Process};
pub use source_spec::{SourceSpec, SourceSpecError};
