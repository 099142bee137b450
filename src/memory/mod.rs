//! The small interface that every allocator is written against, and its implementations.
//!
//! On [`Native`] memory the calls inline to raw pointer work and the step marks vanish. In the
//! [`Sandbox`] the same calls are bounds-checked, counted and, on request, logged. [`Bare`] memory
//! only counts them.

mod address;
mod bare;
mod interface;
mod journal;
mod listing;
#[allow(unsafe_code)]
mod native;
mod sandbox;
mod space;
mod word;

pub use address::{Address, Extent, Size};
pub use bare::Bare;
pub use interface::{Counting, Memory, Narrate, Peek, peek};
pub use journal::{Access, AccessKind, CodeAddress, Journal, StepRecord};
pub(crate) use listing::listing;
pub use listing::{Listing, Narration, SourcePlace};
pub use native::Native;
pub use sandbox::{Sandbox, Tally, Trap};
pub use space::{AddressSpace, Contents, Naming, RegionName};
pub use word::Word;
