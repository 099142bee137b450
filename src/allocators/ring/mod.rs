//! `ring`: one array of nodes, whose index cells form a queue of free node numbers.

mod algorithm;
mod decode;
mod design;
mod steps;

pub use algorithm::IndexRing;
pub use design::{ALIGN, COUNT};
