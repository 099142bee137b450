//! What one piece of an inferred region says, and how wide it is drawn.

use ratatui::style::Style;

use super::view::View;
use crate::allocators::layout::{Field, Value};
use crate::memory::{AccessKind, Address, Size};
use crate::view::pen::{BOLD, PLAIN};
use crate::view::scene::{Detail, Piece, Role};
use crate::words::{abridged, clipped, width};

/// Most values fit in these, so the picture stays still while they change.
const NUMBER_COLUMNS: usize = 6;
const LINK_COLUMNS: usize = 7;
pub(super) const LONGEST_NAME: usize = 12;
pub(super) const LONGEST_TEXT: usize = 24;
/// Of bytes that are not understood, this many are spelled out.
const BYTES_SPELLED: Size = Size(4);
/// An object is a column wider for each doubling from this size, up to a limit.
const SMALLEST_DRAWN: u64 = 8;
const MOST_GROWTH: usize = 10;

pub struct Cell {
    pub piece: Piece,
    /// Above it, in it and under it.
    pub place: String,
    pub text: String,
    pub name: String,
    pub style: Style,
    pub touch: Option<AccessKind>,
    pub columns: usize,
}

impl Cell {
    pub fn of(view: View, detail: &Detail, piece: Piece) -> Self {
        let mut cell = Self {
            piece,
            place: place_within(view, piece.extent.start),
            text: String::new(),
            name: String::new(),
            style: PLAIN,
            touch: view.scene.touch_on(piece.extent),
            columns: 0,
        };
        match (piece.role, detail.view.word_at(piece.extent.start)) {
            (Role::Word, Some(word)) => cell.show_word(view, word),
            (Role::Live, _) => cell.show_object(view),
            (Role::Free, _) => cell.show_free(view),
            _ => cell.show_bytes(view),
        }
        if let Some(object) = view.scene.being_freed()
            && object.address == piece.extent.start
            && !matches!(piece.role, Role::Word | Role::Live)
        {
            let name = abridged(&view.catalog.name(object.name), LONGEST_NAME);
            (cell.text, cell.style) = (format!("‹ {name} ›"), view.theme.write());
        }
        let widest = width(&cell.text)
            .max(width(&cell.place))
            .max(width(&cell.name) + 1);
        // The last column is a gap.
        cell.columns = cell.columns.max(widest + 1);
        cell
    }

    fn show_word(&mut self, view: View, word: &Field) {
        let (text, style, columns) = match word.value {
            Value::Pointer(Address::NULL) => ("null".into(), view.theme.free(), LINK_COLUMNS),
            Value::Pointer(to) => (
                format!("→{}", view.scene.mem().place(to)),
                view.theme.free().bold(),
                LINK_COLUMNS,
            ),
            Value::Size { .. } => (view.scene.show(word.value), BOLD, NUMBER_COLUMNS),
            Value::Number(bits) if bits > u32::MAX.into() => {
                (format!("{bits:#x}"), PLAIN, NUMBER_COLUMNS)
            }
            Value::Number(bits) => (bits.to_string(), PLAIN, NUMBER_COLUMNS),
        };
        self.text = text;
        self.style = self
            .touch
            .map_or(style, |kind| view.mark_style(kind).reversed());
        self.columns = columns;
        self.name = clipped(&word.name, LONGEST_NAME);
    }

    fn show_object(&mut self, view: View) {
        let Some(owner) = self.piece.owner else {
            return;
        };
        let name = abridged(&view.holder_names(&self.piece), LONGEST_NAME);
        self.text = if owner.is_text {
            format!(
                " {name} {} ",
                clipped(&view.scene.text_at(owner.extent()), LONGEST_TEXT)
            )
        } else {
            format!(" {name} {} ", owner.size.0)
        };
        self.style = if view.is_shown_contested(&self.piece) {
            view.theme.contested()
        } else {
            view.theme.owner(owner.name)
        };
        self.columns = width(&self.text) + 1 + growth(owner.size);
    }

    fn show_free(&mut self, view: View) {
        self.text = format!("free {}", self.piece.extent.len);
        self.style = view.theme.free();
        self.columns = width(&self.text) + 1 + growth(self.piece.extent.len) / 2;
    }

    fn show_bytes(&mut self, view: View) {
        let extent = self.piece.extent;
        let is_short = extent.len <= BYTES_SPELLED;
        let shown = extent
            .start
            .extent(if is_short { extent.len } else { Size(2) });
        for byte in view.scene.mem().peek_bytes(shown) {
            self.text += &if byte == 0 {
                "··".into()
            } else {
                format!("{byte:02x}")
            };
        }
        if !is_short {
            self.text += &format!("… {}", extent.len);
        }
    }
}

fn growth(size: Size) -> usize {
    ((size.0 / SMALLEST_DRAWN).max(1).ilog2() as usize).min(MOST_GROWTH)
}

/// An offset in its region, spelled as the sentences end their places.
fn place_within(view: View, at: Address) -> String {
    format!("{:#x}", (at - view.scene.mem().base_of(at)).0)
}
