//! Whole programs: building them with hooks, and finding their pools in what was built.

mod arguments;
mod compiler;
mod inventory;
mod kinds;
mod roles;
mod suggest;
mod survey;
mod unit_member;

pub use compiler::{Language, compiler_command};
pub use inventory::Inventory;
pub use kinds::TypeAt;
pub use roles::{Argument, PoolError};
pub use suggest::{near_names, suggestions};
pub use survey::Survey;
