//! poolscope's own recorder. assets/recorder has the part that runs inside the program.

mod calls;
mod modules;
mod names;
mod plan;
mod pools;
mod process;
mod ring;
mod session;

pub use session::Session;
