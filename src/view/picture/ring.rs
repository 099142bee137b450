//! The index cells, as a track that the queue crawls around like a worm. Where there is room the
//! cells run clockwise from the top left, and else in one row.
//!
//! ```text
//!  Open                                  Flat
//! cell      0      1 head     2          cell     0      1 head     2      3 tail
//! holds ╭── 0 ────(→1)═══════(→2)══╗     holds ── 0 ────(→1)═══════(→2)──── 3 ──
//!       │      3 of 6 queued       ║
//! holds ╰── 5 ───── 4 ───────(→3)══╝
//! cell      5      4 tail     3
//! ```

use std::collections::BTreeSet;

use ratatui::style::Style;

use super::marks::touch_mark;
use super::painter::Painter;
use super::view::View;
use crate::allocators::layout::{Holder, Queue};
use crate::memory::{Extent, Size};
use crate::view::pen::{BOLD, PLAIN};
use crate::view::theme::Theme;
use crate::words::width;

const CELL_SIZE: Size = Size(4);
/// The columns of the bend at each end of the track.
const BEND: usize = 2;
/// A station's label has this many columns beside its number.
const LABEL_COLUMNS: usize = 6;
const LEAST_DIGITS: usize = 2;
const MOST_PITCH: usize = 20;
const HEAD_AND_TAIL_FROM_PITCH: usize = 12;
const LEAST_STATIONS: usize = 4;
/// Cells may be left out before, between and after those around the head and the tail.
const MOST_GAPS: usize = 3;
/// The rows between the two sides of an open track.
const INNER_ROWS: usize = 3;
const GAP: &str = " … ";
/// How far left of a station's middle `GAP` starts.
const GAP_REACH: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    Open,
    Flat,
}

impl Shape {
    fn sides(self) -> usize {
        match self {
            Self::Open => 2,
            Self::Flat => 1,
        }
    }
}

/// A stop on the track.
#[derive(Clone, Copy)]
enum Station {
    Cell(u64),
    /// Cells that are left out.
    Gap,
}

/// What a stretch of the track is drawn with.
struct Rail {
    level: &'static str,
    upright: &'static str,
    left_bends: [&'static str; 2],
    right_bends: [&'static str; 2],
    ink: fn(Theme) -> Style,
}

const BARE: Rail = Rail {
    level: "─",
    upright: "│",
    left_bends: ["╭─", "╰─"],
    right_bends: ["─╮", "─╯"],
    ink: Theme::faint,
};

const WORM: Rail = Rail {
    level: "═",
    upright: "║",
    left_bends: ["╔═", "╚═"],
    right_bends: ["═╗", "═╝"],
    ink: Theme::free,
};

/// Where a station is drawn.
struct Site {
    x: usize,
    y: usize,
    label_y: usize,
}

struct Track<'a> {
    view: View<'a>,
    queue: Queue,
    shape: Shape,
    stations: Vec<Station>,
    per_side: usize,
    /// The columns from one station to the next.
    pitch: usize,
    /// The columns before the first station.
    bend: usize,
    /// The rows of the two sides.
    upper: usize,
    lower: usize,
}

pub fn paint(painter: &mut Painter, queue: Queue) {
    let track = Track::new(painter, queue);
    for index in 0..track.shape.sides() * track.per_side {
        track.paint_stretch(painter, index);
    }
    painter.name_row(track.upper - 1, "cell");
    painter.name_row(track.upper, "holds");
    if track.shape == Shape::Flat {
        painter.pen.at(0, track.upper + 1);
        return;
    }
    painter.name_row(track.lower, "holds");
    painter.name_row(track.lower + 1, "cell");
    track.paint_ends(painter);
    track.paint_caption(painter);
    painter.pen.at(0, track.lower + 2);
}

/// All the cells if they fit in `most` stations, and else those around the head and the tail.
fn stations(queue: Queue, most: usize) -> Vec<Station> {
    if queue.cells <= most as u64 {
        return (0..queue.cells).map(Station::Cell).collect();
    }
    let run = (most.saturating_sub(MOST_GAPS) / 2) as u64;
    let mut shown = BTreeSet::new();
    // The cells after the tail are stale, so its run ends with it.
    let tail = queue.head + queue.len;
    for (anchor, before) in [(queue.head, run / 2), (tail, run.saturating_sub(1))] {
        let first = anchor + queue.cells - before;
        shown.extend((first..first + run).map(|cell| cell % queue.cells));
    }
    let mut stations = Vec::new();
    let mut next = 0;
    for cell in shown {
        if cell > next {
            stations.push(Station::Gap);
        }
        stations.push(Station::Cell(cell));
        next = cell + 1;
    }
    if next < queue.cells {
        stations.push(Station::Gap);
    }
    stations
}

impl<'a> Track<'a> {
    /// A track whose upper labels are on the pen's row.
    fn new(painter: &Painter<'a, '_>, queue: Queue) -> Self {
        let room = painter.room();
        let shape = if room.is_tall() {
            Shape::Open
        } else {
            Shape::Flat
        };
        let digits = (queue.cells - 1).to_string().len().max(LEAST_DIGITS);
        let least_pitch = digits + LABEL_COLUMNS;
        let bend = if shape == Shape::Open { BEND } else { 0 };
        let columns = room.columns.saturating_sub(2 * bend);
        let stations = stations(
            queue,
            (shape.sides() * (columns / least_pitch)).max(LEAST_STATIONS),
        );
        let per_side = stations.len().div_ceil(shape.sides());
        let upper = painter.pen.y + 1;
        Self {
            view: painter.view,
            queue,
            shape,
            stations,
            per_side,
            pitch: (columns / per_side).min(MOST_PITCH).max(least_pitch),
            upper,
            lower: upper + 1 + INNER_ROWS,
            bend,
        }
    }

    /// The columns between the bends.
    fn length(&self) -> usize {
        self.per_side * self.pitch
    }

    fn middle_row(&self) -> usize {
        self.upper.midpoint(self.lower)
    }

    /// The worm covers the track that leads to a cell if that and the cell before are both queued.
    fn rail_to_cell(&self, cell: u64) -> &'static Rail {
        match self.queue.rank(cell % self.queue.cells) {
            Some(1..) => &WORM,
            Some(0) | None => &BARE,
        }
    }

    fn rail_to_station(&self, index: usize) -> &'static Rail {
        let previous = index.checked_sub(1).and_then(|it| self.stations.get(it));
        let cell = match (previous, self.stations.get(index)) {
            (_, Some(Station::Cell(cell))) => *cell,
            (Some(Station::Cell(cell)), _) => cell + 1,
            _ => 0,
        };
        self.rail_to_cell(cell)
    }

    fn paint_ends(&self, painter: &mut Painter) {
        let left = self.rail_to_cell(0);
        self.paint_bends(painter, 0, left, left.left_bends);
        self.paint_upright(painter, 0, left);

        let right = self.rail_to_station(self.per_side);
        let x = BEND + self.length();
        self.paint_bends(painter, x, right, right.right_bends);
        self.paint_upright(painter, x + BEND - 1, right);
    }

    fn paint_bends(&self, painter: &mut Painter, x: usize, rail: &Rail, [upper, lower]: [&str; 2]) {
        let style = (rail.ink)(self.view.theme);
        painter.pen.at(x, self.upper).put(upper, style);
        painter.pen.at(x, self.lower).put(lower, style);
    }

    fn paint_upright(&self, painter: &mut Painter, x: usize, rail: &Rail) {
        for y in self.upper + 1..self.lower {
            painter
                .pen
                .at(x, y)
                .put(rail.upright, (rail.ink)(self.view.theme));
        }
    }

    /// A station and the track on both sides of it. The lower side may have one too few stations.
    fn paint_stretch(&self, painter: &mut Painter, index: usize) {
        let arriving = self.rail_to_station(index);
        let leaving = self.rail_to_station(index + 1);
        let site = self.site(index);
        let (left, right) = if site.y == self.upper {
            (arriving, leaving)
        } else {
            (leaving, arriving)
        };
        let theme = self.view.theme;
        let middle = site.x + self.pitch / 2;
        let pen = painter.pen.at(site.x, site.y);
        pen.fill(site.x..middle, left.level, (left.ink)(theme));
        pen.fill(middle..site.x + self.pitch, right.level, (right.ink)(theme));
        match self.stations.get(index) {
            Some(Station::Cell(cell)) => self.paint_cell(painter, *cell, &site),
            Some(Station::Gap) => {
                pen.column(middle - GAP_REACH).plain(GAP);
            }
            None => {}
        }
    }

    fn site(&self, index: usize) -> Site {
        if index < self.per_side {
            Site {
                x: self.bend + self.pitch * index,
                y: self.upper,
                label_y: self.upper - 1,
            }
        } else {
            Site {
                x: BEND + self.length() - self.pitch * (index - self.per_side + 1),
                y: self.lower,
                label_y: self.lower + 1,
            }
        }
    }

    /// The node that a cell names, on the track, and the cell's own number beside it.
    fn paint_cell(&self, painter: &mut Painter, cell: u64, site: &Site) {
        let pen = &mut painter.pen;
        let (text, style) = self.contents(cell);
        // A space on each side of the text, and some track on each side of that.
        let columns = (width(&text) + 2).min(self.pitch - 2);
        let x = site.x + (self.pitch - columns) / 2;
        pen.at(x, site.y).centred(&text, columns, style);
        let area = pen.rect(x, site.y, columns, 1 + usize::from(site.label_y > site.y));
        painter
            .ends
            .add_label(Holder::Word(self.bytes_of(cell).start), area);

        let (label, style) = self.label(cell);
        let mark = self
            .view
            .scene
            .touch_on(self.bytes_of(cell))
            .map_or("", touch_mark);
        pen.at(site.x, site.label_y)
            .centred(&format!("{label}{mark}"), self.pitch, style);

        let both_rows = pen.rect(site.x, site.y.min(site.label_y), self.pitch, 2);
        painter.spot(both_rows, self.bytes_of(cell).start);
    }

    fn bytes_of(&self, cell: u64) -> Extent {
        self.queue.cell(cell).extent(CELL_SIZE)
    }

    fn contents(&self, cell: u64) -> (String, Style) {
        let View { scene, theme, .. } = self.view;
        let bytes = self.bytes_of(cell);
        let node = scene.mem().peek_bits(bytes).unwrap_or(0);
        let breaks = &scene.outline.breaks;
        if scene.shows_breaks() && breaks.iter().any(|found| found.at == bytes.start) {
            return (format!("✗{node}"), theme.contested());
        }
        let is_queued = self.queue.rank(cell).is_some();
        let style = match scene.touch_on(bytes) {
            Some(kind) => self.filled(self.view.mark_style(kind)),
            None if !is_queued => theme.faint(),
            None if self.selected_node() == Some(node) => theme.selected(),
            None => self.filled(theme.free()),
        };
        if is_queued {
            (format!("(→{node})"), style)
        } else {
            (format!(" {node} "), style)
        }
    }

    fn selected_node(&self) -> Option<u64> {
        let piece = self.view.selected_piece()?;
        self.view.scene.mem().unit_number(piece.start)
    }

    /// Only the large track has room for filled cells.
    fn filled(&self, style: Style) -> Style {
        match self.shape {
            Shape::Open => style.reversed(),
            Shape::Flat => style.bold(),
        }
    }

    fn label(&self, cell: u64) -> (String, Style) {
        let Queue {
            head, len, cells, ..
        } = self.queue;
        let tail = (head + len) % cells;
        let head_style = self.view.theme.accent().bold();
        if cell == head && cell == tail {
            let is_wide = self.pitch >= HEAD_AND_TAIL_FROM_PITCH;
            let both = if is_wide { "head+tail" } else { "h+t" };
            (format!("{cell} {both}"), head_style)
        } else if cell == head {
            (format!("{cell} head"), head_style)
        } else if cell == tail {
            (format!("{cell} tail"), BOLD)
        } else {
            (cell.to_string(), PLAIN)
        }
    }

    fn paint_caption(&self, painter: &mut Painter) {
        let Queue { len, cells, .. } = self.queue;
        let text =
            format!("{len} of {cells} queued: alloc takes at the head, free adds at the tail");
        let mut pen = painter.pen.part(BEND, self.middle_row(), self.length(), 1);
        pen.centred(&text, pen.width(), PLAIN);
    }
}
