//! A drawn screen as plain text, as text with escape codes, as SVG, and as a web page.

mod colours;
mod crop;
mod glyphs;
mod html;
mod svg;
mod text;

pub use crop::{without_empty_rows, without_key_bars};
pub use html::Replay;
pub use svg::{to_moving_svg, to_svg};
pub use text::{to_ansi, to_text};
