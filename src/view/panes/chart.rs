//! Live and held bytes over the whole script, with the position marked.

use ratatui::style::Style;

use crate::engine::{Sample, Timeline};
use crate::memory::Size;
use crate::view::pen::{PLAIN, Pen};
use crate::view::theme::Theme;

/// A character is filled from the bottom in eighths.
const LEVELS_PER_ROW: usize = 8;
const LEVELS: [&str; LEVELS_PER_ROW + 1] = [" ", "▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"];
/// A short script is stretched no further than this.
const MOST_COLUMNS_PER_POSITION: u64 = 2;

pub struct Chart<'a> {
    pub timeline: &'a Timeline,
    pub position: u32,
    /// The script's last position.
    pub end: u32,
    pub theme: Theme,
}

/// One column of the chart, with its heights in levels.
struct Bar {
    live: usize,
    held: usize,
    is_now: bool,
}

impl Chart<'_> {
    pub fn draw(&self, pen: &mut Pen) {
        // The first row holds the key.
        let rows = pen.height().saturating_sub(1);
        let columns = pen.width() as u64;
        if rows == 0 || columns == 0 {
            return;
        }
        let span = (u64::from(self.end) + 1).max(columns / MOST_COLUMNS_PER_POSITION);
        let samples: Vec<Option<Sample>> = (0..columns)
            .map(|column| self.sample(column * span / columns, (column + 1) * span / columns))
            .collect();
        let peaks = samples
            .iter()
            .flatten()
            .map(|sample| sample.held.max(sample.live));
        let top = peaks.max().unwrap_or_default();
        pen.put("█", self.theme.accent())
            .plain(" live  ")
            .put("░", self.theme.faint())
            .plain(" held")
            .right(format!("top {top}"), PLAIN);

        let now = ((u64::from(self.position) + 1) * columns - 1) / span;
        let levels = |bytes: Size| {
            (bytes.share_of(top) * LEVELS_PER_ROW as f64 * rows as f64).ceil() as usize
        };
        for (x, sample) in samples.into_iter().enumerate() {
            let bar = Bar {
                live: sample.map_or(0, |sample| levels(sample.live)),
                held: sample.map_or(0, |sample| levels(sample.held)),
                is_now: x as u64 == now,
            };
            for row in 0..rows {
                let (glyph, style) = bar.cell(row, self.theme);
                pen.at(x, rows - row).put(glyph, style);
            }
        }
    }

    /// The peaks from one position up to another, or at the first alone if they are the same.
    fn sample(&self, from: u64, until: u64) -> Option<Sample> {
        if from > u64::from(self.end) {
            return None;
        }
        let last = until.saturating_sub(1).max(from);
        self.timeline.sample(from as u32, last as u32)
    }
}

impl Bar {
    /// What to draw on a row, counted from the bottom.
    fn cell(&self, row: usize, theme: Theme) -> (&'static str, Style) {
        let floor = row * LEVELS_PER_ROW;
        let is_half_held = self.held >= floor + LEVELS_PER_ROW / 2;
        match self.live.saturating_sub(floor).min(LEVELS_PER_ROW) {
            0 if self.is_now => ("│", theme.write()),
            0 if is_half_held => ("░", theme.faint()),
            0 if row == 0 => ("▁", theme.faint()),
            level if self.is_now => (LEVELS[level], theme.write()),
            level => (LEVELS[level], theme.accent()),
        }
    }
}
