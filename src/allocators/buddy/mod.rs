//! `buddy`: the binary buddy system. Every block is a power of two, and half of a larger one.
//!
//! A region is one block of the largest size, and then a table with a byte for each block of the
//! smallest. Blocks have no headers, so a request for 64 bytes takes 64. A free one holds its
//! links.

mod algorithm;
mod decode;
mod design;
mod steps;
mod table;

pub use algorithm::BuddySystem;
