//! The picture of memory. It is painted when the state changes, and only copied when the screen is drawn.

mod body;
mod chains;
mod headings;
mod hex;
mod map;
mod ring;
mod spans;
mod units;

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;

pub use body::Anchor;
pub use hex::{HexRow, bytes_per_row};
pub use spans::pattern;

use super::pen::{BOLD, Pen};
use super::scene::{Scene, touch_on};
use super::theme::Theme;
use crate::allocators::layout::{Break, Field, Value};
use crate::engine::breaks_of;
use crate::memory::{AccessKind, Address, Extent, Size};
use crate::session::Catalog;
use crate::words::{clipped, counted, width};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Zoom {
    Bytes,
    Objects,
    /// A character for each unit, or for each 16 bytes.
    Cells,
    Map,
}

impl Zoom {
    pub const ALL: [(&str, Self); 4] = [
        ("bytes", Self::Bytes),
        ("objects", Self::Objects),
        ("cells", Self::Cells),
        ("map", Self::Map),
    ];
}

/// What to paint, and how.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub scene: &'a Scene,
    pub catalog: &'a Catalog,
    pub theme: Theme,
    pub zoom: Zoom,
    /// The selected byte, and the piece that holds it.
    pub cursor: Option<(Address, Extent)>,
    /// The address to keep in sight.
    pub follow: Option<Address>,
    /// The bytes to a column where objects differ in size.
    pub grain: Size,
}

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

/// A view, a pen, and a record of what can be clicked.
struct Painter<'a, 'p> {
    view: View<'a>,
    pen: Pen<'p>,
    spots: &'p mut Vec<(Rect, Address)>,
}

impl Picture {
    /// `anchor` is where the last picture started, which is kept if that still shows the action.
    pub fn paint(view: View, area: Rect, anchor: Anchor) -> Self {
        let (mut buffer, mut spots) = (Buffer::empty(area), Vec::new());
        let mut painter = Painter {
            view,
            pen: Pen::new(&mut buffer, area),
            spots: &mut spots,
        };
        painter.head();
        let foot = usize::from(!view.scene.fallbacks.is_empty());
        let mut rows = painter.pen.rows_left().saturating_sub(foot);
        let mut extent = body::Shown::default();
        if view.zoom == Zoom::Map {
            painter.map(rows);
        } else {
            let mut body = body::Body::new(view, painter.pen.width(), rows);
            if !body.fits && rows >= 7 && view.scene.mem().tally().reserved > Size(4096) {
                let strip = (rows / 12).max(1);
                painter.strip(strip);
                rows -= strip + usize::from(rows > 12);
                painter.pen.y += usize::from(body.height > 12);
                body = body::Body::new(view, painter.pen.width(), rows);
            }
            extent = body.paint(&mut painter, anchor);
        }
        painter.fallbacks();
        let used_rows = painter.pen.y;
        Self {
            buffer,
            spots,
            anchor: extent.anchor,
            hidden: extent.hidden,
            shown: extent.bytes,
            used_rows,
        }
    }

    pub fn address_at(&self, point: Position) -> Option<Address> {
        self.spots
            .iter()
            .rfind(|(spot, _)| spot.contains(point))
            .map(|(_, at)| *at)
    }
}

impl View<'_> {
    fn is_selected(&self, extent: Extent) -> bool {
        self.cursor.is_some_and(|(at, _)| extent.contains(at))
    }

    pub fn touch_style(&self, kind: AccessKind) -> Style {
        if kind == AccessKind::Write {
            self.theme.write()
        } else {
            self.theme.read()
        }
    }
}

impl Painter<'_, '_> {
    /// Makes what was just written, from column `x` on, select `at` when clicked.
    fn spot(&mut self, x: usize, at: Address) {
        self.spots.push((
            self.pen
                .rect(x, self.pen.y, self.pen.x.saturating_sub(x), 1),
            at,
        ));
    }

    /// What stays in sight however the regions scroll.
    fn head(&mut self) {
        let scene = self.view.scene;
        let is_roomy = self.pen.height() >= 16;
        let is_grouped = scene
            .outline
            .groups
            .iter()
            .any(|group| !group.title.is_empty());
        let mut fields = if is_grouped {
            Vec::new()
        } else {
            scene.machine().fields()
        };
        if let Some(list) = &scene.outline.list {
            let head = fields.remove(0);
            let style = if scene.old_value(&head).is_some() {
                self.view.theme.write()
            } else {
                self.view.theme.accent()
            };
            self.pen.put(head.name, style);
            self.chain(list, None, self.pen.width() / 2, true);
            self.pen.plain("    ");
        }
        self.fields(&fields, 0);
        for (name, value) in &scene.outline.figures {
            self.pen
                .make_room(name.len() + value.len() + 1, 0)
                .put(name, self.view.theme.accent())
                .plain(format!(" {value}"))
                .x += 3;
        }
        self.pen.newline();
        if !is_grouped && (is_roomy || scene.outline.queue.is_none()) {
            scene
                .outline
                .chains()
                .for_each(|chain| self.chain_line(chain, None, 0));
        }
        self.breaks(&breaks_of(scene.mem(), Some(&scene.outline), &[]));
        self.pen.y += usize::from(is_roomy);
        if let Some(queue) = scene
            .outline
            .queue
            .filter(|_| self.view.zoom == Zoom::Objects)
        {
            self.ring(queue, is_roomy);
        }
    }

    /// Fields in a row, with the old value of any that has just changed.
    fn fields(&mut self, fields: &[Field], indent: usize) {
        let View { scene, theme, .. } = self.view;
        for field in fields {
            let value = scene.show(field.value);
            let (value, style) = match (
                scene.old_value(field),
                field.at.and_then(|at| touch_on(&scene.touches(at), at)),
            ) {
                (Some(old), _) => (scene.change(old, field.value, "→"), theme.write()),
                (None, Some(kind)) => (value, self.view.touch_style(kind)),
                (None, None) => (value, BOLD),
            };
            let columns = field.name.len() + 1 + width(&value);
            // In a short pane a plain number of the allocator's own is not worth a line.
            let is_minor =
                field.at.is_none() && style == BOLD && matches!(field.value, Value::Number(_));
            if is_minor && self.pen.height() < 16 && columns > self.pen.columns_left() {
                continue;
            }
            let x = self.pen.make_room(columns, indent).x;
            let is_selected = field.at.is_some_and(|at| self.view.is_selected(at));
            self.pen
                .put(
                    &field.name,
                    if is_selected {
                        theme.selected()
                    } else {
                        theme.accent()
                    },
                )
                .plain(" ")
                .put(value, style);
            field.at.into_iter().for_each(|at| self.spot(x, at.start));
            self.pen.x += if self.pen.width() < 80 { 2 } else { 3 };
        }
    }

    fn breaks(&mut self, breaks: &[Break]) {
        if let Some(first) = breaks.first().filter(|_| self.view.scene.shows_breaks()) {
            let more = if breaks.len() > 1 {
                format!(" (and {})", counted(breaks.len() as u64 - 1, "more break"))
            } else {
                String::new()
            };
            let (top, rows) = (self.pen.y, 1 + usize::from(self.pen.height() > 10));
            let mut lines = self.pen.part(0, top, usize::MAX, rows);
            let used = lines
                .paragraph(&format!("✗ {}{more}", first.why), self.view.theme.bad())
                .y;
            self.spots
                .push((self.pen.rect(0, top, usize::MAX, used), first.at));
            self.pen.at(0, top + used);
        }
    }

    /// The newest of the objects that the system heap serves.
    fn fallbacks(&mut self) {
        let View {
            scene,
            theme,
            catalog,
            ..
        } = self.view;
        let counters = scene.machine().counters();
        if scene.fallbacks.is_empty() {
            return;
        }
        let (count, bytes) = (
            counters.live_objects - counters.pooled_objects,
            counters.live_bytes - counters.pooled_bytes,
        );
        let y = self.pen.y.min(self.pen.height().saturating_sub(1));
        self.pen
            .at(0, y)
            .put("heap", BOLD)
            .plain(format!("  {}, {bytes} ", counted(count, "fallback")));
        let tiles: Vec<String> = scene
            .fallbacks
            .iter()
            .map(|record| {
                format!(
                    "{} {}",
                    clipped(&catalog.name(record.name), 10),
                    record.size
                )
            })
            .collect();
        let last = scene
            .fallbacks
            .iter()
            .position(|record| self.view.is_selected(record.extent()))
            .unwrap_or(tiles.len() - 1);
        let mut room = self.pen.columns_left().saturating_sub(2);
        let fitting = tiles[..=last]
            .iter()
            .rev()
            .take_while(|tile| {
                room.checked_sub(width(tile) + 3)
                    .map(|left| room = left)
                    .is_some()
            })
            .count();
        let first = last + 1 - fitting;
        self.pen.plain(if first > 0 || count > tiles.len() as u64 {
            " …"
        } else {
            ""
        });
        for (record, tile) in scene.fallbacks.iter().zip(&tiles).skip(first) {
            let x = self.pen.x;
            self.pen.put(
                if self.view.is_selected(record.extent()) {
                    "▸"
                } else {
                    " "
                },
                theme.accent(),
            );
            self.pen
                .put("[", theme.owner_edge(record.name))
                .put(tile, theme.owner(record.name))
                .put("]", theme.owner_edge(record.name));
            self.spot(x, record.address);
        }
        self.pen.newline();
    }
}
