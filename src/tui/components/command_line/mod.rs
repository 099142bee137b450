//! The line at the bottom, where commands and answers are typed.

mod completion;
mod line;
mod prompt;

pub use line::{CommandLine, Purpose};
