//! `fixed`: the classic MemoryPool with linked MemoryBlocks.

mod algorithm;
mod decode;
mod design;
mod shortcut;
mod steps;

pub use algorithm::MemoryPool;
pub use design::{ALIGN, GROW, INIT};
