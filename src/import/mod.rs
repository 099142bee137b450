//! Reads `.pool` files and real programs' traces, recognised by content, as a stream of batches.

mod addresses;
mod detect;
mod error;
mod filter;
mod heaptrack;
mod lines;
mod malloclab;
mod mtrace;
mod pool;
mod sink;
mod stream;
#[cfg(test)]
mod tests;
mod valgrind;

pub use error::{Problem, ReadError};
pub use filter::Filter;
pub use sink::Batch;
pub use stream::{Choice, Input, Poll, Summary, Trace};

/// The most names that a file may use, and the most objects that it may keep live.
pub const MOST_OBJECTS: u64 = 50_000_000;

/// How to read a file.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub filter: Filter,
    /// The process to follow in a valgrind log, instead of the first.
    pub pid: Option<u64>,
    /// The caller will not look back, so the names of dead objects may be relabelled and used again.
    pub forgetful: bool,
}

/// A kind of file: how to recognise it, and how to read it.
struct Format {
    name: &'static str,
    /// Given the first line that is neither blank nor a comment, and some text from there on.
    recognises: fn(first: &str, head: &str) -> bool,
    read: fn(&mut lines::Lines, &mut sink::Sink) -> Result<(), Problem>,
}

/// In the order in which they are tried.
const FORMATS: [&Format; 5] = [
    &pool::FORMAT,
    &heaptrack::FORMAT,
    &valgrind::FORMAT,
    &mtrace::FORMAT,
    &malloclab::FORMAT,
];
