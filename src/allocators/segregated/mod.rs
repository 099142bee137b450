//! `segregated`: boundary tags as in `general`, with a free list for each class of sizes.

mod algorithm;
mod classes;
mod decode;
mod design;
mod steps;

pub use algorithm::SegregatedHeap;
