//! The help: the keys, and the commands and glyphs beside them or, in a narrow window, below.

use ratatui::text::Span;

use super::rows::{Sheet, width_of};
use crate::view::pen::BOLD;
use crate::view::picture::{Symbol, symbols};
use crate::view::theme::Theme;

const KEYS_COLUMNS: usize = 13;
const WORD_COLUMNS: usize = 9;
const MEANING_COLUMNS: usize = 35;
const LEAST_COLUMNS_SIDE_BY_SIDE: usize = 112;
const LEFT_HALF_COLUMNS: usize = 53;
const SYMBOLS_PER_ROW: usize = 2;
const SAMPLE_COLUMNS: usize = 5;
const SYMBOL_COLUMNS: usize = 16;

pub struct KeyGroup<'a> {
    pub title: &'a str,
    pub keys: Vec<KeyHelp<'a>>,
}

pub struct KeyHelp<'a> {
    pub label: String,
    pub meaning: &'a str,
}

type Spans = Vec<Span<'static>>;

/// `commands` has each word that can follow `:`, with its usage.
pub fn help(
    window_width: u16,
    theme: Theme,
    groups: &[KeyGroup],
    commands: &[(&str, &str)],
) -> Sheet {
    let mut left = Vec::new();
    for group in groups {
        left.push(heading(group.title));
        for key in &group.keys {
            left.push(definition(theme, &key.label, KEYS_COLUMNS, key.meaning));
        }
    }
    let mut right = vec![heading("After :")];
    for (word, usage) in commands {
        right.push(definition(theme, word, WORD_COLUMNS, usage));
    }
    right.extend(glyphs(theme));

    let mut sheet = Sheet::new("Help", window_width);
    let rows = if sheet.columns() >= LEAST_COLUMNS_SIDE_BY_SIDE {
        side_by_side(&left, &right)
    } else {
        [left, right].concat()
    };
    for spans in rows {
        sheet.add_row(spans, None);
    }
    sheet
}

fn glyphs(theme: Theme) -> Vec<Spans> {
    let mut rows = vec![heading("In the picture")];
    let mut all = symbols(theme);
    while !all.is_empty() {
        let mut row = Vec::new();
        for Symbol {
            sample, meaning, ..
        } in all.drain(..all.len().min(SYMBOLS_PER_ROW))
        {
            let sample: Spans = sample
                .into_iter()
                .map(|(text, style)| Span::styled(text, style))
                .collect();
            let gap = " ".repeat(SAMPLE_COLUMNS.saturating_sub(width_of(&sample)));
            row.push(Span::raw(" "));
            row.extend(sample);
            row.push(Span::raw(format!("{gap}{meaning:SYMBOL_COLUMNS$}")));
        }
        rows.push(row);
    }
    rows.push(definition(
        theme,
        "( →3 )",
        WORD_COLUMNS,
        "a free unit, and its link",
    ));
    rows
}

fn heading(title: &str) -> Spans {
    vec![Span::styled(title.to_owned(), BOLD)]
}

fn definition(theme: Theme, term: &str, term_columns: usize, meaning: &str) -> Spans {
    vec![
        Span::styled(format!(" {term:term_columns$} "), theme.accent().bold()),
        Span::raw(format!("{meaning:MEANING_COLUMNS$}")),
    ]
}

fn side_by_side(left: &[Spans], right: &[Spans]) -> Vec<Spans> {
    let mut rows = Vec::new();
    for index in 0..left.len().max(right.len()) {
        let mut spans = left.get(index).cloned().unwrap_or_default();
        let padding = LEFT_HALF_COLUMNS.saturating_sub(width_of(&spans));
        spans.push(Span::raw(" ".repeat(padding)));
        spans.extend(right.get(index).cloned().unwrap_or_default());
        rows.push(spans);
    }
    rows
}
