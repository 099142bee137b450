//! Reads `.pool` files and real programs' traces, recognised by content, as a stream of batches.

mod addresses;
mod batch;
mod choice;
mod damage;
mod detect;
mod digits;
mod error;
mod filter;
mod format;
mod heaptrack;
mod input;
mod life;
mod lines;
mod ltrace;
mod malloclab;
mod mtrace;
mod pool;
mod processes;
mod program;
mod program_pool;
mod recording;
mod settings;
mod sink;
mod summary;
#[cfg(test)]
mod tests;
mod trace;
mod traced_call;
mod unpacking;
mod valgrind;
mod worker;

pub use batch::Batch;
pub use error::{Problem, ReadError};
pub use filter::Filter;
pub use input::Input;
pub use settings::Settings;
pub use sink::MOST_OBJECTS;
pub use summary::{GUESSED_PAIRS_COMMENT, ReadSummary, RecordedPool, RecordedProcess};
pub use trace::{Poll, Trace};
