//! Blocks that lie end to end. Each is one thing, between two edges, and shows its tags' values.
//!
//! ```text
//! ╔0x10══════════════════╦0x40═══════════════════════════╗      with lids
//! ║48 used┆[ a 20 ]░░┆48 ║96 free┆next prev ╌╌╌╌╌╌╌╌┆96  ║
//! ╚══════════════════════╩═══════●═══════════════════════╝
//! ```

use ratatui::style::Style;

use super::cells::{LONGEST_NAME, LONGEST_TEXT};
use super::ends::Sides;
use super::marks::touch_mark;
use super::painter::Painter;
use super::spans::pattern;
use super::tiles::TileShape;
use super::view::View;
use crate::allocators::layout::{Block, Holder, Occupancy, Value};
use crate::memory::{Address, Extent, Size, Word};
use crate::view::pen::{BOLD, PLAIN};
use crate::view::scene::{Detail, Piece, Role};
use crate::words::{abridged, clipped, width};

/// A payload is drawn to this many times the picture's grain, up to a third of a row.
const COARSENESS: u64 = 3;
const MOST_OF_ROW: usize = 3;
const EDGE: &str = "║";
const DIVIDER: &str = "┆";

#[derive(Clone, Copy)]
pub struct Blocks {
    columns: usize,
    grain: Size,
    has_lids: bool,
    lanes: usize,
}

/// Some of a block's bytes, as they are shown.
struct Part {
    extent: Extent,
    runs: Vec<(String, Style)>,
    /// Whether a divider comes before it.
    is_apart: bool,
}

impl Part {
    fn new(extent: Extent, text: String, style: Style) -> Self {
        Self {
            extent,
            runs: vec![(text, style)],
            is_apart: true,
        }
    }

    fn columns(&self) -> usize {
        self.runs.iter().map(|(text, _)| width(text)).sum()
    }
}

/// A block, or bytes that are in none.
struct Drawn {
    extent: Extent,
    block: Option<Block>,
    /// Its address, which is that of its payload.
    known_as: Address,
    parts: Vec<Part>,
}

impl Drawn {
    /// Without the edge after it, which is the next one's.
    fn columns(&self) -> usize {
        self.parts.iter().map(|part| 1 + part.columns()).sum()
    }
}

impl Blocks {
    pub fn new(columns: usize, grain: Size, shape: TileShape, lanes: usize) -> Self {
        Self {
            columns,
            grain,
            has_lids: shape != TileShape::Bare,
            lanes,
        }
    }

    pub fn lines(self) -> usize {
        2 + usize::from(self.has_lids)
    }

    /// The block that holds `at`, or else its span.
    fn drawn_at(self, view: View, detail: &Detail, at: Address) -> Option<Drawn> {
        let spans = &detail.view.spans;
        let span = spans.get(spans.partition_point(|span| span.extent.end() <= at))?;
        let block = detail.view.block_at(at);
        let extent = block.map_or(span.extent, |block| block.extent);
        let mut drawn = Drawn {
            extent,
            block,
            known_as: extent.start,
            parts: Vec::new(),
        };
        let pieces = view.scene.pieces(detail, extent);
        let has_tags = pieces.iter().any(|piece| piece.role.is_tag());
        for piece in pieces
            .iter()
            .filter(|piece| piece.extent.intersects(extent))
        {
            if piece.role.is_tag() {
                drawn.parts.push(tag_part(view, piece, block));
                continue;
            }
            if drawn.parts.len() <= 1 {
                drawn.known_as = piece.extent.start;
            }
            drawn
                .parts
                .extend(self.payload_parts(view, piece, !has_tags));
        }
        while drawn.parts.len() > 1 && drawn.columns() >= self.columns {
            drawn.parts.pop();
        }
        Some(drawn)
    }

    /// A block with no tags has to say its own size.
    fn payload_parts(self, view: View, piece: &Piece, says_size: bool) -> Vec<Part> {
        let scaled = (piece.extent.len / (self.grain * COARSENESS)) as usize;
        let columns = scaled.min(self.columns / MOST_OF_ROW);
        if piece.owner.is_some() {
            return vec![live_part(view, piece, columns, says_size)];
        }
        let (texture, style) = pattern(piece.role, view.theme);
        let mut parts = Vec::new();
        if says_size {
            let word = if piece.role == Role::Moving {
                ""
            } else {
                piece.role.word()
            };
            let label = format!("{} {word}", piece.extent.len.0);
            parts.push(Part::new(
                piece.extent,
                label.trim_end().into(),
                style.bold(),
            ));
        }
        let links = if piece.rank.is_some() {
            view.scene.fields_of(piece)
        } else {
            Vec::new()
        };
        for field in links {
            let part = Part::new(
                field.at.unwrap_or(piece.extent),
                field.name.into(),
                view.theme.free(),
            );
            parts.push(Part {
                is_apart: parts.len() == usize::from(says_size),
                ..part
            });
        }
        let used: usize = parts.iter().map(Part::columns).sum();
        let text = match piece.role {
            Role::Moving => format!("‹{:^1$}›", "in motion", columns.saturating_sub(used + 2)),
            Role::Table => String::new(),
            _ => texture.repeat(
                columns
                    .saturating_sub(used)
                    .max(usize::from(parts.is_empty()) * 3),
            ),
        };
        if !text.is_empty() {
            parts.push(Part {
                is_apart: parts.is_empty(),
                ..Part::new(piece.extent, text, style)
            });
        }
        parts
    }

    /// Where to start, so that about `rows` rows come before `at`, and in any case its neighbour.
    pub fn start_before(self, view: View, detail: &Detail, at: Address, rows: usize) -> Address {
        let mut start = self
            .drawn_at(view, detail, at)
            .map_or(at, |own| own.extent.start);
        let mut columns_left = (self.columns * rows * 3 / 4).max(self.columns / 2);
        while detail.view.spans[0].extent.start < start
            && let Some(earlier) = self.drawn_at(view, detail, start - Size(1))
            && let Some(left) = columns_left.checked_sub(earlier.columns())
        {
            (start, columns_left) = (earlier.extent.start, left);
        }
        start
    }

    /// Paints from the block that holds `from`, and returns the bytes that are in sight.
    pub fn paint(self, painter: &mut Painter, detail: &Detail, from: Address) -> Extent {
        let mut next = self.drawn_at(painter.view, detail, from);
        let start = next.as_ref().map_or(from, |first| first.extent.start);
        let (mut end, mut x, mut top) = (start, 0, painter.pen.y);
        while let Some(drawn) = next {
            if x > 0 && x + drawn.columns() >= self.columns {
                (x, top) = (0, top + self.lines() + self.lanes);
            }
            if top + self.lines() > painter.pen.height() {
                break;
            }
            if !painter.pen.is_dry() {
                self.paint_block(painter, &drawn, x, top);
            }
            x += drawn.columns();
            end = drawn.extent.end();
            next = self.drawn_at(painter.view, detail, end);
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

    fn paint_block(self, painter: &mut Painter, drawn: &Drawn, left: usize, top: usize) {
        let view = painter.view;
        let right = left + drawn.columns();
        if self.has_lids {
            let (first, ink) = (usize::from(left > 0), view.theme.faint());
            for (y, lefts, end) in [(top, ["╔", "╦"], "╗"), (top + 2, ["╚", "╩"], "╝")]
            {
                let pen = painter.pen.at(left, y).put(lefts[first], ink);
                pen.fill(left + 1..right, "═", ink).put(end, ink);
            }
        }
        let mut x = left;
        for part in &drawn.parts {
            let divider = match x == left {
                true => EDGE,
                false if part.is_apart => DIVIDER,
                false => " ",
            };
            painter.pen.at(x, top + 1).put(divider, view.theme.faint());
            x += 1;
            self.paint_part(painter, part, x, top);
            x += part.columns();
        }
        painter.pen.at(right, top + 1).put(EDGE, view.theme.faint());
        if drawn.block.is_some() {
            let offset = format!(
                "{:#x}",
                (drawn.known_as - view.scene.mem().base_of(drawn.known_as)).0
            );
            let (mark, style) = match view.is_selected(drawn.extent) {
                true => ("»", view.theme.selected()),
                false => ("", view.theme.accent()),
            };
            let title = format!("{mark}{offset}{}", pointers_to(view, drawn.known_as));
            painter
                .pen
                .at(left + 1, top)
                .put(clipped(&title, right - left - 1), style);
        }
    }

    /// A word that was touched has its mark on the edge below it, or else is only coloured.
    fn paint_part(self, painter: &mut Painter, part: &Part, x: usize, top: usize) {
        let view = painter.view;
        let is_word = part.extent.len <= Address::WIDTH;
        let touch = view.scene.touch_on(part.extent).filter(|_| is_word);
        painter.pen.at(x, top + 1);
        for (text, style) in &part.runs {
            painter.pen.put(
                text,
                touch.map_or(*style, |kind| view.mark_style(kind).reversed()),
            );
        }
        if let Some(kind) = touch {
            let (x, y) = if self.has_lids {
                (x, top + 2)
            } else {
                (x + part.columns() - 1, top)
            };
            painter
                .pen
                .at(x, y)
                .put(touch_mark(kind), view.mark_style(kind));
        }
        let (first, rows) = if self.has_lids {
            (top, 3)
        } else {
            (top + 1, 1)
        };
        let area = painter.pen.rect(x, first, part.columns(), rows);
        painter
            .ends
            .add_bytes(part.extent, area, Sides::AboveOrBelow);
        painter.spot(
            painter
                .pen
                .rect(x - 1, top, part.columns() + 1, self.lines()),
            part.extent.start,
        );
    }
}

/// A header says its block's size and state, and a footer its size.
fn tag_part(view: View, piece: &Piece, block: Option<Block>) -> Part {
    let Some(block) = block else {
        return Part::new(piece.extent, "▓".into(), view.theme.faint());
    };
    let (state, style) = match block.occupancy {
        Occupancy::Used => (" used", PLAIN),
        Occupancy::Free => (" free", view.theme.free().bold()),
    };
    let state = if piece.extent.start == block.extent.start {
        state
    } else {
        ""
    };
    Part::new(
        piece.extent,
        format!("{}{state}", block.extent.len.0),
        style,
    )
}

fn live_part(view: View, piece: &Piece, columns: usize, says_size: bool) -> Part {
    let mut part = Part {
        extent: piece.extent,
        runs: Vec::new(),
        is_apart: true,
    };
    let Some(owner) = piece.owner else {
        return part;
    };
    let (fill, edge) = match view.is_shown_contested(piece) {
        true => (view.theme.contested(), view.theme.contested()),
        false => (
            view.theme.owner(owner.name),
            view.theme.owner_edge(owner.name),
        ),
    };
    let name = abridged(&view.holder_names(piece), LONGEST_NAME);
    let label = match owner.is_text {
        true => format!(
            "{name} {}",
            clipped(&view.scene.text_at(owner.extent()), LONGEST_TEXT)
        ),
        false => format!("{name} {}", owner.size.0),
    };
    let spare = piece.extent.len.saturating_sub(owner.size);
    let rounding = (spare.share_of(piece.extent.len) * columns as f64).ceil() as usize;
    let rounding = rounding.max(usize::from(spare > Size::ZERO));
    let padding = columns.saturating_sub(rounding + width(&label) + 2);
    if says_size {
        part.runs.push((format!("{} ", piece.extent.len.0), BOLD));
    }
    part.runs.extend([
        ("[".into(), edge),
        (label + &" ".repeat(padding), fill),
        ("]".into(), edge),
        ("░".repeat(rounding), fill),
    ]);
    part
}

/// The names of the allocator's pointers to a block, other than those that have an arrow.
fn pointers_to(view: View, block: Address) -> String {
    let mut names = String::new();
    for field in &view.scene.fields {
        let holder = Some(Holder::Named(field.name.to_string()));
        let is_root = view
            .scene
            .outline
            .chains()
            .any(|chain| chain.root == holder);
        if field.value == Value::Pointer(block) && field.at.is_none() && !is_root {
            names += &format!(" {}", field.name);
        }
    }
    names
}
