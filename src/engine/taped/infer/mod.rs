//! Describes a heap that nobody has described, from the words that its allocator wrote.
//!
//! Words that point into the heap are links. Words that give the distance to the next such word
//! are sizes. Globals are the roots of chains. Whatever is left is not understood, and says so.

mod blocks;
mod chains;
mod decode;
mod format;
mod names;
mod words;

pub use decode::{Inferred, NAMING};
pub use format::{learn_flags, learn_format};
pub use words::NARROWEST_POINTER;
