//! Numbers and users' text, as people read and write them.

#[cfg(feature = "cli")]
mod columns;
mod numbers;
mod text;

#[cfg(feature = "cli")]
pub use columns::{Align, abridged, clipped, table, width, wrap};
pub use numbers::{counted, grouped, parse_number, parse_size, percent};
pub use text::{one_of, printable, quoted, shown_path};
