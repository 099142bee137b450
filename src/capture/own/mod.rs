//! poolscope's own recorder. assets/recorder has the part that runs inside the program.

mod names;
mod process;
mod ring;
mod session;

pub use session::Session;
