//! `bump`: a pointer that only advances.

mod algorithm;
mod decode;
mod design;
mod steps;

pub use algorithm::Bump;
