//! What is being inspected: a script, one or two allocators under it, and a position.

mod keeper;
mod side;
mod state;

pub use keeper::Keeper;
pub use side::Side;
pub use state::Inspection;
