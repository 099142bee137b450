//! `masked`: the fixed pool without its searches.
//!
//! Blocks are aligned to their size, so a mask finds a unit's block. Only blocks with room are on
//! the list, so the first one always serves. A unit joins a chain only when it is first freed.

mod algorithm;
mod decode;
mod design;
mod steps;

pub use algorithm::MaskedPool;
pub use design::{ALIGN, BLOCK, for_layout};
