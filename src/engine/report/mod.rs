//! What is left to say at the end of a replay: faults and leaks.

mod faults;
mod leaks;

pub use faults::FaultLog;
pub use leaks::Leaks;
