//! What a reader of one kind of file provides.

use super::Problem;
use super::lines::Lines;
use super::sink::Sink;

/// A kind of file: how to recognise it, and how to read it.
pub(super) struct Format {
    pub name: &'static str,
    /// Given the first line that is neither blank nor a comment, and some text from there on.
    pub recognises: fn(first: &str, head: &str) -> bool,
    pub read: fn(&mut Lines, &mut Sink) -> Result<(), Problem>,
}
