//! A drawn screen as text, with or without escape codes.

use ratatui::buffer::{Buffer, Cell};
use ratatui::style::{Color, Modifier};

use super::glyphs::{Glyph, rows, text_of};

const RESET: &str = "\x1b[0m";
const MODE_CODES: [(Modifier, &str); 3] = [
    (Modifier::BOLD, ";1"),
    (Modifier::UNDERLINED, ";4"),
    (Modifier::REVERSED, ";7"),
];
/// Each is followed by an index into the 256-colour palette.
const FOREGROUND_CODE: &str = ";38;5;";
const BACKGROUND_CODE: &str = ";48;5;";

pub fn to_text(screen: &Buffer) -> String {
    let mut out = String::new();
    for row in rows(screen) {
        out += text_of(&row).trim_end();
        out.push('\n');
    }
    out
}

pub fn to_ansi(screen: &Buffer) -> String {
    let mut out = String::new();
    for row in rows(screen) {
        for run in row.chunk_by(Glyph::is_styled_like) {
            out += &escape_code(run[0].cell);
            out += &text_of(run);
        }
        out += RESET;
        out.push('\n');
    }
    out
}

/// Resets the style, and then sets the cell's.
fn escape_code(cell: &Cell) -> String {
    let mut codes = String::new();
    for (mode, code) in MODE_CODES {
        if cell.modifier.contains(mode) {
            codes += code;
        }
    }
    if let Color::Indexed(index) = cell.fg {
        codes += &format!("{FOREGROUND_CODE}{index}");
    }
    if let Color::Indexed(index) = cell.bg {
        codes += &format!("{BACKGROUND_CODE}{index}");
    }
    format!("\x1b[0{codes}m")
}
