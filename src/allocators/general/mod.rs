//! `general`: a plain heap with boundary tags and one free list, under any of the usual policies.

mod algorithm;
mod decode;
mod design;
mod list;
mod shortcut;
mod steps;

pub use algorithm::GeneralHeap;
