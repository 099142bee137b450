//! The index cells, as a track that the queue crawls around like a worm.

use std::collections::BTreeSet;

use ratatui::style::Style;

use super::{Painter, View};
use crate::allocators::layout::Queue;
use crate::memory::Size;
use crate::view::pen::{BOLD, PLAIN};
use crate::view::scene::touch_on;

/// The cells to draw, in order. `None` stands for a stretch that is left out.
fn stations(queue: Queue, most: usize) -> Vec<Option<u64>> {
    if queue.cells <= most as u64 {
        return (0..queue.cells).map(Some).collect();
    }
    let (tail, reach) = (queue.head + queue.len, (most as u64).saturating_sub(3) / 2);
    let around = |cell: u64| {
        (0..reach).map(move |step| (cell + queue.cells + step - reach / 2) % queue.cells)
    };
    let cells: BTreeSet<u64> = around(queue.head).chain(around(tail)).collect();
    let (mut stations, mut next) = (Vec::new(), 0);
    for cell in cells {
        stations.extend(
            (cell > next)
                .then_some(None)
                .into_iter()
                .chain([Some(cell)]),
        );
        next = cell + 1;
    }
    stations.extend((next < queue.cells).then_some(None));
    stations
}

impl Painter<'_, '_> {
    /// The cells run clockwise from the top left.
    pub(super) fn ring(&mut self, queue: Queue, is_roomy: bool) {
        let theme = self.view.theme;
        let least = (queue.cells - 1).to_string().len().max(2) + 7;
        let room = self.pen.width().saturating_sub(4);
        let stations = stations(queue, (room / least).max(2) * 2);
        let per_side = stations.len().div_ceil(2);
        let pitch = (room / per_side).clamp(least, least.max(20));
        let (top, sides) = (self.pen.y, if is_roomy { 3 } else { 0 });
        let (upper, lower, right) = (top + 1, top + 2 + sides, 3 + per_side * pitch);
        // The worm's body covers the track between two cells if both are in the queue, one after the other.
        let joins = |cell: u64| queue.rank(cell % queue.cells).is_some_and(|rank| rank > 0);
        let track = |is_worm: bool| {
            if is_worm {
                ("━", theme.free())
            } else {
                ("─", theme.faint())
            }
        };
        let before = |index: usize| {
            joins(stations.get(index).copied().flatten().unwrap_or_else(|| {
                index
                    .checked_sub(1)
                    .and_then(|index| *stations.get(index)?)
                    .map_or(0, |cell| cell + 1)
            }))
        };

        for (x, is_worm, glyphs) in [
            (0, joins(0), ["╭─", "╰─", "┏━", "┗━"]),
            (right - 1, before(per_side), ["─╮", "─╯", "━┓", "━┛"]),
        ] {
            let (style, set) = (track(is_worm).1, 2 * usize::from(is_worm));
            self.pen
                .at(x, upper)
                .put(glyphs[set], style)
                .at(x, lower)
                .put(glyphs[set + 1], style);
            for y in upper + 1..lower {
                let glyph = if y == upper + 2 {
                    if x == 0 { "▲" } else { "▼" }
                } else if is_worm {
                    "┃"
                } else {
                    "│"
                };
                self.pen
                    .at(if x == 0 { 0 } else { right }, y)
                    .put(glyph, style);
            }
        }
        for index in 0..2 * per_side {
            let is_upper = index < per_side;
            let x = 2 + pitch
                * if is_upper {
                    index
                } else {
                    2 * per_side - 1 - index
                };
            let (y, halves) = if is_upper {
                (upper, [before(index), before(index + 1)])
            } else {
                (lower, [before(index + 1), before(index)])
            };
            self.pen.at(x, y);
            for ((glyph, style), columns) in halves
                .map(track)
                .into_iter()
                .zip([pitch / 2, pitch - pitch / 2])
            {
                self.pen.put(glyph.repeat(columns), style);
            }
            match stations.get(index) {
                Some(Some(cell)) => self.station(
                    queue,
                    *cell,
                    x,
                    pitch,
                    y,
                    if is_upper { y - 1 } else { y + 1 },
                ),
                Some(None) => _ = self.pen.at(x + pitch / 2 - 2, y).plain(" … "),
                None => {}
            }
        }
        if is_roomy {
            let mut middle = self.pen.part(2, upper + 1, right - 3, 3);
            let columns = middle.width();
            middle.at(0, 1).centred(
                &format!(
                    "{} of {} queued: alloc takes at the head, free adds at the tail",
                    queue.len, queue.cells
                ),
                columns,
                PLAIN,
            );
        }
        self.pen.at(0, lower + 2 + usize::from(is_roomy));
    }

    fn station(
        &mut self,
        queue: Queue,
        cell: u64,
        x: usize,
        pitch: usize,
        y: usize,
        label_y: usize,
    ) {
        let View { scene, theme, .. } = self.view;
        let bytes = queue.cell(cell).extent(Size(4));
        let (node, rank) = (scene.mem().peek_bits(bytes).unwrap_or(0), queue.rank(cell));
        let is_broken = scene.shows_breaks()
            && scene
                .outline
                .breaks
                .iter()
                .any(|found| found.at == bytes.start);
        let names_selection = rank.is_some()
            && self
                .view
                .cursor
                .is_some_and(|(_, piece)| scene.mem().unit_number(piece.start) == Some(node));
        // Filled cells would run together where the two sides of the track touch.
        let filled = |style: Style| {
            if self.pen.height() >= 16 {
                style.reversed()
            } else {
                style.bold()
            }
        };
        let style = match touch_on(&scene.touches(bytes), bytes) {
            _ if is_broken => theme.bad().reversed(),
            Some(kind) => filled(self.view.touch_style(kind).not_underlined()),
            None if names_selection => theme.selected(),
            None if rank.is_some() => filled(theme.free()),
            None => theme.faint(),
        };
        let text = if is_broken {
            format!("✗{node}")
        } else if rank.is_some() {
            format!("[{node}]")
        } else {
            format!(" {node} ")
        };
        let columns = (text.len() + 2).min(pitch - 2);
        self.pen
            .at(x + (pitch - columns) / 2, y)
            .centred(&text, columns, style);
        let (is_head, is_tail) = (
            cell == queue.head,
            cell == (queue.head + queue.len) % queue.cells,
        );
        let (label, style) = match (is_head, is_tail) {
            (true, true) => (format!("{cell} h+t"), theme.accent().bold()),
            (true, false) => (format!("{cell} head"), theme.accent().bold()),
            (false, true) => (format!("{cell} tail"), BOLD),
            (false, false) => (cell.to_string(), PLAIN),
        };
        let label = if is_head && is_tail && pitch > 11 {
            format!("{cell} head+tail")
        } else {
            label
        };
        self.pen.at(x, label_y).centred(&label, pitch, style);
        self.spots
            .push((self.pen.rect(x, y.min(label_y), pitch, 2), bytes.start));
    }
}
