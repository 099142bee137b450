//! Equal units, as tiles that show an owner or a link.

use super::{Painter, View};
use crate::allocators::layout::{ChainEnd, Value};
use crate::memory::{AccessKind, Extent};
use crate::view::pen::{BOLD, PLAIN};
use crate::view::scene::{Detail, Piece, Role, touch_on};
use crate::words::{abridged, width};

#[derive(Clone, Copy)]
pub struct Tiles {
    /// With the gap after it.
    width: usize,
    pub per_row: usize,
    pub lines: usize,
}

impl Tiles {
    /// Tiles are as wide as lets eight, or a small block's all, fill a row.
    pub fn new(columns: usize, units: u64, lines: usize) -> Self {
        let wanted = if (9..=16).contains(&units) && columns >= 8 * units as usize - 1 {
            units as usize
        } else {
            8
        };
        let width = ((columns + 1) / wanted).clamp(8, if units <= 16 { 17 } else { 9 });
        let fitting = ((columns + 1) / width).max(1);
        let per_row = if fitting as u64 >= units || fitting < 4 {
            fitting
        } else {
            fitting / 2 * 2
        };
        Self {
            width,
            per_row,
            lines,
        }
    }
}

fn ordinal(rank: usize) -> String {
    let suffix = match (rank % 100, rank % 10) {
        (11..=13, _) | (_, 0 | 4..) => "th",
        (_, 1) => "st",
        (_, 2) => "nd",
        _ => "rd",
    };
    format!("{rank}{suffix}")
}

impl Painter<'_, '_> {
    pub(super) fn unit_row(
        &mut self,
        tiles: Tiles,
        detail: &Detail,
        row: Extent,
        pieces: &[Piece],
    ) {
        let View { scene, theme, .. } = self.view;
        let (top, touches, outer) = (self.pen.y, scene.touches(row), tiles.width - 1);
        for (column, piece) in pieces.iter().enumerate() {
            let (x, number) = (
                column * tiles.width,
                piece.unit.map_or(0, |(number, _)| number),
            );
            let touch = touch_on(
                &touches,
                piece.extent.start.extent(
                    piece
                        .unit
                        .map_or(piece.extent.len, |(_, grid)| grid.payload),
                ),
            );
            let mark = touch.map_or("", |kind| {
                if kind == AccessKind::Write {
                    "●"
                } else {
                    "○"
                }
            });
            let (label, style) = match touch {
                _ if self.view.is_selected(piece.extent) => {
                    (format!("▸{number}{mark}"), theme.selected())
                }
                Some(kind) => (
                    format!("{number}{mark}"),
                    self.view.touch_style(kind).not_underlined(),
                ),
                None => (number.to_string(), PLAIN),
            };
            let is_tall = tiles.lines > 3;
            let label = if is_tall { format!(" {label} ") } else { label };
            let columns = if is_tall {
                width(&label).min(outer)
            } else {
                outer
            };
            self.pen
                .at(x + (outer - columns) / 2, top)
                .centred(&label, columns, style)
                .at(x, top + 1 + usize::from(is_tall));
            self.tile(piece, detail, outer - 2, touch, is_tall);
            if tiles.lines > 2 {
                self.pen.at(x, top + tiles.lines - 1);
                self.caption(piece, outer);
            }
            self.spots.push((
                self.pen.rect(x, top, tiles.width, tiles.lines),
                piece.extent.start,
            ));
        }
    }

    fn tile(
        &mut self,
        piece: &Piece,
        detail: &Detail,
        inner: usize,
        touch: Option<AccessKind>,
        is_tall: bool,
    ) {
        let View {
            scene,
            theme,
            catalog,
            ..
        } = self.view;
        let (edges, text, style, edge_style) = match piece.owner {
            Some(owner) if piece.is_contested() && scene.shows_breaks() => {
                let names: Vec<String> = piece
                    .rival
                    .iter()
                    .chain([&owner])
                    .map(|record| catalog.name(record.name))
                    .collect();
                (
                    ["✗", "]"],
                    names.join("+"),
                    theme.bad().reversed(),
                    theme.bad().reversed(),
                )
            }
            Some(owner) => (
                ["[", "]"],
                abridged(&catalog.name(owner.name), inner),
                theme.owner(owner.name),
                theme.owner_edge(owner.name),
            ),
            None if piece.role == Role::Fresh => {
                ([" ", " "], "·".repeat(inner), theme.faint(), PLAIN)
            }
            None if piece.role == Role::Adrift => (["{", "}"], "?".into(), BOLD, theme.faint()),
            None => {
                let (text, is_broken) = self.link(piece, detail);
                let style = if is_broken {
                    theme.bad()
                } else {
                    touch.map_or(theme.free(), |kind| {
                        self.view.touch_style(kind).not_underlined()
                    })
                };
                (["(", ")"], text, style, style)
            }
        };
        let (x, y, is_boxed) = (self.pen.x, self.pen.y, is_tall && piece.owner.is_none());
        let (edges, edge_style) = match piece.role {
            Role::Free if is_boxed => (["│", "│"], edge_style.not_bold()),
            _ if is_boxed => (["│", "│"], theme.faint()),
            _ => (edges, edge_style),
        };
        self.pen
            .put(edges[0], edge_style)
            .centred(
                &text,
                inner,
                if piece.role == Role::Free {
                    style.bold()
                } else {
                    style
                },
            )
            .put(edges[1], edge_style);
        if is_tall {
            let line = "─".repeat(inner);
            let lids = if is_boxed {
                [format!("╭{line}╮"), format!("╰{line}╯")]
            } else {
                ["▄", "▀"].map(|half| half.repeat(inner + 2))
            };
            let ink = edge_style.fg.map_or(PLAIN, |colour| PLAIN.fg(colour));
            self.pen
                .at(x, y - 1)
                .put(&lids[0], ink)
                .at(x, y + 1)
                .put(&lids[1], ink);
        }
    }

    /// A free unit's link, as its bytes give it, and whether the chain breaks there.
    fn link(&self, piece: &Piece, detail: &Detail) -> (String, bool) {
        let scene = self.view.scene;
        let Some(field) = scene.machine().traits().free_fields.first() else {
            return ("free".into(), false);
        };
        let mut chains = detail.view.chain.iter().chain(scene.outline.chains());
        let end = chains
            .find(|chain| {
                chain
                    .nodes
                    .last()
                    .is_some_and(|last| last.start == piece.extent.start)
            })
            .map(|chain| chain.end);
        let home = scene
            .mem()
            .region(piece.extent.start)
            .map(|region| region.extent);
        let text = match field.read(scene.mem(), piece.extent.start).value {
            _ if end == Some(ChainEnd::Counted) => "end".into(),
            Value::Pointer(to) if to.is_null() => "null".into(),
            Value::Pointer(to) => format!("→{}", scene.short_name(to, home)),
            Value::Number(to) => format!("→{to}"),
        };
        let is_broken =
            matches!(end, Some(ChainEnd::Loop(_) | ChainEnd::Stray(_))) && scene.shows_breaks();
        (
            if is_broken {
                format!("✗{text}")
            } else {
                text
            },
            is_broken,
        )
    }

    /// Under a live unit, how much of it was asked for. Under a free one, its turn in the chain.
    fn caption(&mut self, piece: &Piece, columns: usize) {
        match (piece.owner, piece.rank, piece.unit) {
            (Some(owner), _, Some((_, grid))) => self.pen.centred(
                &format!("{}/{}", owner.size.0, grid.payload.0),
                columns,
                PLAIN,
            ),
            (None, Some(rank), _) => {
                self.pen
                    .centred(&ordinal(rank + 1), columns, self.view.theme.free())
            }
            _ => &mut self.pen,
        };
    }
}
