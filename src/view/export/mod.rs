//! A drawn screen as plain text, as text with escape codes, and as SVG.

mod glyphs;
mod svg;
mod text;

pub use svg::to_svg;
pub use text::{to_ansi, to_text};
