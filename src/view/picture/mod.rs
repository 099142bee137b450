//! The picture of memory. It is painted when the state changes, and only copied when the screen is
//! drawn.
//!
//! `layout` shows where its parts go, and `rows` chooses how the inside of a region is drawn. Each
//! part is a function that takes a `Painter`. `arrows` comes last, and joins what they have
//! painted.

mod arrows;
mod blocks;
mod body;
mod boxes;
mod breaks;
mod cells;
mod chains;
mod ends;
mod fallbacks;
mod fields;
mod head;
mod headings;
mod hex;
mod layout;
mod legend;
mod map;
mod marks;
mod painter;
mod ring;
mod room;
mod route;
mod rows;
mod scale;
mod spans;
#[cfg(test)]
mod tests;
mod tiles;
mod tree;
mod view;

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

pub use body::Anchor;
pub use hex::{HexRow, bytes_per_row};
pub use legend::{Symbol, symbols};
pub use spans::pattern;
pub use view::{Cursor, View, Zoom};

use super::pen::Pen;
use super::scene::{Scene, Tint};
use super::theme::Theme;
use crate::memory::{Address, Size};
use crate::session::Catalog;
use body::Shown;
use ends::Ends;
use layout::Layout;
use painter::Painter;
use room::Room;

#[derive(Default)]
pub struct Picture {
    pub buffer: Buffer,
    spots: Vec<(Rect, Address)>,
    pub anchor: Anchor,
    /// How much lies above and below what is shown.
    pub hidden: [Size; 2],
    /// The bytes of regions that are shown.
    pub shown: Size,
    /// The first row that nothing was drawn on.
    pub used_rows: usize,
}

impl Picture {
    /// `anchor` is where the last picture started, which is kept if that still shows the action.
    pub fn paint(view: View, area: Rect, anchor: Anchor) -> Self {
        let (mut picture, ends) = Self::without_arrows(view, area, anchor);
        if view.zoom == Zoom::Objects {
            arrows::paint(&mut picture.buffer, view, &ends);
        }
        picture
    }

    fn without_arrows(view: View, area: Rect, anchor: Anchor) -> (Self, Ends) {
        let mut buffer = Buffer::empty(area);
        let (mut spots, mut ends) = (Vec::new(), Ends::default());
        let margin = layout::margin(view, area.width).min(area.width);
        let inner = Rect {
            x: area.x + margin,
            width: area.width - margin,
            ..area
        };
        let mut painter = Painter {
            view,
            pen: Pen::new(&mut buffer, inner),
            spots: &mut spots,
            ends: &mut ends,
        };
        head::paint(&mut painter);
        let shown = paint_middle(&mut painter, anchor);
        fallbacks::paint(&mut painter);
        let used_rows = painter.pen.y;
        for &(y, name) in &ends.margin {
            buffer.set_stringn(area.x, y, name, margin.into(), view.theme.accent());
        }
        let picture = Self {
            buffer,
            spots,
            anchor: shown.anchor,
            hidden: [shown.above, shown.below],
            shown: shown.bytes,
            used_rows,
        };
        (picture, ends)
    }

    /// What a click selects. The spot that was painted last is on top.
    pub fn address_at(&self, point: Position) -> Option<Address> {
        let (_, at) = self.spots.iter().rfind(|(spot, _)| spot.contains(point))?;
        Some(*at)
    }
}

/// A picture by itself, for a report. It keeps `look_at` in sight, if that is in the heap.
pub fn thumbnail(
    scene: &Scene,
    catalog: &Catalog,
    theme: Theme,
    look_at: Option<Address>,
    (columns, rows): (u16, u16),
) -> Buffer {
    const GRAIN: Size = Size(4);
    let in_heap = look_at.filter(|&at| scene.mem().region(at).is_some());
    let view = View {
        scene,
        catalog,
        theme,
        zoom: Zoom::Objects,
        cursor: None,
        follow: in_heap.or(scene.subject()),
        grain: GRAIN,
        tint: Tint::Fullness,
    };
    Picture::paint(view, Rect::new(0, 0, columns, rows), Anchor::default()).buffer
}

/// Fills the rows between the head and the fallbacks.
fn paint_middle(painter: &mut Painter, anchor: Anchor) -> Shown {
    let kept_rows = fallbacks::rows(painter.view.scene);
    let room = Room {
        columns: painter.pen.width(),
        rows: painter.pen.rows_left().saturating_sub(kept_rows),
    };
    match Layout::choose(painter.view, room) {
        Layout::Regions(body) => body.paint(painter, anchor),
        Layout::Excerpt { strip, body } => {
            map::paint_strip(painter, strip.rows);
            painter.pen.y += strip.gap;
            body.paint(painter, anchor)
        }
        Layout::Map => {
            map::paint(painter, room.rows);
            Shown::default()
        }
    }
}
