//! An inferred region: every word and object as a cell, and each block that was inferred as a
//! dashed box around its cells. It is not to scale, since a word must be wide enough to read.
//!
//! ```text
//! ╭0xc╌╌╌0x10╌╌╌╌0x28╌╌╮╭0x2c╌╌0x30╌╌╌0x38╌╌╌0x40╌╌╌╌╌╌╌╌0x208╌╮   places
//! ┆32|1  [ a 24 ] 32|1 ┆┆480|0  null   null  free 456 B  480|0 ┆   values
//! ╰╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╯╰●╌╌╌╌╌NEXT╌╌╌PREV╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╌╯   names and touches
//!                              ↑free_list                          variables, if there is room
//! ```

use ratatui::style::Style;

use super::cells::Cell;
use super::ends::Sides;
use super::painter::Painter;
use super::room::Room;
use super::view::View;
use crate::allocators::layout::{Block, Occupancy, Span, Value};
use crate::memory::{AccessKind, Address, Extent};
use crate::view::pen::PLAIN;
use crate::view::scene::{Detail, Role};

const BOX_LINES: usize = 3;
/// From this height, each row has a line for the variables that point into it.
const POINTERS_FROM_ROWS: usize = 13;
/// The left edge of a box. Its right edge takes the gap after its last cell.
const EDGE: usize = 1;
/// No more of one block's pieces are drawn together. The rest follow as another group.
const MOST_CELLS: usize = 24;

#[derive(Clone, Copy)]
pub struct Boxes {
    columns: usize,
    shows_pointers: bool,
    lanes: usize,
}

/// Cells that stay on one row if they can: those of a block, or one that is in none.
struct Group {
    extent: Extent,
    block: Option<Block>,
    cells: Vec<Cell>,
}

impl Group {
    /// The group that starts with the span at `first`.
    fn at(view: View, detail: &Detail, first: usize, most_columns: usize) -> Self {
        let spans = &detail.view.spans[first..];
        let start = spans[0].extent.start;
        let mut group = Self {
            extent: start.up_to(start),
            block: detail.view.block_at(start),
            cells: Vec::new(),
        };
        let end = group
            .block
            .map_or(spans[0].extent.end(), |block| block.extent.end());
        for span in spans
            .iter()
            .take(MOST_CELLS)
            .take_while(|span| span.extent.start < end)
        {
            let pieces = view.scene.pieces(detail, span.extent);
            let cells: Vec<Cell> = pieces
                .into_iter()
                .map(|piece| Cell::of(view, detail, piece))
                .collect();
            let more: usize = cells.iter().map(|cell| cell.columns).sum();
            if !group.extent.is_empty() && group.columns() + more > most_columns {
                break;
            }
            group.cells.extend(cells);
            group.extent = start.up_to(span.extent.end());
        }
        group
    }

    fn columns(&self) -> usize {
        let edge = if self.block.is_some() { EDGE } else { 0 };
        edge + self.cells.iter().map(|cell| cell.columns).sum::<usize>()
    }
}

/// The index of the span that the group which holds `at` starts with.
fn first_span(detail: &Detail, at: Address) -> usize {
    let index_of = |at: Address| {
        detail
            .view
            .spans
            .partition_point(|span: &Span| span.extent.end() <= at)
    };
    let own = index_of(at);
    let block_start = detail
        .view
        .block_at(at)
        .map_or(own, |block| index_of(block.extent.start));
    if own - block_start < MOST_CELLS {
        block_start
    } else {
        own
    }
}

impl Boxes {
    pub fn new(room: Room, lanes: usize) -> Self {
        Self {
            columns: room.columns,
            shows_pointers: room.rows >= POINTERS_FROM_ROWS,
            lanes,
        }
    }

    pub fn lines(self) -> usize {
        BOX_LINES + usize::from(self.shows_pointers && self.lanes == 0)
    }

    /// Where to start, so that about `rows` rows come before `at`, and in any case its neighbour.
    pub fn start_before(self, view: View, detail: &Detail, at: Address, rows: usize) -> Address {
        let spans = &detail.view.spans;
        let mut first = first_span(detail, at).min(spans.len() - 1);
        let mut columns_left = (self.columns * rows).max(self.columns / 2);
        while first > 0 {
            let earlier = first_span(detail, spans[first - 1].extent.start);
            let columns = Group::at(view, detail, earlier, self.columns).columns();
            let Some(left) = columns_left.checked_sub(columns) else {
                break;
            };
            columns_left = left;
            first = earlier;
        }
        spans[first].extent.start
    }

    /// Paints from the group that holds `from`, and returns the bytes that are in sight.
    pub fn paint(self, painter: &mut Painter, detail: &Detail, from: Address) -> Extent {
        let spans = &detail.view.spans;
        let mut next = first_span(detail, from);
        let start = spans.get(next).map_or(from, |span| span.extent.start);
        let (mut end, mut x, mut top) = (start, 0, painter.pen.y);
        while next < spans.len() {
            let group = Group::at(painter.view, detail, next, self.columns);
            if x > 0 && x + group.columns() > self.columns {
                (x, top) = (0, top + self.lines() + self.lanes);
            }
            if top + BOX_LINES > painter.pen.height() {
                break;
            }
            if !painter.pen.is_dry() {
                self.paint_group(painter, &group, x, top);
            }
            x += group.columns();
            end = group.extent.end();
            next = spans.partition_point(|span| span.extent.end() <= end);
        }
        painter.pen.at(
            0,
            if x > 0 {
                top + self.lines() + self.lanes
            } else {
                top
            },
        );
        start.up_to(end)
    }

    fn paint_group(self, painter: &mut Painter, group: &Group, left: usize, top: usize) {
        let mut x = left;
        if let Some(block) = group.block {
            paint_box(painter, group, block, left, top);
            x += EDGE;
        }
        for cell in &group.cells {
            paint_cell(painter, cell, x, top);
            if self.shows_pointers {
                paint_pointers(painter, cell, x, top + BOX_LINES);
            }
            x += cell.columns;
        }
    }
}

/// A block that goes on in another group is left open on that side.
fn paint_box(painter: &mut Painter, group: &Group, block: Block, left: usize, top: usize) {
    let style: Style = match block.occupancy {
        Occupancy::Used => painter.view.theme.faint(),
        Occupancy::Free => painter.view.theme.free(),
    };
    let right = left + group.columns() - 1;
    let open = ["╌", " ", "╌"];
    let left_edge = if group.extent.start == block.extent.start {
        ["╭", "┆", "╰"]
    } else {
        open
    };
    let right_edge = if group.extent.end() >= block.extent.end() {
        ["╮", "┆", "╯"]
    } else {
        open
    };
    for (line, between) in open.into_iter().enumerate() {
        let pen = painter.pen.at(left, top + line).put(left_edge[line], style);
        pen.fill(left + EDGE..right, between, style)
            .put(right_edge[line], style);
    }
}

fn paint_cell(painter: &mut Painter, cell: &Cell, x: usize, top: usize) {
    let view = painter.view;
    let inner = cell.columns - 1;
    let is_selected = view.is_selected(cell.piece.extent);
    let place_style = match cell.touch {
        _ if is_selected => view.theme.selected(),
        Some(kind) => view.mark_style(kind),
        None => view.theme.accent(),
    };
    let pen = &mut painter.pen;
    pen.at(x, top).put(&cell.place, place_style).at(x, top + 1);
    if let Some(owner) = cell.piece.owner.filter(|_| cell.piece.role == Role::Live) {
        pen.centred(&cell.text, inner, cell.style);
        let edge = if view.is_shown_contested(&cell.piece) {
            cell.style
        } else {
            view.theme.owner_edge(owner.name)
        };
        pen.column(x)
            .put("[", edge)
            .column(x + inner - 1)
            .put("]", edge);
    } else {
        pen.put(format!("{:inner$}", cell.text), cell.style);
    }
    pen.at(x, top + 2);
    if let Some(kind) = cell.touch {
        pen.put(
            if kind == AccessKind::Write {
                "●"
            } else {
                "○"
            },
            view.mark_style(kind),
        );
    }
    pen.put(&cell.name, PLAIN.italic());
    let area = painter.pen.rect(x, top, inner, BOX_LINES);
    painter
        .ends
        .add_bytes(cell.piece.extent, area, Sides::AboveOrBelow);
    painter.spot(
        painter.pen.rect(x, top, cell.columns, BOX_LINES),
        cell.piece.extent.start,
    );
}

/// The variables that point to the start of a cell.
fn paint_pointers(painter: &mut Painter, cell: &Cell, x: usize, y: usize) {
    let View { scene, theme, .. } = painter.view;
    let mut lead = "↑";
    painter.pen.at(x, y);
    for field in &scene.fields {
        // One that starts a chain has an arrow.
        let is_root = scene.outline.chains().any(|chain| chain.name == field.name);
        if !is_root && field.value == Value::Pointer(cell.piece.extent.start) {
            let style = if scene.old_value(field).is_some() {
                theme.write()
            } else {
                theme.accent()
            };
            painter.pen.put(format!("{lead}{}", field.name), style);
            lead = " ";
        }
    }
}
