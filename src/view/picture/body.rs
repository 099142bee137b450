//! The regions, one under another, scrolled so that the action stays in sight.

use super::units::Tiles;
use super::{HexRow, Painter, View, Zoom, bytes_per_row};
use crate::memory::{Address, Extent, Size};
use crate::view::pen::Pen;
use crate::view::scene::{Detail, Piece, Role};

/// The columns that a row's offset takes.
pub const GUTTER: usize = 7;

/// The first thing shown: an index into the scene's regions, and an offset in that region.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Anchor {
    region: usize,
    offset: Size,
}

#[derive(Default)]
pub struct Shown {
    pub anchor: Anchor,
    pub hidden: [Size; 2],
    pub bytes: Size,
    has_target: bool,
    reaches_end: bool,
}

#[derive(Clone, Copy)]
enum Style {
    Tiles(Tiles),
    /// The bytes to a column, and whether there are labels and a line of marks.
    Spans(Size, bool),
    Hex,
}

/// How one region is cut into rows.
#[derive(Clone, Copy)]
struct Rows {
    bytes: Extent,
    per_row: Size,
    lines: usize,
    style: Style,
}

#[derive(Clone, Copy)]
pub struct Body<'a> {
    view: View<'a>,
    width: usize,
    pub height: usize,
    /// The lines of a row of tiles: 2, 3 with captions, or 5 for tall tiles. Above 2, regions get a gap too.
    tile_lines: usize,
    /// Whether every region is seen whole.
    pub fits: bool,
}

impl<'a> Body<'a> {
    pub fn new(view: View<'a>, width: usize, height: usize) -> Self {
        let with = |tile_lines| {
            let body = Self {
                view,
                width,
                height,
                tile_lines,
                fits: false,
            };
            Self {
                fits: body.rehearse(Anchor::default()).reaches_end,
                ..body
            }
        };
        [5, 3]
            .into_iter()
            .filter(|&lines| {
                lines == 3
                    || height
                        >= if view.scene.outline.queue.is_some() {
                            7
                        } else {
                            14
                        }
            })
            .map(with)
            .find(|body| body.fits)
            .unwrap_or_else(|| with(2))
    }

    pub fn paint(&self, painter: &mut Painter, anchor: Anchor) -> Shown {
        let anchor = if self.fits {
            Anchor::default()
        } else {
            self.follow(anchor)
        };
        let top = painter.pen.y;
        let pen = painter.pen.part(0, top, self.width, self.height);
        let mut inner = Painter {
            view: self.view,
            pen,
            spots: painter.spots,
        };
        let shown = self.run(&mut inner, anchor, true);
        let used = inner.pen.y.min(self.height);
        painter.pen.at(0, top + used);
        shown
    }

    /// Lays the rows out without drawing their contents.
    fn rehearse(&self, anchor: Anchor) -> Shown {
        let mut nowhere = ratatui::buffer::Buffer::default();
        self.run(
            &mut Painter {
                view: self.view,
                pen: Pen::dry(&mut nowhere, self.width, self.height),
                spots: &mut Vec::new(),
            },
            anchor,
            false,
        )
    }

    /// The old anchor if it still shows the target, and otherwise one that shows a little before the target too.
    fn follow(&self, old: Anchor) -> Anchor {
        let scene = self.view.scene;
        let is_valid = scene
            .regions
            .get(old.region)
            .is_some_and(|(region, _)| old.offset < region.len);
        let Some((target, region)) = self
            .view
            .follow
            .and_then(|at| Some((at, scene.region_index(at)?)))
        else {
            return if is_valid { old } else { Anchor::default() };
        };
        let extent = scene.regions[region].0;
        let (rows, offset) = (
            self.rows(extent, &scene.detail(extent)),
            (target - extent.start).min(extent.len - Size(1)),
        );
        let context = rows.per_row * (self.height.saturating_sub(2) / rows.lines / 2) as u64;
        let starts = [Size::ZERO, offset.saturating_sub(context), offset]
            .map(|offset| Anchor { region, offset });
        let mut candidates = is_valid.then_some(old).into_iter().chain(starts);
        let mut anchor = candidates
            .find(|&anchor| self.rehearse(anchor).has_target)
            .unwrap_or(starts[2]);
        // At the end of the pool, room that is left over goes to the regions before.
        while anchor.region > 0
            && anchor.offset == Size::ZERO
            && self
                .rehearse(Anchor {
                    region: anchor.region - 1,
                    ..anchor
                })
                .reaches_end
        {
            anchor.region -= 1;
        }
        anchor
    }

    fn rows(&self, region: Extent, detail: &Detail) -> Rows {
        let columns = self.width.saturating_sub(GUTTER).max(8) as u64 / 8 * 8;
        let (bytes, per_row, lines, style) = match (self.view.zoom, detail.view.grid()) {
            (Zoom::Bytes, _) => (
                region,
                bytes_per_row(self.width.saturating_sub(12)),
                1,
                Style::Hex,
            ),
            (Zoom::Objects, Some((units, grid))) => {
                let tiles = Tiles::new(self.width, units.len / grid.stride, self.tile_lines);
                (
                    units,
                    grid.stride * tiles.per_row as u64,
                    tiles.lines,
                    Style::Tiles(tiles),
                )
            }
            (Zoom::Objects, None) => (
                region,
                self.view.grain * columns,
                2,
                Style::Spans(self.view.grain, true),
            ),
            (_, Some((units, grid))) => (
                units,
                grid.stride * columns,
                1,
                Style::Spans(grid.stride, false),
            ),
            (_, None) => (region, Size(16) * columns, 1, Style::Spans(Size(16), false)),
        };
        Rows {
            bytes,
            per_row,
            lines,
            style,
        }
    }

    fn run(&self, painter: &mut Painter, anchor: Anchor, draws: bool) -> Shown {
        let scene = self.view.scene;
        let above: Size = scene
            .regions
            .iter()
            .take(anchor.region)
            .map(|(region, _)| region.len)
            .sum();
        let mut shown = Shown {
            anchor,
            ..Shown::default()
        };
        shown.hidden[0] = above;
        let mut last_group = None;
        for (index, &(region, group)) in scene.regions.iter().enumerate().skip(anchor.region) {
            let detail = scene.detail(region);
            let rows = self.rows(region, &detail);
            if painter.pen.rows_left() <= rows.lines && index > anchor.region {
                // There is no room for a region, but there may be for the names of the groups that are left.
                painter.group_names(last_group.map_or(group, |last: usize| last + 1));
                break;
            }
            if last_group.replace(group) != Some(group) {
                painter.group_heading(group);
            }
            painter.region_heading(region, &detail, self.tile_lines > 2);
            let skipped = if index == anchor.region {
                (region.start + anchor.offset).max(rows.bytes.start) - rows.bytes.start
            } else {
                Size::ZERO
            };
            let start = rows.bytes.start + rows.per_row * (skipped / rows.per_row);
            let end = self.run_rows(painter, &detail, rows, start, draws);
            let seen = if start == rows.bytes.start {
                region.start
            } else {
                start
            }
            .up_to(if end < rows.bytes.end() {
                end
            } else {
                region.end()
            });
            shown.hidden[0] += seen.start - region.start;
            shown.bytes += seen.len;
            shown.has_target |= self.view.follow.is_some_and(|at| seen.contains(at));
            if end < rows.bytes.end() {
                break;
            }
            shown.reaches_end = index + 1 == scene.regions.len();
            painter.pen.y += usize::from(
                !matches!(rows.style, Style::Spans(_, true))
                    && (self.tile_lines > 2 || self.height > 14),
            );
        }
        shown.reaches_end |= scene.regions.is_empty();
        shown.hidden[1] = scene
            .mem()
            .tally()
            .reserved
            .saturating_sub(shown.hidden[0] + shown.bytes);
        shown
    }

    /// Returns the address after the last row that there was room for.
    fn run_rows(
        &self,
        painter: &mut Painter,
        detail: &Detail,
        rows: Rows,
        mut at: Address,
        draws: bool,
    ) -> Address {
        let (mut window, mut pieces) = (Extent::default(), Vec::<Piece>::new());
        while at < rows.bytes.end() && painter.pen.rows_left() >= rows.lines {
            let row = at.extent(rows.per_row).clip(rows.bytes);
            if !window.contains(at) && (draws || matches!(rows.style, Style::Spans(..))) {
                window = at
                    .extent(rows.per_row * (painter.pen.rows_left() / rows.lines) as u64)
                    .clip(rows.bytes);
                pieces = self.view.scene.pieces(detail, window);
            }
            let here: Vec<Piece> = pieces
                .iter()
                .filter(|piece| piece.extent.intersects(row))
                .copied()
                .collect();
            let top = painter.pen.y;
            // The untouched end of a region has said all that there is to say on its first row.
            if let (Style::Spans(..), [piece]) = (rows.style, &here[..])
                && piece.extent.start < at
                && matches!(piece.role, Role::Fresh | Role::Abandoned)
                && piece.extent.end() >= rows.bytes.end()
                && piece.unit.is_none()
            {
                return rows.bytes.end();
            }
            // Rows that lie wholly inside one piece are folded into one line.
            let folded = match (rows.style, &here[..]) {
                (Style::Spans(..), [piece]) if piece.extent.start < at => {
                    (piece.extent.end().min(rows.bytes.end()) - at).0
                }
                _ => 0,
            };
            if folded >= 2 * rows.per_row.0 {
                let is_last = at + Size(folded) == rows.bytes.end();
                let len = if is_last {
                    Size(folded)
                } else {
                    rows.per_row * (folded / rows.per_row.0)
                };
                painter.folded_row(at.extent(len), &here[0]);
                painter.pen.at(0, top + 1);
                at = at + len;
                continue;
            }
            match rows.style {
                _ if !draws => {}
                Style::Tiles(tiles) => painter.unit_row(tiles, detail, row, &here),
                Style::Spans(grain, is_labelled) => {
                    painter.span_row(row, grain, is_labelled, &here)
                }
                Style::Hex => HexRow {
                    view: self.view,
                    row,
                    pieces: &here,
                }
                .paint(&mut painter.pen, painter.spots, true),
            }
            painter.pen.at(0, top + rows.lines);
            at = row.end();
        }
        at
    }
}
