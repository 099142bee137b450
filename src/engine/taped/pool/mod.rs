//! The driver of a pool inside a whole program. Its reader has already found what each event does
//! to which object, and this plays them into the sandbox and the books.

mod driver;
mod faults;
mod operation;

pub use driver::{learn_blocks, start, thread_of};
