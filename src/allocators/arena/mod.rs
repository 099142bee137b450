//! `arena`: contexts that bump, rewind and keep size-class lists, lent out from a pool.

mod algorithm;
mod context;
mod decode;
mod design;
mod sizes;
mod steps;

pub use algorithm::ScopedContexts;
pub use context::Context;
pub use design::exact_settings;
pub use sizes::{Shape, Sizes};
