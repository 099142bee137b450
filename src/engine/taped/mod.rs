//! The driver of the user's own code. It plays a tape into the sandbox: one that a child process
//! makes as it goes, or one from a recording.

mod deaths;
mod deck;
mod driver;
mod infer;
mod marks;
mod operation;
mod own_code;
mod paged;
mod player;
mod pool;
mod printed;
mod sentence;
mod source;
#[cfg(all(test, target_os = "linux"))]
mod tests;
mod trail;
mod trial;

pub use deck::{Deck, Keeping};
pub use own_code::OwnCode;
pub use printed::Printed;
pub use trail::Clue;
