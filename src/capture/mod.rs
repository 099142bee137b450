//! Runs a real program, and records its calls of malloc.

mod error;
pub mod heaptrack;
mod program;
mod signals;
pub mod valgrind;

pub use error::CaptureError;
pub use program::Program;
