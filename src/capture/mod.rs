//! Runs a real program, and records its calls of malloc or of its own pool.

mod error;
pub mod heaptrack;
#[cfg_attr(not(target_os = "linux"), path = "own_elsewhere.rs")]
mod own;
mod program;
mod recorded;
mod search;
mod signals;
pub mod valgrind;

pub use error::CaptureError;
pub use own::Session;
pub use program::Program;
pub use recorded::Recorded;
pub use search::PoolSearch;
