//! The Memory pane: the painted picture, its key, and what to press while there is nothing in it.

use ratatui::layout::Rect;

use super::panel::Panel;
use crate::engine::Counters;
use crate::memory::Size;
use crate::view::pen::{BOLD, PLAIN, Pen};
use crate::view::picture::{Picture, Symbol, Zoom, symbols};
use crate::view::scene::Scene;
use crate::view::theme::Theme;
use crate::words::{counted, width};

/// What the key leaves clear around the footnote.
const FOOTNOTE_MARGIN: usize = 4;
/// The help has them all.
const MORE_SYMBOLS: &str = " ? more ";
const GREETING_COLUMNS: usize = 62;
const GREETING_ROWS: usize = 7;
/// With fewer rows, the greeting has only its keys.
const LEAST_ROWS_FOR_SUMMARY: usize = 6;

/// What to suggest at position 0.
#[derive(Clone, Copy, Debug)]
pub enum Greeting {
    NoOperations,
    OperationsAhead,
}

pub struct MemoryPane<'a> {
    /// What to call the allocator, and a sentence about it.
    pub title: &'a str,
    pub summary: &'a str,
    pub scene: &'a Scene,
    pub picture: &'a Picture,
    pub zoom: Zoom,
    pub greeting: Option<Greeting>,
}

/// The bytes to a column where objects differ in size. It goes by the peaks of the whole script,
/// so that the scale stays the same while stepping.
pub fn grain_for(peaks: &Counters, pane: Rect) -> Size {
    const FINE: Size = Size(2);
    const COARSE: Size = Size(4);
    /// A pool is small if the pane has this many cells for each of its bytes.
    const SPARE_CELLS_PER_BYTE: u64 = 3;
    const SMALL_OBJECT: Size = Size(30);
    const NARROW_BELOW_COLUMNS: u16 = 50;

    let pool_is_small = peaks.peak_reserved.0 <= u64::from(pane.area()) / SPARE_CELLS_PER_BYTE;
    let objects_are_small = peaks.peak_live_bytes <= SMALL_OBJECT * peaks.peak_live_objects;
    let grain = if pool_is_small || objects_are_small {
        FINE
    } else {
        COARSE
    };
    if pane.width < NARROW_BELOW_COLUMNS {
        grain * 2
    } else {
        grain
    }
}

fn key_columns(symbol: &Symbol) -> usize {
    let sample: usize = symbol.sample.iter().map(|(text, _)| width(text)).sum();
    sample + symbol.meaning.len() + "   ".len()
}

/// Writes those that fit in `room` columns, and leaves the rest.
fn put_symbols(pen: &mut Pen, waiting: &mut Vec<Symbol>, mut room: usize) {
    waiting.retain(|symbol| {
        let Some(left) = room.checked_sub(key_columns(symbol)) else {
            return true;
        };
        room = left;
        pen.plain(" ");
        for (text, style) in &symbol.sample {
            pen.put(text, *style);
        }
        pen.plain(format!(" {} ", symbol.meaning));
        false
    });
}

impl MemoryPane<'_> {
    pub fn draw(&self, panel: &mut Panel) {
        panel.border("Memory", &self.heading());
        let picture = &self.picture.buffer;
        for position in picture.area.intersection(panel.buffer.area).positions() {
            panel.buffer[position].clone_from(&picture[position]);
        }
        let note = self.hidden_note();
        if let Some(note) = &note {
            panel.footnote(note, PLAIN);
        }
        if let Some(greeting) = self.greeting {
            self.greet(panel, greeting);
        } else {
            self.draw_key(panel, note.map_or(0, |note| note.len()));
        }
    }

    /// The title, and the zoom unless it is the usual one.
    fn heading(&self) -> String {
        match Zoom::ALL.iter().find(|(_, zoom)| *zoom == self.zoom) {
            Some((_, Zoom::Objects)) | None => self.title.into(),
            Some((name, _)) => format!("{} · {name}", self.title),
        }
    }

    /// How much is out of sight, if anything is.
    fn hidden_note(&self) -> Option<String> {
        let mut hidden = Vec::new();
        for (bytes, place) in self.picture.hidden.into_iter().zip(["above", "below"]) {
            if bytes > Size::ZERO {
                hidden.push(format!("{bytes} {place}"));
            }
        }
        if hidden.is_empty() {
            return None;
        }
        let noun = self.scene.machine().traits().regions.noun;
        let regions = counted(self.scene.regions.len() as u64, noun);
        Some(format!("{regions}; {}", hidden.join(", ")))
    }

    /// The symbols that are in the picture, in the border and then in any rows that it has left.
    fn draw_key(&self, panel: &mut Panel, footnote_columns: usize) {
        let mut present: Vec<char> = Vec::new();
        for cell in &self.picture.buffer.content {
            let glyph = cell.symbol().chars().next().unwrap_or(' ');
            if glyph != ' ' && !glyph.is_ascii_alphanumeric() && !present.contains(&glyph) {
                present.push(glyph);
            }
        }
        let mut waiting = self.symbols(panel.theme);
        waiting.retain(|symbol| symbol.glyphs.chars().any(|glyph| present.contains(&glyph)));
        let columns: usize = waiting.iter().map(key_columns).sum();
        let picture = &self.picture.buffer;
        let last_row = picture
            .content
            .rchunks(usize::from(picture.area.width).max(1))
            .next();
        let has_spare_row = last_row.is_some_and(|row| row.iter().all(|cell| cell.symbol() == " "));

        let mut pen = panel.bottom_edge();
        let mut room = pen
            .columns_left()
            .saturating_sub(FOOTNOTE_MARGIN + footnote_columns);
        let may_say_more = room >= MORE_SYMBOLS.len();
        if columns > room && !has_spare_row {
            room = room.saturating_sub(MORE_SYMBOLS.len());
        }
        put_symbols(&mut pen, &mut waiting, room);
        if !waiting.is_empty() && has_spare_row {
            let mut pen = panel.pen();
            let (room, y) = (pen.width(), pen.height() - 1);
            put_symbols(pen.at(0, y), &mut waiting, room);
        } else if !waiting.is_empty() && may_say_more {
            pen.plain(MORE_SYMBOLS);
        }
    }

    /// An inferred heap and a queue have uses of their own for some lines.
    fn symbols(&self, theme: Theme) -> Vec<Symbol> {
        let mut all = symbols(theme);
        let is_inferred = self.scene.machine().traits().is_inferred;
        for symbol in &mut all {
            match symbol.sample[0].0 {
                "═║" if self.scene.outline.queue.is_some() => {
                    (symbol.sample, symbol.meaning) = (vec![("══", theme.free())], "queued")
                }
                "[" if self.zoom == Zoom::Cells => symbol.sample = vec![("#", symbol.sample[1].1)],
                "═║" if is_inferred => symbol.glyphs = "",
                "╌" if is_inferred && self.zoom == Zoom::Objects => {
                    (symbol.sample, symbol.meaning) =
                        (vec![("╭╌╮", theme.faint())], "inferred block")
                }
                "·" if is_inferred => symbol.meaning = "not understood",
                // It is also in the names of units.
                "·" if self.scene.machine().traits().has_unit && !self.has_unused_units() => {
                    symbol.glyphs = ""
                }
                _ => {}
            }
        }
        all
    }

    fn has_unused_units(&self) -> bool {
        let cells = &self.picture.buffer.content;
        cells
            .windows(2)
            .any(|two| two[0].symbol() == "·" && two[1].symbol() == "·")
    }

    /// The summary and a few keys, centred in what the picture leaves empty.
    fn greet(&self, panel: &mut Panel, greeting: Greeting) {
        let keys = match greeting {
            Greeting::NoOperations => [
                ("a", "allocate, and f to free"),
                ("w", "watch a random workload"),
                ("L", "take the course: poolscope learn"),
            ],
            Greeting::OperationsAhead => [
                ("→", "run the first operation"),
                ("Space", "play them all"),
                ("G", "go to the end"),
            ],
        };
        let key_style = panel.theme.accent().bold();
        let mut pen = panel.pen();
        let columns = pen.width().min(GREETING_COLUMNS);
        let rows = pen.height().saturating_sub(self.picture.used_rows);
        let x = (pen.width() - columns) / 2;
        let y = self.picture.used_rows + rows.saturating_sub(GREETING_ROWS) / 2;
        let mut pen = pen.part(x, y, columns, rows);
        if pen.rows_left() >= LEAST_ROWS_FOR_SUMMARY {
            pen.paragraph(self.summary, BOLD).newline();
        }
        for (key, effect) in keys {
            pen.put(format!("{key:>5}  "), key_style)
                .plain(effect)
                .newline();
        }
    }
}
