//! The inside of a region, cut into rows. `Rows::choose` is the one place that picks their style.
//!
//! ```text
//! Tiles      0       1       2
//!         [  a  ] ( →2  ) ( end )
//!
//! Spans   0000 ▓▓ a 32    ]╌ free 48 ╌╌ b 16]······
//!                ▔▔▔▔▔▔▔▔▔▔●●                ↑top
//!
//! Cells   0000 ▓##╌╌╌#······
//!
//! Boxes   ╭0xc╌╌╌0x10╌╌╌╌╌0x28╌╌╮
//!         ┆ 32|1 [ a 24 ]  32|1 ┆
//!         ╰╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╯
//!
//! Blocks   0x10           0x30
//!         ┃32 used│ a 16 │32┃48 free│ next prev │48┃
//!
//! Hex      B0+0x18     02 00 ·· ·· ·· ·· ·· ··  free
//! ```

use super::blocks::Blocks;
use super::boxes::Boxes;
use super::hex::{self, HexRow};
use super::painter::Painter;
use super::room::{Lanes, Room};
use super::scale::{self, Scale};
use super::spans;
use super::tiles::{TileShape, Tiles};
use super::view::{View, Zoom};
use crate::memory::{Address, Extent, Size};
use crate::view::scene::{Detail, Piece, Role};

/// The bytes to a cell in a region that has no units.
const CELL_GRAIN: Size = Size(16);
/// In hex, the columns that are kept for the owners' names.
const OWNER_COLUMNS: usize = 12;
/// Folding a single row into a line would save nothing.
const LEAST_FOLDED_ROWS: u64 = 2;

#[derive(Clone, Copy)]
enum RowStyle {
    Tiles(Tiles),
    /// To scale, with labels and a line of marks. `grain` is the bytes to a column.
    Spans {
        grain: Size,
    },
    /// To scale, with neither.
    Cells {
        grain: Size,
    },
    Hex,
    /// Inferred words and blocks, not to scale.
    Boxes(Boxes),
    /// Blocks that lie end to end, each whole on one row.
    Blocks(Blocks),
}

impl RowStyle {
    /// The lines of the screen that one row takes.
    fn lines(self) -> usize {
        match self {
            Self::Tiles(tiles) => tiles.shape.lines(),
            Self::Spans { .. } => spans::LINES,
            Self::Cells { .. } | Self::Hex => 1,
            Self::Boxes(boxes) => boxes.lines(),
            Self::Blocks(blocks) => blocks.lines(),
        }
    }

    /// Whether rows that lie wholly inside one piece are left out.
    fn folds(self) -> bool {
        match self {
            Self::Spans { .. } | Self::Cells { .. } => true,
            Self::Tiles(_) | Self::Hex | Self::Boxes(_) | Self::Blocks(_) => false,
        }
    }
}

/// What becomes of a row.
enum Folding {
    Drawn,
    /// It starts a run of this many bytes inside one piece, for which one line stands.
    Folded(Size),
    /// It and all later rows are the region's untouched end, which an earlier row has labelled.
    Dropped,
}

pub struct Rows<'a> {
    region: Extent,
    detail: &'a Detail,
    /// The part of the region that is drawn: its units, or all of it.
    bytes: Extent,
    per_row: Size,
    style: RowStyle,
    lanes: Lanes,
}

impl<'a> Rows<'a> {
    pub fn choose(
        view: View,
        region: Extent,
        detail: &'a Detail,
        room: Room,
        tile_shape: TileShape,
        lanes: Lanes,
    ) -> Self {
        let columns = room.columns;
        let is_inferred = view.scene.machine().traits().is_inferred;
        let (bytes, style) = match (view.zoom, detail.view.grid()) {
            (Zoom::Bytes, _) => (region, RowStyle::Hex),
            (Zoom::Objects, _) if is_inferred => {
                (region, RowStyle::Boxes(Boxes::new(room, lanes.below)))
            }
            (Zoom::Objects, _) if !detail.view.blocks.is_empty() => (
                region,
                RowStyle::Blocks(Blocks::new(columns, view.grain, tile_shape, lanes.below)),
            ),
            (Zoom::Objects, Some((units, grid))) => {
                let tiles = Tiles::new(grid, units.len / grid.stride, columns, tile_shape);
                (units, RowStyle::Tiles(tiles))
            }
            (Zoom::Objects, None) => (region, RowStyle::Spans { grain: view.grain }),
            (Zoom::Cells | Zoom::Map, Some((units, grid))) => {
                (units, RowStyle::Cells { grain: grid.stride })
            }
            (Zoom::Cells | Zoom::Map, None) => (region, RowStyle::Cells { grain: CELL_GRAIN }),
        };
        let per_row = match style {
            RowStyle::Tiles(tiles) => tiles.bytes_per_row(),
            RowStyle::Spans { grain } | RowStyle::Cells { grain } => {
                scale::bytes_per_row(columns, grain)
            }
            RowStyle::Boxes(_) | RowStyle::Blocks(_) => region.len,
            RowStyle::Hex => hex::bytes_per_row(columns.saturating_sub(OWNER_COLUMNS)),
        };
        Self {
            region,
            detail,
            bytes,
            per_row,
            style,
            lanes,
        }
    }

    pub fn lines(&self) -> usize {
        self.style.lines() + self.lanes.below
    }

    /// The last row in sight can do with one lane, or with the one above it.
    pub fn least_lines(&self) -> usize {
        self.style.lines() + self.lanes.below.min(1).saturating_sub(self.lanes.above)
    }

    /// A line of marks is mostly blank, so it parts a region from the next well enough.
    pub fn end_in_a_gap(&self) -> bool {
        matches!(self.style, RowStyle::Spans { .. } | RowStyle::Boxes(_))
    }

    /// Where to start, so that about `rows` rows come before the one that holds `at`.
    pub fn start_before(&self, view: View, at: Address, rows: usize) -> Address {
        match self.style {
            RowStyle::Boxes(boxes) => boxes.start_before(view, self.detail, at, rows),
            RowStyle::Blocks(blocks) => blocks.start_before(view, self.detail, at, rows),
            _ => {
                self.region.start
                    + (at - self.region.start).saturating_sub(self.per_row * rows as u64)
            }
        }
    }

    /// Paints from the row that holds `from`, and returns the part of the region that is in sight.
    /// A header counts as in sight with the first row, and padding with the last.
    pub fn paint(&self, painter: &mut Painter, from: Address) -> Extent {
        match self.style {
            RowStyle::Boxes(boxes) => return boxes.paint(painter, self.detail, from),
            RowStyle::Blocks(blocks) => return blocks.paint(painter, self.detail, from),
            _ => {}
        }
        let skipped_rows = self.bytes.start.up_to(from).len / self.per_row;
        let mut start = self.bytes.start + self.per_row * skipped_rows;
        let mut end = self.paint_while_room(painter, start);
        if skipped_rows == 0 {
            start = self.region.start;
        }
        if end >= self.bytes.end() {
            end = self.region.end();
        }
        start.up_to(end)
    }

    /// Returns the address after the last row that there was room for.
    fn paint_while_room(&self, painter: &mut Painter, mut at: Address) -> Address {
        // A rehearsal needs the pieces only where they decide how many rows there are.
        let needs_pieces = !painter.pen.is_dry() || self.style.folds();
        // Pieces are cut for all the rows in sight at once, and again when a fold jumps past them.
        let mut window = Extent::default();
        let mut in_window = Vec::new();
        while at < self.bytes.end() && painter.pen.rows_left() >= self.least_lines() {
            if needs_pieces && !window.contains(at) {
                window = self.rows_at(at, painter.pen.rows_left().div_ceil(self.lines()));
                in_window = painter.view.scene.pieces(self.detail, window);
            }
            let row = self.rows_at(at, 1);
            let pieces = touching(&in_window, row);
            match self.folding(at, &pieces) {
                Folding::Drawn => {
                    self.paint_row(painter, row, &pieces);
                    at = row.end();
                }
                Folding::Folded(len) => {
                    spans::paint_fold(painter, at.extent(len), &pieces[0]);
                    at = at + len;
                }
                Folding::Dropped => at = self.bytes.end(),
            }
        }
        at
    }

    fn rows_at(&self, at: Address, count: usize) -> Extent {
        at.extent(self.per_row * count as u64).clip(self.bytes)
    }

    /// `pieces` are those of the row that starts at `at`.
    fn folding(&self, at: Address, pieces: &[Piece]) -> Folding {
        let [piece] = pieces else {
            return Folding::Drawn;
        };
        if !self.style.folds() || piece.extent.start >= at {
            return Folding::Drawn;
        }
        let is_last = piece.extent.end() >= self.bytes.end();
        let is_untouched = matches!(piece.role, Role::Fresh | Role::Abandoned);
        if is_last && is_untouched && piece.unit.is_none() {
            return Folding::Dropped;
        }
        let rest = piece.extent.end().min(self.bytes.end()) - at;
        let whole_rows = rest / self.per_row;
        if whole_rows < LEAST_FOLDED_ROWS {
            Folding::Drawn
        } else if is_last {
            Folding::Folded(rest)
        } else {
            Folding::Folded(self.per_row * whole_rows)
        }
    }

    /// Leaves the pen under the row.
    fn paint_row(&self, painter: &mut Painter, row: Extent, pieces: &[Piece]) {
        let top = painter.pen.y;
        if !painter.pen.is_dry() {
            match self.style {
                RowStyle::Tiles(tiles) => tiles.paint_row(painter, self.detail, row, pieces),
                RowStyle::Spans { grain } => spans::paint(painter, Scale { row, grain }, pieces),
                RowStyle::Cells { grain } => {
                    spans::paint_cells(painter, Scale { row, grain }, pieces);
                }
                RowStyle::Hex => {
                    let view = painter.view;
                    HexRow { view, row, pieces }.paint(&mut painter.pen, painter.spots, true);
                }
                RowStyle::Boxes(_) | RowStyle::Blocks(_) => {}
            }
        }
        painter.pen.at(0, top + self.lines());
    }
}

fn touching(pieces: &[Piece], row: Extent) -> Vec<Piece> {
    let in_row = pieces.iter().filter(|piece| piece.extent.intersects(row));
    in_row.copied().collect()
}
