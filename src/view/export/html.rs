//! Many drawn screens as one web page. The page gets them as data, and shows text only as text.

use ratatui::buffer::Buffer;
use ratatui::style::Modifier;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::colours::{Colours, DARK, LIGHT, Page};
use super::glyphs::{Glyph, rows, text_of};
use crate::words::width;

const TEMPLATE: &str = include_str!("../../../assets/replay.html");
const DATA_MARK: &str = "REPLAY_DATA";

/// Values that are kept once, however often they are used.
#[derive(Default)]
struct Shelf {
    values: Vec<Value>,
    numbers: FxHashMap<String, usize>,
}

impl Shelf {
    fn number_of(&mut self, value: Value) -> usize {
        *self.numbers.entry(value.to_string()).or_insert_with(|| {
            self.values.push(value);
            self.values.len() - 1
        })
    }
}

pub struct Replay {
    page: &'static Page,
    styles: Shelf,
    rows: Shelf,
    frames: Vec<Value>,
}

impl Replay {
    pub fn new(is_light: bool) -> Self {
        Self {
            page: if is_light { &LIGHT } else { &DARK },
            styles: Shelf::default(),
            rows: Shelf::default(),
            frames: Vec::new(),
        }
    }

    pub fn frames(&self) -> usize {
        self.frames.len()
    }

    /// The steps of an operation come before the frame of the whole of it.
    pub fn add(&mut self, screen: &Buffer, caption: &str, is_step: bool) {
        let mut numbers = Vec::new();
        for glyphs in rows(screen) {
            let runs = glyphs.chunk_by(are_one_run).map(|run| self.run_json(run));
            let row = runs.collect();
            numbers.push(self.rows.number_of(row));
        }
        let frame = json!({"rows": numbers, "caption": caption, "isStep": is_step});
        self.frames.push(frame);
    }

    fn run_json(&mut self, run: &[Glyph]) -> Value {
        let cell = run[0].cell;
        let Colours { ink, ground } = Colours::of(cell, self.page);
        let is_bold = cell.modifier.contains(Modifier::BOLD);
        let style = self.styles.number_of(json!([ink, ground, is_bold]));
        let text = text_of(run);
        json!([style, text, width(&text)])
    }

    /// `note` goes under the picture, and `start` is the frame to open at.
    pub fn into_html(self, title: &str, note: &str, start: usize) -> String {
        let data = json!({
            "title": title,
            "note": note,
            "start": start,
            "paper": self.page.paper,
            "ink": self.page.ink,
            "styles": self.styles.values,
            "rows": self.rows.values,
            "frames": self.frames,
        });
        // With no `<` in it, no text can end the element that it is in.
        TEMPLATE.replacen(DATA_MARK, &data.to_string().replace('<', "\\u003c"), 1)
    }
}

/// A run has a column for each character, or else is one glyph.
fn are_one_run(first: &Glyph, second: &Glyph) -> bool {
    let is_simple = |glyph: &Glyph| {
        let symbol = glyph.cell.symbol();
        symbol.chars().count() == 1 && width(symbol) == 1
    };
    first.is_styled_like(second) && is_simple(first) && is_simple(second)
}
