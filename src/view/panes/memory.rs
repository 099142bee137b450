//! The Memory pane: the painted picture, its key, and what to press while there is nothing in it.

use ratatui::layout::Rect;
use ratatui::style::Style;

use super::panel::Panel;
use crate::engine::Counters;
use crate::memory::Size;
use crate::view::pen::{BOLD, PLAIN};
use crate::view::picture::{Picture, Zoom, pattern};
use crate::view::scene::{Role, Scene};
use crate::view::theme::Theme;
use crate::words::counted;

/// What the key leaves clear around the footnote.
const FOOTNOTE_MARGIN: usize = 4;
/// What an entry of the key may take beside its word: the widest glyph, and spaces.
const SWATCH_COLUMNS: usize = 6;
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

/// An entry of the picture's key.
struct Swatch {
    glyph: &'static str,
    style: Style,
    word: &'static str,
}

impl Swatch {
    fn new(glyph: &'static str, style: Style, word: &'static str) -> Self {
        Self { glyph, style, word }
    }

    fn of(role: Role, theme: Theme) -> Self {
        let (glyph, style) = pattern(role, theme);
        Self::new(glyph, style, role.word())
    }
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
        } else if self.zoom != Zoom::Map {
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

    fn draw_key(&self, panel: &mut Panel, footnote_columns: usize) {
        let swatches = self.swatches(panel.theme);
        let mut pen = panel.bottom_edge();
        for Swatch { glyph, style, word } in swatches {
            let needed = SWATCH_COLUMNS + word.len() + FOOTNOTE_MARGIN + footnote_columns;
            if pen.columns_left() > needed {
                pen.plain(" ").put(glyph, style).plain(format!(" {word} "));
            }
        }
    }

    fn swatches(&self, theme: Theme) -> Vec<Swatch> {
        let traits = self.scene.machine().traits();
        let mut swatches = vec![
            Swatch::new("●", theme.write(), "written"),
            Swatch::new("○", theme.read().not_underlined(), "read"),
        ];
        if traits.is_inferred {
            swatches.extend(self.inferred_swatches(theme));
            return swatches;
        }
        if traits.has_unit && self.zoom == Zoom::Objects {
            swatches.push(Swatch::new("[ ]", PLAIN, "live"));
            swatches.push(Swatch::new("( )", theme.free(), "free"));
            return swatches;
        }
        swatches.push(Swatch::new("░", PLAIN, "rounding"));
        let unused = if traits.recycles {
            [Role::Free, Role::Fresh]
        } else {
            [Role::Dead, Role::Abandoned]
        };
        swatches.extend(unused.map(|role| Swatch::of(role, theme)));
        if traits.regions.has_header {
            swatches.push(Swatch::of(Role::Header, theme));
        }
        swatches
    }

    fn inferred_swatches(&self, theme: Theme) -> Vec<Swatch> {
        if self.scene.machine().decoder().explains_waste() {
            vec![
                Swatch::new("[ ]", PLAIN, "live"),
                Swatch::new("╭╌╮", theme.faint(), "inferred block"),
                Swatch::new("╭╌╮", theme.free(), "free"),
            ]
        } else {
            vec![
                Swatch::new("[ ]", PLAIN, "live"),
                Swatch::of(Role::Unknown, theme),
            ]
        }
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
