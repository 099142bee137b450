//! The inspector. Input becomes an action through the key table, actions update the [`App`], and
//! drawing only reads it.

mod app;
mod export;
mod keys;
mod layout;
mod panes;
mod pen;
mod picture;
mod prompt;
mod scene;
mod session;
mod sheet;
mod terminal;
#[cfg(test)]
mod tests;
mod theme;

pub use app::{App, Looks};
pub use export::{to_ansi, to_svg, to_text};
pub use session::{Keeper, Session};
pub use terminal::run;
pub use theme::Theme;
