//! Equal units, as tiles that show an owner or a link.
//!
//! ```text
//!  Tall               Captioned          Bare
//!    0       1          0       1          0       1
//! ▄▄▄▄▄▄▄ ╭─────╮    [  a  ] ( →2  )    [  a  ] ( →2  )
//! [  a  ] │ →2  │     12/16    1st
//! ▀▀▀▀▀▀▀ ╰─────╯
//!  12/16    1st
//! ```

use ratatui::style::Style;

use super::ends::Sides;
use super::marks::touch_mark;
use super::painter::Painter;
use super::view::View;
use crate::allocators::layout::{ChainEnd, Grid, Value};
use crate::memory::{AccessKind, Extent, Size};
use crate::view::pen::{BOLD, PLAIN, Pen};
use crate::view::scene::{Detail, Piece, Role, Scene};
use crate::words::{abridged, clipped, width};

const GAP: usize = 1;
/// One on each side of a tile's text.
const EDGES: usize = 2;
const USUAL_PER_ROW: usize = 8;
/// A block of up to this many units is put on one row if it can be, and has wider tiles.
const SMALL_BLOCK: u64 = 16;
const LEAST_PITCH: usize = 8;
const MOST_PITCH: usize = 9;
const MOST_PITCH_IN_SMALL_BLOCK: usize = 17;
/// Rows of at least this many tiles are cut to an even number, which is easier to count in.
const EVEN_FROM_TILES: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TileShape {
    Tall,
    Captioned,
    Bare,
}

impl TileShape {
    pub fn lines(self) -> usize {
        match self {
            Self::Tall => 5,
            Self::Captioned => 3,
            Self::Bare => 2,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Tiles {
    grid: Grid,
    pub shape: TileShape,
    /// The columns from one tile to the next.
    pitch: usize,
    per_row: usize,
}

/// The middle line of a tile.
struct Face {
    text: String,
    style: Style,
    edges: [&'static str; 2],
    edge_style: Style,
}

impl Tiles {
    /// Tiles are as wide as lets eight, or a small block's all, fill a row.
    pub fn new(grid: Grid, units: u64, columns: usize, shape: TileShape) -> Self {
        // The last tile of a row needs no gap after it.
        let room = columns + GAP;
        let mut wanted = USUAL_PER_ROW;
        let mut most_pitch = MOST_PITCH;
        if units <= SMALL_BLOCK {
            most_pitch = MOST_PITCH_IN_SMALL_BLOCK;
            if units as usize * LEAST_PITCH <= room {
                wanted = wanted.max(units as usize);
            }
        }
        let pitch = (room / wanted).clamp(LEAST_PITCH, most_pitch);
        let mut per_row = (room / pitch).max(1);
        if (per_row as u64) < units && per_row >= EVEN_FROM_TILES {
            per_row -= per_row % 2;
        }
        Self {
            grid,
            shape,
            pitch,
            per_row,
        }
    }

    pub fn bytes_per_row(self) -> Size {
        self.grid.stride * self.per_row as u64
    }

    fn columns(self) -> usize {
        self.pitch - GAP
    }

    fn text_columns(self) -> usize {
        self.columns() - EDGES
    }

    pub fn paint_row(self, painter: &mut Painter, detail: &Detail, row: Extent, pieces: &[Piece]) {
        let view = painter.view;
        let top = painter.pen.y;
        let touches = view.scene.touches(row);
        if view.scene.outline.queue.is_some() {
            painter.name_row(top, "node");
        }
        for (index, piece) in pieces.iter().enumerate() {
            let x = index * self.pitch;
            let touch = touches.on(piece.payload());
            let mut face = Face::of(view, piece, detail, touch, self.text_columns());
            if let Some(turn) = self.turn_in_queue(view, piece) {
                face.text = turn;
            }

            let pen = &mut painter.pen;
            self.paint_number(pen.at(x, top), view, piece, touch);
            pen.at(x, top + 1);
            match self.shape {
                TileShape::Tall => self.paint_tall(pen, view, piece, face),
                TileShape::Captioned | TileShape::Bare => face.paint(pen, self.text_columns()),
            }
            if self.shape != TileShape::Bare {
                self.paint_caption(pen.at(x, pen.y + 1), view, piece);
            }
            let rows = if self.shape == TileShape::Tall { 3 } else { 1 };
            let tile = pen.rect(x, top + 1, self.columns(), rows);
            let area = pen.rect(x, top, self.pitch, self.shape.lines());
            painter.ends.add_bytes(piece.payload(), tile, Sides::Tile);
            painter.spot(area, piece.extent.start);
        }
    }

    /// A queue's free node has no link to show, so where there is no caption it shows its turn.
    fn turn_in_queue(self, view: View, piece: &Piece) -> Option<String> {
        let has_face_to_spare = self.shape == TileShape::Bare
            && view.scene.outline.queue.is_some()
            && piece.role == Role::Free;
        let turn = ordinal(piece.rank? + 1);
        (has_face_to_spare && width(&turn) <= self.text_columns()).then_some(turn)
    }

    fn paint_number(self, pen: &mut Pen, view: View, piece: &Piece, touch: Option<AccessKind>) {
        let number = piece.unit.map_or(0, |unit| unit.number);
        let (mut label, mut style) = match touch {
            Some(kind) => (
                format!("{number}{}", touch_mark(kind)),
                view.mark_style(kind),
            ),
            None => (number.to_string(), PLAIN),
        };
        if view.is_selected(piece.extent) {
            label = format!("»{label}");
            style = view.theme.selected();
        }
        // It stands just left of the middle, where arrows land, with room for its mark.
        let digits = number.to_string().len();
        let indent = (self.columns() / 2).saturating_sub(digits + 1).max(1);
        let indent = indent - usize::from(label.starts_with('»'));
        pen.x += indent.min(self.columns().saturating_sub(width(&label)));
        pen.put(clipped(&label, self.columns()), style);
    }

    /// A live unit is a solid block, and any other is an empty box. Ends on the lower lid.
    fn paint_tall(self, pen: &mut Pen, view: View, piece: &Piece, mut face: Face) {
        let [upper_lid, lower_lid] = if piece.owner.is_some() {
            ["▄", "▀"].map(|half| half.repeat(self.columns()))
        } else {
            if piece.role == Role::Moving {
                face.text = format!("‹ {} ›", face.text);
            }
            face.edges = ["│", "│"];
            face.edge_style = match piece.role {
                Role::Free | Role::Moving => face.edge_style.not_bold(),
                _ => view.theme.faint(),
            };
            let line = "─".repeat(self.text_columns());
            [format!("╭{line}╮"), format!("╰{line}╯")]
        };
        let ink = face.edge_style.fg.map_or(PLAIN, |colour| PLAIN.fg(colour));
        let x = pen.x;
        pen.put(upper_lid, ink);
        face.paint(pen.at(x, pen.y + 1), self.text_columns());
        pen.at(x, pen.y + 1).put(lower_lid, ink);
    }

    /// Under a live unit, how much of it was asked for, unless all. Under a free one, its turn in
    /// the chain.
    fn paint_caption(self, pen: &mut Pen, view: View, piece: &Piece) {
        if let (Some(owner), Some(unit)) = (piece.owner, piece.unit) {
            if owner.size != unit.grid.payload {
                let asked = format!("{}/{}", owner.size.0, unit.grid.payload.0);
                pen.centred(&asked, self.columns(), PLAIN);
            }
        } else if let (None, Some(rank)) = (piece.owner, piece.rank) {
            pen.put(
                clipped(&ordinal(rank + 1), self.columns()),
                view.theme.free(),
            );
        }
    }
}

impl Face {
    fn of(
        view: View,
        piece: &Piece,
        detail: &Detail,
        touch: Option<AccessKind>,
        columns: usize,
    ) -> Self {
        let theme = view.theme;
        match piece.owner {
            Some(_) if view.is_shown_contested(piece) => Self {
                text: view.holder_names(piece),
                style: theme.contested(),
                edges: ["✗", "]"],
                edge_style: theme.contested(),
            },
            Some(owner) => Self {
                text: abridged(&view.catalog.name(owner.name), columns),
                style: theme.owner(owner.name),
                edges: ["[", "]"],
                edge_style: theme.owner_edge(owner.name),
            },
            None if piece.role == Role::Fresh => Self {
                text: "·".repeat(columns),
                style: theme.faint(),
                edges: [" ", " "],
                edge_style: PLAIN,
            },
            None if piece.role == Role::Adrift => Self {
                text: "?".into(),
                style: BOLD,
                edges: ["{", "}"],
                edge_style: theme.faint(),
            },
            None if piece.role == Role::Moving => Self {
                text: match view.scene.has_written_link(piece.extent.start)
                    && view
                        .scene
                        .frame
                        .before
                        .mem()
                        .region(piece.extent.start)
                        .is_some()
                {
                    true => Link::of(view.scene, piece, detail).text,
                    false => "p".into(),
                },
                style: theme.write(),
                edges: ["‹", "›"],
                edge_style: theme.write(),
            },
            None => Self::of_free(view, piece, detail, touch),
        }
    }

    fn of_free(view: View, piece: &Piece, detail: &Detail, touch: Option<AccessKind>) -> Self {
        let link = Link::of(view.scene, piece, detail);
        let style = match touch {
            _ if link.is_broken => view.theme.bad(),
            Some(kind) => view.mark_style(kind),
            None => view.theme.free(),
        };
        let mark = if link.is_broken { "✗" } else { "" };
        let is_free = piece.role == Role::Free;
        Self {
            text: format!("{mark}{}", link.text),
            style: if is_free { style.bold() } else { style },
            edges: ["(", ")"],
            edge_style: style,
        }
    }

    fn paint(&self, pen: &mut Pen, text_columns: usize) {
        let [left, right] = self.edges;
        pen.put(left, self.edge_style)
            .centred(&self.text, text_columns, self.style)
            .put(right, self.edge_style);
    }
}

/// A free unit's link, as its bytes give it.
struct Link {
    text: String,
    is_broken: bool,
}

impl Link {
    fn of(scene: &Scene, piece: &Piece, detail: &Detail) -> Self {
        let Some(field) = scene.machine().traits().free_fields.first() else {
            return Self {
                text: "free".into(),
                is_broken: false,
            };
        };
        let at = piece.extent.start;
        let mut chains = detail.view.chain.iter().chain(scene.outline.chains());
        let ended_here = chains.find(|chain| chain.nodes.last().is_some_and(|it| it.start == at));
        let end = ended_here.map(|chain| chain.end);
        let home = scene.mem().region(at).map(|region| region.extent);
        let text = match field.read(scene.mem(), at).value {
            _ if end == Some(ChainEnd::Counted) => "end".into(),
            Value::Pointer(to) if to.is_null() => "null".into(),
            Value::Pointer(to) => format!("→{}", scene.short_name(to, home)),
            Value::Number(to) => format!("→{to}"),
            size @ Value::Size { .. } => scene.show(size),
        };
        let ends_badly = matches!(end, Some(ChainEnd::Loop(_) | ChainEnd::Stray(_)));
        Self {
            text,
            is_broken: ends_badly && scene.shows_breaks(),
        }
    }
}

fn ordinal(number: usize) -> String {
    let is_teen = (11..=19).contains(&(number % 100));
    let suffix = match number % 10 {
        1 if !is_teen => "st",
        2 if !is_teen => "nd",
        3 if !is_teen => "rd",
        _ => "th",
    };
    format!("{number}{suffix}")
}
