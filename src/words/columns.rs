//! Text measured in terminal columns, so that wide and combining characters keep them straight.

use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

pub fn width(text: &str) -> usize {
    // Arrows, lines and blocks are most of what is not ASCII, and each takes one column.
    if text
        .chars()
        .all(|c| c.is_ascii() || matches!(c, '·' | '←'..='↓' | '─'..='◯'))
    {
        text.chars().count()
    } else {
        text.graphemes(true).map(UnicodeWidthStr::width).sum()
    }
}

/// The longest start of `text` that fits.
fn prefix(text: &str, columns: usize) -> &str {
    let mut used = 0;
    let overflows = |(_, grapheme): &(usize, &str)| {
        used += grapheme.width();
        used > columns
    };
    text.grapheme_indices(true)
        .find(overflows)
        .map_or(text, |(end, _)| &text[..end])
}

/// The text, cut with an ellipsis if it is too wide.
pub fn clipped(text: &str, columns: usize) -> String {
    match columns {
        _ if text.len() <= columns || prefix(text, columns) == text => text.into(),
        0 | 1 => prefix(text, columns).into(),
        _ => format!("{}…", prefix(text, columns - 1)),
    }
}

/// A name, cut in the middle if it is too wide, since names mostly differ at their ends.
pub fn abridged(name: &str, columns: usize) -> String {
    let head = prefix(name, columns.saturating_sub(1) / 3);
    let tails = name
        .grapheme_indices(true)
        .map(|(start, _)| &name[start..])
        .rev();
    let tail = tails
        .take_while(|tail| width(head) + 1 + width(tail) <= columns)
        .last()
        .unwrap_or_default();
    if prefix(name, columns) == name {
        name.into()
    } else {
        format!("{head}…{tail}")
    }
}

/// Breaks text into lines, at spaces where it can.
pub fn wrap(mut text: &str, columns: usize) -> Vec<&str> {
    let mut lines = Vec::new();
    loop {
        let fits = prefix(text, columns.max(2));
        if fits == text || fits.is_empty() {
            lines.push(text);
            return lines;
        }
        let end = if text[fits.len()..].starts_with(' ') {
            None
        } else {
            fits.rfind(' ').filter(|&space| space > 0)
        };
        let (line, rest) = text.split_at(end.unwrap_or(fits.len()));
        lines.push(line.trim_end());
        text = rest.trim_start();
    }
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
