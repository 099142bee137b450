//! The inspector. A key, a click or a typed line becomes a `Command`. The [`App`] hands that to the
//! component whose state it changes, and drawing only reads the components.

mod app;
mod command;
mod components;
mod drawing;
mod inspection;
mod keys;
mod refusal;
mod terminal;
#[cfg(test)]
mod tests;

pub use app::App;
pub use inspection::{Inspection, Keeper};
pub use terminal::run;
