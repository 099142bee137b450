//! Applies operations to an allocator in the sandbox, and moves through their history.
//!
//! The ledger knows what the program asked for, and the allocator knows only its bytes. Faults are
//! where the two disagree.

mod books;
mod deadline;
mod direction;
mod driver;
mod frame;
mod index;
mod inspected;
mod machine;
mod places;
mod reckoner;
mod report;
mod seek;
mod simulated;
mod spot;
mod steps;
mod taped;
#[cfg(test)]
pub mod tests;
mod timeline;

pub use books::{
    Allocation, Counters, Fault, FaultKind, Moment, Stop, Testimony, Usage, breaks_of,
};
pub use deadline::Deadline;
pub use direction::Direction;
pub use frame::Frame;
pub use index::AddressIndex;
pub use inspected::{Inspected, Start, Wanted, WantedError};
pub use machine::Machine;
pub use reckoner::{Births, NotPlain, reckoner};
pub use report::{Beat, FaultLog, Leaks, Totals, Trails, story_of};
pub use seek::{Goal, Hit, Seek};
pub use spot::Spot;
pub use taped::{Clue, Deck, Keeping, OwnCode, Printed};
pub use timeline::{NearestFault, Sample, Timeline};
