//! Objects of any size, drawn to scale.

use ratatui::style::Style;

use super::body::GUTTER;
use super::{Painter, View};
use crate::allocators::layout::Value;
use crate::memory::{AccessKind, Address, Extent, Size};
use crate::view::pen::PLAIN;
use crate::view::scene::{Piece, Role};
use crate::view::theme::Theme;
use crate::words::{clipped, width};

/// The texture of a kind of memory, which tells it from the others without colour.
pub fn pattern(role: Role, theme: Theme) -> (&'static str, Style) {
    match role {
        Role::Header | Role::Tag => ("▓", theme.faint()),
        Role::Padding => ("▒", theme.faint()),
        Role::Live => ("█", theme.accent()),
        Role::Free => ("╌", theme.free()),
        Role::Dead => ("×", theme.faint()),
        Role::Adrift => ("?", PLAIN),
        Role::Fresh => ("·", theme.faint()),
        Role::Abandoned => ("╱", theme.faint()),
    }
}

/// The columns of a row.
#[derive(Clone, Copy)]
struct Scale {
    row: Extent,
    grain: Size,
}

impl Scale {
    fn column(self, at: Address) -> usize {
        GUTTER
            + (at.clamp(self.row.start, self.row.end()) - self.row.start)
                .0
                .div_ceil(self.grain.0) as usize
    }

    /// The first column and the number of columns, of which there is at least one.
    fn cover(self, extent: Extent) -> (usize, usize) {
        let x =
            GUTTER + ((extent.start.max(self.row.start) - self.row.start) / self.grain) as usize;
        (x, self.column(extent.end()).saturating_sub(x).max(1))
    }
}

impl Painter<'_, '_> {
    fn gutter(&mut self, at: Address) {
        let offset = (at - self.view.scene.mem().base_of(at)).0;
        self.pen.column(0).plain(if offset < 1 << 24 {
            format!("{:>6}", format!("{offset:04x}"))
        } else {
            format!("{:>5}M", offset >> 20)
        });
    }

    pub(super) fn span_row(
        &mut self,
        row: Extent,
        grain: Size,
        is_labelled: bool,
        pieces: &[Piece],
    ) {
        let (scale, top) = (Scale { row, grain }, self.pen.y);
        self.gutter(row.start);
        for piece in pieces {
            let (x, end) = (
                scale.column(piece.extent.start),
                scale.column(piece.extent.end()),
            );
            self.pen.at(x, top);
            match piece.owner {
                _ if end == x => continue,
                Some(_) => self.live_span(piece, scale, end - x, is_labelled),
                None => self.other_span(piece, end - x, is_labelled),
            }
            self.spots.push((
                self.pen.rect(x, top, end - x, 1 + usize::from(is_labelled)),
                piece.extent.start.max(row.start),
            ));
        }
        if is_labelled {
            self.marks(scale, top + 1, pieces);
        } else if let Some((at, _)) = self.view.cursor.filter(|(at, _)| row.contains(*at)) {
            self.pen
                .at(scale.cover(at.extent(Size(1))).0, top)
                .put("▸", self.view.theme.selected());
        }
    }

    fn live_span(&mut self, piece: &Piece, scale: Scale, columns: usize, is_labelled: bool) {
        let View {
            scene,
            theme,
            catalog,
            ..
        } = self.view;
        let Some(owner) = piece.owner else { return };
        let is_bad = piece.is_contested() && scene.shows_breaks();
        let (style, edge) = if is_bad {
            (theme.bad().reversed(), theme.bad().reversed())
        } else {
            (theme.owner(owner.name), theme.owner_edge(owner.name))
        };
        if !is_labelled {
            self.pen
                .put(if is_bad { "✗" } else { "#" }.repeat(columns), edge);
            return;
        }
        let x = self.pen.x;
        let asked = (scale.column(owner.extent().end()).saturating_sub(x)).min(columns);
        self.pen
            .put("#".repeat(asked), edge)
            .put("░".repeat(columns - asked), style)
            .column(x);
        let name = piece
            .rival
            .iter()
            .chain([&owner])
            .map(|record| catalog.name(record.name))
            .collect::<Vec<_>>()
            .join("+");
        let label = if owner.is_text {
            let shown = scale.row.clip(owner.extent());
            scene.text_at(shown)
        } else if piece.extent.start < scale.row.start {
            format!("…{name}")
        } else {
            let full = format!("{}{name} {}", if is_bad { "✗" } else { " " }, owner.size.0);
            if width(&full) <= asked { full } else { name }
        };
        let label = clipped(&label, if owner.is_text { asked } else { columns });
        let padding = asked.saturating_sub(width(&label));
        self.pen
            .put(label, style)
            .put(" ".repeat(padding.saturating_sub(1)), style);
        // The last column of an object is marked, so that neighbours of one colour stay apart.
        if padding > 0 {
            self.pen.put(
                if scale.row.contains(owner.extent().end() - Size(1)) {
                    "]"
                } else {
                    " "
                },
                edge,
            );
        }
    }

    fn other_span(&mut self, piece: &Piece, columns: usize, is_labelled: bool) {
        let View { theme, catalog, .. } = self.view;
        let ((glyph, style), x) = (pattern(piece.role, theme), self.pen.x);
        self.pen.put(glyph.repeat(columns), style);
        let labels = match (piece.role, piece.former) {
            _ if !is_labelled => return,
            (Role::Tag | Role::Padding | Role::Adrift, _) => return,
            (Role::Header, _) => vec!["header".into()],
            (Role::Dead, Some(former)) => {
                vec![
                    format!(" {} dead ", catalog.name(former.name)),
                    catalog.name(former.name),
                ]
            }
            (Role::Dead, None) => vec![" dead ".into()],
            (role, _) => vec![
                format!(" {} {} ", role.word(), piece.extent.len),
                format!("{} {}", role.word(), piece.extent.len.0),
                piece.extent.len.0.to_string(),
            ],
        };
        if let Some(label) = labels.iter().find(|label| width(label) + 2 <= columns) {
            self.pen.column(x + 1).put(
                label,
                if piece.role == Role::Free {
                    style
                } else {
                    PLAIN
                },
            );
        }
    }

    /// Under a row: the selection, the bytes just read and written, and the allocator's pointers.
    fn marks(&mut self, scale: Scale, y: usize, pieces: &[Piece]) {
        let View { scene, theme, .. } = self.view;
        for piece in pieces
            .iter()
            .filter(|piece| self.view.is_selected(piece.extent))
        {
            let (x, columns) = scale.cover(piece.extent);
            self.pen
                .at(x, y)
                .put("▔".repeat(columns), theme.accent().bold());
        }
        for (extent, kind) in scene.touches(scale.row) {
            let (x, columns) = scale.cover(extent);
            let glyph = if kind == AccessKind::Write {
                "●"
            } else {
                "○"
            };
            self.pen.at(x, y).put(
                glyph.repeat(columns),
                self.view.touch_style(kind).not_underlined(),
            );
        }
        let ends_region = scene.mem().region(scale.row.end()).is_none();
        let mut right_is_taken = false;
        for field in scene.machine().fields().iter().rev() {
            let Value::Pointer(at) = field.value else {
                continue;
            };
            let is_header = pieces
                .iter()
                .any(|piece| piece.role == Role::Header && piece.extent.start == at);
            if is_header || !(scale.row.contains(at) || ends_region && at == scale.row.end()) {
                continue;
            }
            let (x, style) = (
                scale.column(at),
                if scene.old_value(field).is_some() {
                    theme.write()
                } else {
                    theme.accent()
                },
            );
            let end = x + 1 + field.name.len();
            if end <= self.pen.width() && !(right_is_taken && end > scale.column(scale.row.end())) {
                right_is_taken = true;
                self.pen.at(x, y).put(format!("↑{}", field.name), style);
            } else {
                let x = x.min(self.pen.width() - 1).saturating_sub(field.name.len());
                self.pen.at(x, y).put(format!("{}↑", field.name), style);
            }
        }
    }

    pub(super) fn folded_row(&mut self, extent: Extent, piece: &Piece) {
        let View { theme, catalog, .. } = self.view;
        let (what, style) = match piece.owner {
            Some(owner) => (
                format!("of {}", catalog.name(owner.name)),
                theme.owner(owner.name),
            ),
            None => (piece.role.word().into(), PLAIN),
        };
        self.gutter(extent.start);
        self.pen
            .column(GUTTER)
            .put(format!("… {} more {what} …", extent.len), style);
        self.spot(GUTTER, extent.start);
    }
}
