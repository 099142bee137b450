//! The Bytes pane: the selection in hex, with its meaning beside it or, in a narrow pane, below.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;

use super::panel::{Emphasis, Panel};
use crate::allocators::layout::Field;
use crate::engine::Allocation;
use crate::memory::{Address, Size};
use crate::view::pen::{BOLD, PLAIN, Pen};
use crate::view::picture::{Cursor, HexRow, View, bytes_per_row};
use crate::view::scene::{Piece, Scene};
use crate::words::{grouped, width};

/// The most columns that the hex gets, unless the pane is very wide.
const USUAL_HEX_COLUMNS: usize = 64;
const VERY_WIDE_COLUMNS: usize = 180;
/// The address before a row of hex, and the margin after it.
const HEX_LABEL_COLUMNS: usize = 14;
/// Eight bytes take three columns each, and one more parts them from the next eight.
const COLUMNS_PER_WORD: usize = 25;
const BYTES_PER_WORD: usize = 8;
/// What the meaning needs beside the hex, or else below it.
const MEANING_COLUMNS: usize = 40;
const MEANING_ROWS: usize = 2;
/// The bit of a boundary tag that is set while its block is in use. The rest is the size.
const TAG_IN_USE: u64 = 1;

pub struct BytesPane<'a> {
    pub view: View<'a>,
    /// Something is selected, though it may not be mapped at this position.
    pub has_selection: bool,
}

impl BytesPane<'_> {
    pub fn draw(&self, panel: &mut Panel) {
        self.draw_noting_spots(panel, &mut Vec::new());
    }

    /// The byte at a point, when the pane is drawn in `area`.
    pub fn address_at(&self, area: Rect, point: Position) -> Option<Address> {
        let mut unseen = Panel {
            buffer: &mut Buffer::empty(area),
            area,
            theme: self.view.theme,
            emphasis: Emphasis::Quiet,
        };
        let mut spots = Vec::new();
        self.draw_noting_spots(&mut unseen, &mut spots);
        let (_, address) = spots.into_iter().find(|(spot, _)| spot.contains(point))?;
        Some(address)
    }

    fn draw_noting_spots(&self, panel: &mut Panel, spots: &mut Vec<(Rect, Address)>) {
        if let Some(Cursor { byte: cursor, .. }) = self.view.cursor
            && let Some(piece) = self.view.scene.piece_at(cursor)
        {
            return self.draw_piece(panel, piece, cursor, spots);
        }
        let excuse = if self.has_selection {
            "The selected place is not mapped now."
        } else {
            "The bytes of the selection appear here. ↑ and ↓ select."
        };
        panel.border("Bytes", "");
        panel.pen().paragraph(excuse, PLAIN);
    }

    fn draw_piece(
        &self,
        panel: &mut Panel,
        piece: Piece,
        cursor: Address,
        spots: &mut Vec<(Rect, Address)>,
    ) {
        let (view, extent) = (self.view, piece.extent);
        panel.border(
            "Bytes",
            &format!("{}, {}", view.scene.title_of(&piece), extent.len),
        );
        let mut pen = panel.pen();
        let (width, height) = (pen.width(), pen.height());

        let per_row = if width >= VERY_WIDE_COLUMNS {
            bytes_per_row(width)
        } else {
            bytes_per_row(width.min(USUAL_HEX_COLUMNS))
        };
        let hex_columns =
            HEX_LABEL_COLUMNS + per_row.0 as usize * COLUMNS_PER_WORD / BYTES_PER_WORD;
        let is_side_by_side = width >= hex_columns + MEANING_COLUMNS;
        let room = if is_side_by_side {
            height
        } else {
            height.saturating_sub(MEANING_ROWS).max(1)
        };
        let all_rows = extent.len.0.div_ceil(per_row.0);
        let rows = all_rows.min(room as u64);

        let cursor_row = (cursor - extent.start) / per_row;
        let first = (cursor_row + 1).saturating_sub(rows);
        for index in first..first + rows {
            let row = (extent.start + per_row * index)
                .extent(per_row)
                .clip(extent);
            HexRow {
                view,
                row,
                pieces: &[piece],
            }
            .paint(&mut pen, spots, false);
            pen.newline();
        }

        let (x, y) = if is_side_by_side {
            (hex_columns + 1, 0)
        } else {
            (0, rows as usize)
        };
        meaning(&mut pen.part(x, y, width, height), view, &piece);
        if rows < all_rows {
            let unseen = extent.len.saturating_sub(per_row * rows);
            panel.footnote(&format!("{unseen} more"), PLAIN);
        }
    }
}

/// Words that stay together on a line.
fn phrase(pen: &mut Pen, text: &str, style: Style) {
    pen.make_room(width(text), 0).put(text, style).plain("  ");
}

fn meaning(pen: &mut Pen, view: View, piece: &Piece) {
    let View {
        scene,
        catalog,
        theme,
        ..
    } = view;
    match piece.owner {
        Some(owner) => describe_owner(pen, view, owner),
        None => phrase(pen, piece.role.word(), BOLD),
    }
    if let Some(rival) = piece.rival {
        let text = format!("✗ also {}, from {}", catalog.name(rival.name), rival.born);
        phrase(pen, &text, theme.bad());
    } else if piece.is_contested() && scene.shows_breaks() {
        phrase(pen, "✗ also on the free chain", theme.bad());
    }
    for field in scene.fields_of(piece) {
        phrase(pen, &field_text(scene, piece, &field), theme.accent());
    }
    if let Some(rank) = piece.rank {
        phrase(
            pen,
            &format!("number {} in line", grouped(rank as u64 + 1)),
            PLAIN,
        );
    }
    if piece.owner.is_none()
        && let Some(former) = piece.former
        && let Some((end, how)) = former.ended
    {
        let name = catalog.name(former.name);
        let (born, verb) = (former.born.op, how.verb());
        let text = format!("was {name}, allocated at {born}, {verb} at {}", end.op);
        phrase(pen, &text, PLAIN);
    }
    if let Some(site) = piece.allocation().and_then(|record| record.site) {
        pen.make_room(MEANING_COLUMNS, 0)
            .paragraph(&format!("from {}", catalog.site(site)), PLAIN);
    }
}

fn describe_owner(pen: &mut Pen, view: View, owner: Allocation) {
    let name = view.catalog.name(owner.name);
    phrase(pen, &format!(" {name} "), view.theme.owner(owner.name));
    let granted = view.scene.machine().granted(&owner);
    let size = if granted == owner.size {
        format!("all {granted} asked for")
    } else {
        format!("asked {}, got {}", owner.size.0, granted.0)
    };
    phrase(pen, &size, PLAIN);
    phrase(pen, &format!("allocated at {}", owner.born), PLAIN);
    if owner.is_text {
        phrase(
            pen,
            &format!("\"{}\"", view.scene.text_at(owner.extent())),
            BOLD,
        );
    }
}

fn field_text(scene: &Scene, piece: &Piece, field: &Field) -> String {
    if piece.role.is_tag()
        && let Some(tag) = field.at.and_then(|at| scene.mem().peek_bits(at))
    {
        let state = if tag & TAG_IN_USE == 0 {
            "free"
        } else {
            "in use"
        };
        return format!("size {}, {state}", Size(tag & !TAG_IN_USE));
    }
    format!("{} = {}", field.name, scene.show(field.value))
}
