//! Numbers and users' text, as people read and write them.

#[cfg(feature = "cli")]
mod columns;
#[cfg(feature = "cli")]
mod encoding;
mod numbers;
mod source_name;
mod text;

#[cfg(feature = "cli")]
pub use columns::{Align, abridged, clipped, table, width, wrap};
#[cfg(feature = "cli")]
pub use encoding::{decode, source_text};
pub use numbers::{counted, duration, grouped, parse_number, parse_size, percent};
pub use source_name::{Language, split_source_name};
pub use text::{one_of, printable, printable_lines, quoted, shell_word, shown_path};
