//! `strings`: a StringPool that bumps through a list of chunks.

mod algorithm;
mod decode;
mod design;
mod steps;

pub use algorithm::StringChunks;
