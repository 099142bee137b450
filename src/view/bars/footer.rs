//! The bottom line: what is being typed, or else as many keys as fit.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use crate::view::pen::Pen;
use crate::view::theme::Theme;
use crate::words::{printable, width};

/// What a long line leaves clear at its right, for the caret and what follows it.
const CARET_COLUMNS: usize = 3;
/// The spaces before a hint, inside it and after it.
const HINT_SPACES: usize = 3;

pub struct TypedLine<'a> {
    pub label: &'a str,
    pub before_caret: &'a str,
    pub after_caret: &'a str,
}

impl TypedLine<'_> {
    /// Returns where the caret goes.
    pub fn draw(&self, buffer: &mut Buffer, area: Rect, theme: Theme) -> Position {
        let mut pen = Pen::new(buffer, area);
        pen.put(self.label, theme.accent().bold());
        let before = printable(self.before_caret);
        pen.plain(end_that_fits(&before, &pen));
        let caret = pen.rect(pen.x, 0, 0, 0).as_position();
        pen.plain(printable(self.after_caret));
        caret
    }
}

fn end_that_fits<'a>(text: &'a str, pen: &Pen) -> &'a str {
    // Measuring every end of a long paste would take quadratic time.
    let hopeless = text.chars().count().saturating_sub(pen.width());
    for (start, _) in text.char_indices().skip(hopeless) {
        if width(&text[start..]) + CARET_COLUMNS <= pen.columns_left() {
            return &text[start..];
        }
    }
    ""
}

pub struct KeyHint {
    pub keys: String,
    pub word: String,
    /// Lower numbers are kept longest.
    pub rank: u8,
}

pub fn draw_key_hints(buffer: &mut Buffer, area: Rect, theme: Theme, mut hints: Vec<KeyHint>) {
    let mut pen = Pen::new(buffer, area);
    while columns_of(&hints) > pen.width() {
        let last_rank = hints.iter().map(|hint| hint.rank).max();
        hints.retain(|hint| Some(hint.rank) != last_rank);
    }
    for hint in hints {
        pen.plain(" ")
            .put(hint.keys, theme.accent().bold())
            .plain(format!(" {}", hint.word));
        pen.x += 1;
    }
}

/// The last hint needs no space after it.
fn columns_of(hints: &[KeyHint]) -> usize {
    let columns = hints
        .iter()
        .map(|hint| width(&hint.keys) + hint.word.len() + HINT_SPACES);
    columns.sum::<usize>().saturating_sub(1)
}
