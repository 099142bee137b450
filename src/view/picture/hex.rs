//! A row of bytes in hex, each styled by what it is.

use ratatui::layout::Rect;

use super::View;
use crate::memory::{Address, Extent, Size};
use crate::view::pen::{PLAIN, Pen};
use crate::view::scene::{Piece, Role, touch_on};
use crate::words::clipped;

const LABEL: usize = 12;

pub fn bytes_per_row(columns: usize) -> Size {
    Size(
        [32, 16, 8]
            .into_iter()
            .find(|bytes| LABEL + 3 * bytes + bytes / 8 <= columns)
            .unwrap_or(4) as u64,
    )
}

pub struct HexRow<'a> {
    pub view: View<'a>,
    pub row: Extent,
    pub pieces: &'a [Piece],
}

impl HexRow<'_> {
    /// A zero that is no part of a field is drawn as dots.
    pub fn paint(&self, pen: &mut Pen, spots: &mut Vec<(Rect, Address)>, names_owners: bool) {
        let View {
            scene,
            theme,
            catalog,
            cursor,
            ..
        } = self.view;
        let touches = scene.touches(self.row);
        let fields: Vec<Extent> = self
            .pieces
            .iter()
            .flat_map(|piece| scene.fields_of(piece))
            .filter_map(|field| field.at)
            .collect();
        let place = scene.mem().byte_place(self.row.start);
        pen.column(0)
            .plain(clipped(&place, LABEL - 1))
            .column(LABEL);
        for (index, byte) in scene.mem().peek_bytes(self.row).into_iter().enumerate() {
            let at = self.row.start + Size(index as u64);
            let piece = self.pieces.iter().find(|piece| piece.extent.contains(at));
            let owner = piece
                .and_then(|piece| piece.owner)
                .filter(|owner| owner.address.extent(owner.size).contains(at));
            let (in_field, touch) = (
                fields.iter().any(|field| field.contains(at)),
                touch_on(&touches, at.extent(Size(1))),
            );
            let is_rounding = owner.is_none()
                && piece.and_then(|piece| piece.owner).is_some_and(|live| {
                    live.address
                        .extent(scene.machine().granted(&live))
                        .contains(at)
                });
            let text = match byte {
                0 if !in_field && touch.is_none() => if is_rounding { "░░" } else { "··" }.into(),
                _ => format!("{byte:02x}"),
            };
            let ground = owner.map_or(PLAIN, |owner| theme.owner(owner.name));
            let style = match touch {
                _ if cursor.is_some_and(|(cursor, _)| cursor == at) => {
                    theme.selected().underlined()
                }
                Some(kind) => self.view.touch_style(kind),
                None if in_field => theme.accent(),
                None if owner.is_some() || byte != 0 => ground,
                None => theme.faint(),
            };
            spots.push((pen.rect(pen.x, pen.y, 3, 1), at));
            let continues = touch.is_none()
                && owner.is_some_and(|owner| owner.extent().contains(at + Size(1)))
                && self.row.contains(at + Size(1));
            pen.put(text, style).put(
                if index % 8 == 7 { "  " } else { " " },
                if continues { ground } else { PLAIN },
            );
        }
        for piece in self
            .pieces
            .iter()
            .filter(|piece| names_owners && piece.role != Role::Tag)
        {
            pen.plain(
                piece
                    .owner
                    .map_or(piece.role.word().into(), |owner| catalog.name(owner.name)),
            )
            .plain(" ");
        }
    }
}
