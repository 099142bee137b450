//! Applies operations to an allocator in the sandbox, and moves through their history.
//!
//! The ledger knows what the program asked for, and the allocator knows only its bytes. Faults are
//! where the two disagree.

mod audit;
mod counters;
mod fault;
mod frame;
mod index;
mod ledger;
mod machine;
mod ranges;
mod report;
mod seek;
mod steps;
#[cfg(test)]
pub mod tests;
mod timeline;
mod watchdog;

pub use audit::breaks_of;
pub use counters::{Counters, Usage};
pub use fault::{Fault, FaultKind};
pub use frame::Frame;
pub use index::AddressIndex;
pub use ledger::{Allocation, Ending, Moment};
pub use machine::Machine;
pub use report::{FaultLog, Leaks};
pub use seek::{Direction, Goal, Hit, Seek};
pub use timeline::{Deadline, Sample, Timeline};
