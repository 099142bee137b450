//! What to paint, and how closely to look at it.

use ratatui::style::Style;

use crate::memory::{AccessKind, Address, Extent, Size};
use crate::session::Catalog;
use crate::view::scene::{Piece, Scene, Tint};
use crate::view::theme::Theme;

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

/// The selected byte, and the piece that holds it.
#[derive(Clone, Copy)]
pub struct Cursor {
    pub byte: Address,
    pub piece: Extent,
}

#[derive(Clone, Copy)]
pub struct View<'a> {
    pub scene: &'a Scene,
    pub catalog: &'a Catalog,
    pub theme: Theme,
    pub zoom: Zoom,
    pub cursor: Option<Cursor>,
    /// The address to keep in sight.
    pub follow: Option<Address>,
    /// The bytes to a column where objects differ in size.
    pub grain: Size,
    /// What the map is coloured by.
    pub tint: Tint,
}

impl View<'_> {
    pub fn touch_style(&self, kind: AccessKind) -> Style {
        match kind {
            AccessKind::Read => self.theme.read(),
            AccessKind::Write => self.theme.write(),
        }
    }

    /// For what has a mark or a shape to tell a read by, and so needs no underline.
    pub(super) fn mark_style(&self, kind: AccessKind) -> Style {
        self.touch_style(kind).not_underlined()
    }

    /// Whether the allocator has anything to draw as an arrow.
    pub(super) fn has_links(&self) -> bool {
        let (outline, traits) = (&self.scene.outline, self.scene.machine().traits());
        self.zoom == Zoom::Objects
            && (outline.queue.is_some() || traits.is_inferred || !traits.free_fields.is_empty())
    }

    pub(super) fn selected_byte(&self) -> Option<Address> {
        self.cursor.map(|cursor| cursor.byte)
    }

    pub(super) fn selected_piece(&self) -> Option<Extent> {
        self.cursor.map(|cursor| cursor.piece)
    }

    pub(super) fn is_selected(&self, extent: Extent) -> bool {
        self.selected_byte().is_some_and(|at| extent.contains(at))
    }

    pub(super) fn is_shown_contested(&self, piece: &Piece) -> bool {
        piece.is_contested() && self.scene.shows_breaks()
    }

    /// Who has a piece: `a`, or `a+b` where two allocations overlap.
    pub(super) fn holder_names(&self, piece: &Piece) -> String {
        let holders = [piece.rival, piece.owner].into_iter().flatten();
        let names: Vec<String> = holders.map(|held| self.catalog.name(held.name)).collect();
        names.join("+")
    }
}
