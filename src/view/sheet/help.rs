//! The help: the keys, and the commands and glyphs beside them or, in a narrow window, below.

use ratatui::text::Span;

use super::rows::{Sheet, width_of};
use crate::view::pen::BOLD;
use crate::view::picture::pattern;
use crate::view::scene::Role;
use crate::view::theme::Theme;

const KEYS_COLUMNS: usize = 13;
const WORD_COLUMNS: usize = 9;
const MEANING_COLUMNS: usize = 35;
const LEAST_COLUMNS_SIDE_BY_SIDE: usize = 112;
const LEFT_HALF_COLUMNS: usize = 53;
const PATTERN_COLUMNS: usize = 5;
const PATTERNED_ROLES: [Role; 6] = [
    Role::Header,
    Role::Padding,
    Role::Free,
    Role::Dead,
    Role::Fresh,
    Role::Abandoned,
];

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
    let glyph = |glyph: &str, meaning: &str| definition(theme, glyph, WORD_COLUMNS, meaning);
    let mut rows = vec![
        heading("In the picture"),
        glyph("[ a ]", "a live object; ░ is its rounding"),
        glyph("( →3 )", "a free unit, and its link"),
        glyph("● ○ ✗", "just written, just read, broken"),
    ];
    for role in PATTERNED_ROLES {
        let (fill, _) = pattern(role, theme);
        rows.push(glyph(&fill.repeat(PATTERN_COLUMNS), role.word()));
    }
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
