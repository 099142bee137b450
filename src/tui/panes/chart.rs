//! Live and held bytes over the whole script, with the position marked.

use crate::engine::Sample;
use crate::memory::Size;
use crate::tui::App;
use crate::view::pen::{PLAIN, Pen};

const EIGHTHS: [&str; 9] = [" ", "▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"];

pub(super) fn draw(pen: &mut Pen, app: &App, side: usize) {
    let (side, theme) = (&app.session.sides[side], app.looks.theme);
    let (positions, columns) = (u64::from(app.session.len()) + 1, pen.width() as u64);
    let Some(rows) = pen
        .height()
        .checked_sub(1)
        .filter(|&rows| rows > 0 && columns > 0)
    else {
        return;
    };
    // A short script gets two columns to a position, and stretches no further.
    let span = positions.max(columns / 2);
    let sample = |column: u64| {
        let (from, to) = (
            column * span / columns,
            ((column + 1) * span / columns).saturating_sub(1),
        );
        side.timeline
            .sample(from as u32, to.max(from) as u32)
            .filter(|_| from < positions)
    };
    let samples: Vec<Option<Sample>> = (0..columns).map(sample).collect();
    let top = samples
        .iter()
        .flatten()
        .map(|sample| sample.held.max(sample.live))
        .max()
        .unwrap_or_default();
    let now = ((u64::from(side.scene.frame.position()) + 1) * columns - 1) / span;
    pen.put("█", theme.accent())
        .plain(" live  ")
        .put("░", theme.faint())
        .plain(" held")
        .right(format!("top {top}"), PLAIN);
    let height = |bytes: Size| (bytes.share_of(top) * 8.0 * rows as f64).ceil() as usize;
    for (x, sample) in samples.into_iter().enumerate() {
        let (live, held) =
            sample.map_or((0, 0), |sample| (height(sample.live), height(sample.held)));
        for row in 0..rows {
            let (glyph, style) = match live.saturating_sub(8 * row).min(8) {
                0 if x as u64 == now => ("│", theme.write()),
                0 if held >= 8 * row + 4 => ("░", theme.faint()),
                0 if row == 0 => ("▁", theme.faint()),
                level => (
                    EIGHTHS[level],
                    if x as u64 == now {
                        theme.write()
                    } else {
                        theme.accent()
                    },
                ),
            };
            pen.at(x, rows - row).put(glyph, style);
        }
    }
}
