//! The regions, one under another, scrolled so that the action stays in sight.
//!
//! How much fits is found by rehearsal: the regions are painted with a pen that leaves no ink.

use ratatui::buffer::Buffer;

use super::ends::Ends;
use super::headings::{self, Spacing};
use super::painter::Painter;
use super::room::{Lanes, Room};
use super::rows::Rows;
use super::tiles::TileShape;
use super::view::View;
use crate::memory::{Extent, Size};
use crate::view::pen::Pen;
use crate::view::scene::Detail;

const TALL_TILES_FROM_ROWS: usize = 14;
/// A ring has taken its rows already, and has only one region.
const TALL_TILES_UNDER_RING_FROM_ROWS: usize = 7;
/// From this height, even tight regions have a gap between them.
const GAPS_FROM_ROWS: usize = 15;
/// With fewer rows, a pool that scrolls has none to spare for arrows.
const LANES_FROM_ROWS: usize = 5;
/// What a region's heading usually takes.
const HEADING_ROWS: usize = 2;

/// The first thing shown: an index into the scene's regions, and an offset in that region.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Anchor {
    region: usize,
    offset: Size,
}

/// What came into sight, painting from an anchor.
#[derive(Default)]
pub struct Shown {
    pub anchor: Anchor,
    /// The bytes of regions that are in sight, and those that are hidden on each side.
    pub bytes: Size,
    pub above: Size,
    pub below: Size,
    has_followed: bool,
    reaches_end: bool,
}

pub struct Body<'a> {
    view: View<'a>,
    room: Room,
    tile_shape: TileShape,
    lanes: Lanes,
    shows_all: bool,
}

impl Lanes {
    /// As many of these as the allocator has a use for.
    fn for_view(view: View, above: usize, below: usize) -> Self {
        let scene = view.scene;
        let Some(first) = scene.regions.first().filter(|_| view.has_links()) else {
            return Self::default();
        };
        let inside = &scene.detail(first.extent).view;
        let has_boxes = scene.machine().traits().is_inferred || !inside.blocks.is_empty();
        if has_boxes || inside.chain.is_some() || scene.outline.queue.is_some() {
            Self { above, below }
        } else if inside.grid().is_some() {
            // A heading with no fields is nearly a lane.
            Self {
                above: above.saturating_sub(1),
                below,
            }
        } else {
            // And so is a line of marks.
            Self {
                above: 0,
                below: below.saturating_sub(1),
            }
        }
    }
}

impl<'a> Body<'a> {
    /// Takes the largest tiles and the most lanes for arrows with which every region is seen whole,
    /// or else the smallest.
    pub fn new(view: View<'a>, room: Room) -> Self {
        let tall_from_rows = match view.scene.outline.queue {
            Some(_) => TALL_TILES_UNDER_RING_FROM_ROWS,
            None => TALL_TILES_FROM_ROWS,
        };
        let lanes = |above, below| Lanes::for_view(view, above, below);
        let choices = [
            (TileShape::Tall, lanes(2, 3)),
            (TileShape::Tall, lanes(1, 2)),
            (TileShape::Captioned, lanes(1, 2)),
            (TileShape::Captioned, lanes(1, 1)),
            (TileShape::Bare, lanes(1, 2)),
            (TileShape::Bare, lanes(1, 1)),
            (TileShape::Bare, lanes(0, 1)),
        ];
        let least = usize::from(room.rows >= LANES_FROM_ROWS);
        let scrolling = Self::with(
            view,
            room,
            TileShape::Bare,
            lanes(least, least + usize::from(room.is_tall())),
        );
        // Most large pools are turned down here, at the cost of one rehearsal.
        let (shape, tightest) = choices[choices.len() - 1];
        if !Self::with(view, room, shape, tightest).shows_all {
            return scrolling;
        }
        let allowed = choices
            .into_iter()
            .filter(|(shape, _)| *shape != TileShape::Tall || room.rows >= tall_from_rows);
        let mut bodies = allowed.map(|(shape, lanes)| Self::with(view, room, shape, lanes));
        bodies.find(|body| body.shows_all).unwrap_or(scrolling)
    }

    fn with(view: View<'a>, room: Room, tile_shape: TileShape, lanes: Lanes) -> Self {
        let mut body = Self {
            view,
            room,
            tile_shape,
            lanes,
            shows_all: false,
        };
        body.shows_all = body.rehearse(Anchor::default()).reaches_end;
        body
    }

    /// Whether every region is seen whole.
    pub fn shows_all(&self) -> bool {
        self.shows_all
    }

    /// Paints from the pen's row on, and leaves the pen under what it painted.
    pub fn paint(&self, painter: &mut Painter, old_anchor: Anchor) -> Shown {
        let anchor = self.scroll(old_anchor);
        let top = painter.pen.y;
        let mut inner = Painter {
            view: self.view,
            pen: painter.pen.part(0, top, self.room.columns, self.room.rows),
            spots: painter.spots,
            ends: painter.ends,
        };
        let shown = self.paint_from(&mut inner, anchor);
        let used_rows = inner.pen.y.min(self.room.rows);
        painter.pen.at(0, top + used_rows);
        shown
    }

    fn rehearse(&self, anchor: Anchor) -> Shown {
        let mut nowhere = Buffer::default();
        let mut painter = Painter {
            view: self.view,
            pen: Pen::dry(&mut nowhere, self.room.columns, self.room.rows),
            spots: &mut Vec::new(),
            ends: &mut Ends::default(),
        };
        self.paint_from(&mut painter, anchor)
    }

    /// Where to start: at the old anchor, for as long as that shows the followed address.
    fn scroll(&self, old: Anchor) -> Anchor {
        if self.shows_all {
            return Anchor::default();
        }
        let old_region = self.view.scene.regions.get(old.region);
        let is_old_valid = old_region.is_some_and(|region| old.offset < region.extent.len);
        let anchor = match self.followed_place() {
            None if is_old_valid => return old,
            None => return Anchor::default(),
            Some(_) if is_old_valid && self.rehearse(old).has_followed => old,
            Some(place) => self.anchor_before(place),
        };
        self.without_spare_rows(anchor)
    }

    fn followed_place(&self) -> Option<Anchor> {
        let scene = self.view.scene;
        let at = self.view.follow?;
        let region = scene.region_index(at)?;
        let extent = scene.regions[region].extent;
        let offset = (at - extent.start).min(extent.len - Size(1));
        Some(Anchor { region, offset })
    }

    /// An anchor that shows `place` with its region from the start, or else halfway down.
    fn anchor_before(&self, place: Anchor) -> Anchor {
        let region = self.view.scene.regions[place.region].extent;
        let detail = self.view.scene.detail(region);
        let rows = self.rows_of(region, &detail);
        let rows_in_sight = self
            .room
            .rows
            .saturating_sub(HEADING_ROWS + self.lanes.above)
            / rows.lines();
        let earlier = rows.start_before(self.view, region.start + place.offset, rows_in_sight / 2);
        for offset in [Size::ZERO, earlier - region.start] {
            let anchor = Anchor { offset, ..place };
            if self.rehearse(anchor).has_followed {
                return anchor;
            }
        }
        place
    }

    /// At the end of the pool, rows that are left over go to the regions before.
    fn without_spare_rows(&self, mut anchor: Anchor) -> Anchor {
        while anchor.region > 0 && anchor.offset == Size::ZERO {
            let earlier = Anchor {
                region: anchor.region - 1,
                offset: Size::ZERO,
            };
            if !self.rehearse(earlier).reaches_end {
                break;
            }
            anchor = earlier;
        }
        anchor
    }

    fn paint_from(&self, painter: &mut Painter, anchor: Anchor) -> Shown {
        let scene = self.view.scene;
        let skipped = scene.regions.iter().take(anchor.region);
        let mut shown = Shown {
            anchor,
            above: skipped.map(|region| region.extent.len).sum(),
            reaches_end: scene.regions.is_empty(),
            ..Shown::default()
        };
        let mut last_group = None;
        for (index, drawn) in scene.regions.iter().enumerate().skip(anchor.region) {
            let (region, group) = (drawn.extent, drawn.group);
            let detail = scene.detail(region);
            let rows = self.rows_of(region, &detail);
            let is_first = index == anchor.region;
            if !is_first && painter.pen.rows_left() <= rows.least_lines() + self.lanes.above {
                // A region does not fit, but the titles of the groups that are left may.
                headings::paint_group_titles(painter, last_group.map_or(group, |last| last + 1));
                break;
            }
            if last_group != Some(group) {
                headings::paint_group(painter, group);
                last_group = Some(group);
            }
            // The heading of the only heap says little, and can cost a whole row of boxes.
            let is_heading_dear = scene.regions.len() == 1
                && scene.machine().traits().is_inferred
                && !painter.room().is_tall();
            if !is_heading_dear {
                headings::paint_region(painter, region, &detail.view, self.spacing());
            }

            painter.pen.y += self.lanes.above;
            let offset = if is_first { anchor.offset } else { Size::ZERO };
            let seen = rows.paint(painter, region.start + offset);
            painter.ends.seen.push(seen);
            shown.above += seen.start - region.start;
            shown.bytes += seen.len;
            shown.has_followed |= self.view.follow.is_some_and(|at| seen.contains(at));
            if seen.end() < region.end() {
                break;
            }
            shown.reaches_end = index + 1 == scene.regions.len();
            if self.has_gap_after(&rows) {
                painter.pen.y += 1;
            }
        }
        let all: Size = scene.regions.iter().map(|region| region.extent.len).sum();
        shown.below = all.saturating_sub(shown.above + shown.bytes);
        shown
    }

    fn rows_of<'d>(&self, region: Extent, detail: &'d Detail) -> Rows<'d> {
        Rows::choose(
            self.view,
            region,
            detail,
            self.room,
            self.tile_shape,
            self.lanes,
        )
    }

    fn spacing(&self) -> Spacing {
        match self.tile_shape {
            TileShape::Tall | TileShape::Captioned => Spacing::Airy,
            TileShape::Bare => Spacing::Tight,
        }
    }

    fn has_gap_after(&self, rows: &Rows) -> bool {
        let can_spare_a_row = self.spacing() == Spacing::Airy || self.room.rows >= GAPS_FROM_ROWS;
        can_spare_a_row && self.lanes.below == 0 && !rows.end_in_a_gap()
    }
}
