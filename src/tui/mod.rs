//! The inspector. Input becomes an action through the key table, actions update the [`App`], and
//! drawing only reads it.

mod app;
mod keys;
mod popup;
mod prompt;
mod session;
mod terminal;
#[cfg(test)]
mod tests;

pub use app::App;
pub use session::{Keeper, Session};
pub use terminal::run;
