//! What is left to say at the end of a replay: faults and leaks.

mod faults;
mod leaks;
mod story;
mod totals;
mod trails;

pub use faults::FaultLog;
pub use leaks::Leaks;
pub use story::{Beat, story_of};
pub use totals::Totals;
pub use trails::Trails;
