//! `freelist`: one chain of pointers through the free units of all pages.

mod algorithm;
mod decode;
mod design;
mod steps;

pub use algorithm::FreeList;
pub use design::{ALIGN, PAGE};
