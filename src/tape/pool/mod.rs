//! A pool inside a whole program: its events, and what they mean for its objects.

mod events;
mod ledger;
mod misuse;
mod objects;
mod symbols;
mod window;

pub use events::{Actor, End, Holding, Place, PoolEvent, PoolReader};
pub use ledger::{Act, Deed, PoolLedger};
pub use misuse::{Misuse, Wrong};
pub use objects::{PoolObject, Witness};
pub use symbols::{PoolSettings, PoolSymbols};
pub use window::Window;
