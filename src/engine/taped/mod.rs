//! The driver of the user's own code. It plays a tape into the sandbox: one that a child process
//! makes as it goes, or one from a recording.

mod deaths;
mod infer;
mod marks;
mod paged;
mod player;
mod printed;
mod sentence;
mod source;

pub use printed::Printed;
