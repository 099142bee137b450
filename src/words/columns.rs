//! Text measured in terminal columns, so that wide and combining characters keep them straight.

use textwrap::WordSeparator;
use textwrap::core::break_words;
use textwrap::wrap_algorithms::wrap_first_fit;
use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

/// No character is wider, so a line of this many columns can hold any.
const WIDEST_CHARACTER: usize = 2;

pub fn width(text: &str) -> usize {
    if text.chars().all(is_surely_narrow) {
        text.chars().count()
    } else {
        text.graphemes(true).map(columns_of).sum()
    }
}

/// ratatui gives each sound mark of halfwidth katakana a column more than Unicode does.
fn columns_of(grapheme: &str) -> usize {
    grapheme.width() + grapheme.matches(['\u{ff9e}', '\u{ff9f}']).count()
}

/// A frame is nearly all ASCII, arrows, lines and blocks, which need no search for graphemes.
fn is_surely_narrow(c: char) -> bool {
    c.is_ascii() || matches!(c, '·' | '←'..='↓' | '─'..='◯')
}

/// The longest start of `text` that fits.
fn prefix(text: &str, columns: usize) -> &str {
    let mut used = 0;
    for (start, grapheme) in text.grapheme_indices(true) {
        used += columns_of(grapheme);
        if used > columns {
            return &text[..start];
        }
    }
    text
}

/// The longest end of `text` that fits.
fn suffix(text: &str, columns: usize) -> &str {
    let mut used = 0;
    for (start, grapheme) in text.grapheme_indices(true).rev() {
        used += columns_of(grapheme);
        if used > columns {
            return &text[start + grapheme.len()..];
        }
    }
    text
}

fn fits(text: &str, columns: usize) -> bool {
    text.len() <= columns || prefix(text, columns) == text
}

/// The text, cut with an ellipsis if it is too wide.
pub fn clipped(text: &str, columns: usize) -> String {
    match columns {
        _ if fits(text, columns) => text.into(),
        0 | 1 => prefix(text, columns).into(),
        _ => format!("{}…", prefix(text, columns - 1)),
    }
}

/// A name, cut in the middle if it is too wide. The end gets two thirds of the room, since names
/// mostly differ there.
pub fn abridged(name: &str, columns: usize) -> String {
    if fits(name, columns) {
        return name.into();
    }
    let room = columns.saturating_sub(1);
    let head = prefix(name, room / 3);
    format!("{head}…{}", suffix(name, room - width(head)))
}

/// Breaks text into lines, at spaces where it can.
pub fn wrap(text: &str, columns: usize) -> Vec<&str> {
    let columns = columns.max(WIDEST_CHARACTER);
    let mut words: Vec<_> = WordSeparator::AsciiSpace.find_words(text).collect();
    for word in &mut words {
        // textwrap adds up characters, but several of them may be drawn as one emoji.
        word.width = width(word.word);
    }
    let mut lines = Vec::new();
    let mut rest = text;
    for line in wrap_first_fit(&break_words(words, columns), &[columns as f64]) {
        let len = line.iter().map(|word| word.len() + word.whitespace.len());
        let (line, after) = rest.split_at(len.sum());
        lines.push(line.trim_end());
        rest = after;
    }
    lines
}

/// The side of its column that a cell keeps to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Align {
    Left,
    Right,
}

/// Aligns rows into columns. A column that is empty in every row takes no room.
pub fn table(layout: &[Align], rows: &[Vec<String>]) -> Vec<String> {
    let mut widths = vec![0; layout.len()];
    for row in rows {
        for (widest, cell) in widths.iter_mut().zip(row) {
            *widest = width(cell).max(*widest);
        }
    }
    let mut lines = Vec::new();
    for row in rows {
        let mut cells = Vec::new();
        for ((cell, &columns), align) in row.iter().zip(&widths).zip(layout) {
            let padding = " ".repeat(columns - width(cell));
            match align {
                _ if columns == 0 => {}
                Align::Left => cells.push(format!("{cell}{padding}")),
                Align::Right => cells.push(format!("{padding}{cell}")),
            }
        }
        lines.push(cells.join("  ").trim_end().to_owned());
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::Align::{Left, Right};
    use super::*;

    #[test]
    fn wide_and_combining_characters_are_measured_as_drawn() {
        assert_eq!(
            [abridged("conn1234", 6), abridged("conn12", 6)],
            ["c…1234", "conn12"]
        );
        assert_eq!(clipped("日本語です", 6), "日本…");
        for text in ["ｶﾞｷﾞ", "ﾊﾟ", "日本", "e\u{301}"] {
            let drawn = ratatui::buffer::CellWidth::cell_width(text);
            assert_eq!(width(text), usize::from(drawn), "{text}");
        }
        assert_eq!(clipped("e\u{301}e\u{301}", 2), "e\u{301}e\u{301}");
        assert_eq!(
            wrap("one two three 日本語です", 7),
            ["one two", "three", "日本語", "です"]
        );
        assert_eq!(
            table(
                &[Left, Right],
                &[
                    vec!["日本".into(), "1".into()],
                    vec!["a".into(), "22".into()]
                ]
            ),
            ["日本   1", "a     22"]
        );
    }
}
