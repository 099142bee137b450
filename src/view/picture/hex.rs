//! A row of bytes in hex, each styled by what it is.

use ratatui::layout::Rect;
use ratatui::style::Style;

use super::view::View;
use crate::engine::Allocation;
use crate::memory::{AccessKind, Address, Extent, Size};
use crate::view::pen::{PLAIN, Pen};
use crate::view::scene::Piece;
use crate::words::clipped;

/// The columns for the row's place, and a space.
const PLACE_COLUMNS: usize = 12;
/// Two digits and a space.
const BYTE_COLUMNS: usize = 3;
/// A second space follows each group of this many bytes.
const GROUP: usize = 8;
const ROW_LENGTHS: [usize; 3] = [32, 16, 8];
const SHORTEST_ROW: usize = 4;

pub fn bytes_per_row(columns: usize) -> Size {
    let fits = |bytes: &usize| PLACE_COLUMNS + BYTE_COLUMNS * bytes + bytes / GROUP <= columns;
    Size(ROW_LENGTHS.into_iter().find(fits).unwrap_or(SHORTEST_ROW) as u64)
}

pub struct HexRow<'a> {
    pub view: View<'a>,
    pub row: Extent,
    pub pieces: &'a [Piece],
}

/// A byte, and all that decides how it looks.
struct Byte {
    at: Address,
    value: u8,
    /// The live allocation that asked for it.
    owner: Option<Allocation>,
    /// Whether a live allocation got it without asking.
    is_rounding: bool,
    is_in_field: bool,
    touch: Option<AccessKind>,
}

impl HexRow<'_> {
    pub fn paint(&self, pen: &mut Pen, spots: &mut Vec<(Rect, Address)>, names_owners: bool) {
        let place = self.view.scene.mem().byte_place(self.row.start);
        pen.column(0).plain(clipped(&place, PLACE_COLUMNS - 1));
        pen.column(PLACE_COLUMNS);
        for (index, byte) in self.bytes().iter().enumerate() {
            spots.push((pen.rect(pen.x, pen.y, BYTE_COLUMNS, 1), byte.at));
            let ends_group = (index + 1).is_multiple_of(GROUP);
            pen.put(byte.text(), self.style(byte));
            pen.put(if ends_group { "  " } else { " " }, self.gap_style(byte));
        }
        if names_owners {
            self.paint_names(pen);
        }
    }

    fn bytes(&self) -> Vec<Byte> {
        let scene = self.view.scene;
        let touches = scene.touches(self.row);
        let fields = self.pieces.iter().flat_map(|piece| scene.fields_of(piece));
        let fields: Vec<Extent> = fields.filter_map(|field| field.at).collect();

        let mut bytes = Vec::new();
        for (offset, value) in (0..).zip(scene.mem().peek_bytes(self.row)) {
            let at = self.row.start + Size(offset);
            let mut byte = Byte {
                at,
                value,
                owner: None,
                is_rounding: false,
                is_in_field: fields.iter().any(|field| field.contains(at)),
                touch: touches.on(at.extent(Size(1))),
            };
            let piece = self.pieces.iter().find(|piece| piece.extent.contains(at));
            if let Some(live) = piece.and_then(|piece| piece.owner) {
                if live.address.extent(live.size).contains(at) {
                    byte.owner = Some(live);
                } else {
                    let granted = live.address.extent(scene.machine().granted(&live));
                    byte.is_rounding = granted.contains(at);
                }
            }
            bytes.push(byte);
        }
        bytes
    }

    fn style(&self, byte: &Byte) -> Style {
        let theme = self.view.theme;
        if self.view.selected_byte() == Some(byte.at) {
            theme.selected().underlined()
        } else if let Some(kind) = byte.touch {
            self.view.touch_style(kind)
        } else if byte.is_in_field {
            theme.accent()
        } else if let Some(owner) = byte.owner {
            theme.owner(owner.name)
        } else if byte.value == 0 {
            theme.faint()
        } else {
            PLAIN
        }
    }

    /// An owner's colour runs on through the gaps between its bytes.
    fn gap_style(&self, byte: &Byte) -> Style {
        let next = byte.at + Size(1);
        if let Some(owner) = byte.owner
            && byte.touch.is_none()
            && owner.extent().contains(next)
            && self.row.contains(next)
        {
            self.view.theme.owner(owner.name)
        } else {
            PLAIN
        }
    }

    fn paint_names(&self, pen: &mut Pen) {
        for piece in self.pieces.iter().filter(|piece| !piece.role.is_tag()) {
            let name = match piece.owner {
                Some(owner) => self.view.catalog.name(owner.name),
                None => piece.role.word().into(),
            };
            pen.plain(name).plain(" ");
        }
    }
}

impl Byte {
    /// A zero that means nothing is drawn as a texture.
    fn text(&self) -> String {
        if self.value != 0 || self.is_in_field || self.touch.is_some() {
            format!("{:02x}", self.value)
        } else if self.is_rounding {
            "░░".into()
        } else {
            "··".into()
        }
    }
}
