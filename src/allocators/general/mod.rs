//! `general`: a plain heap with boundary tags and one explicit free list.
//!
//! A region is a fence tag, then blocks, then a fence tag. A block is a tag, its payload, and the
//! same tag again. A block is known by the address of its payload, where a free one keeps its
//! links.

mod algorithm;
mod decode;
mod design;
mod shortcut;
mod steps;
mod tag;

pub use algorithm::GeneralHeap;
