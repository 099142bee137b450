//! What to call a place, and what its bytes mean.

use super::{Piece, Role, Scene};
use crate::allocators::layout::{Field, FieldDef, Value};
use crate::memory::{Address, Extent, Size};
use crate::words::printable;

impl Scene {
    /// A place, or just a unit's number when it is seen from its own region.
    pub fn short_name(&self, at: Address, seen_from: Option<Extent>) -> String {
        let number = self
            .mem()
            .unit_number(at)
            .filter(|_| seen_from.is_some_and(|region| region.contains(at)));
        number.map_or_else(|| self.mem().place(at), |number| number.to_string())
    }

    pub fn show(&self, value: Value) -> String {
        value.show(self.mem())
    }

    /// A word of unknown meaning: a number if it is small, and else a place or plain hex.
    pub fn show_bits(&self, bits: u64) -> String {
        if bits < 1 << 16 {
            bits.to_string()
        } else {
            self.mem().place(Address(bits))
        }
    }

    /// An old value and a new one. A pointer that stays in its region does not name it twice.
    pub fn change(&self, old: Value, new: Value, arrow: &str) -> String {
        let (old, new) = (self.show(old), self.show(new));
        let region = old.find('+').map_or("", |plus| &old[..=plus]);
        format!("{old}{arrow}{}", new.strip_prefix(region).unwrap_or(&new))
    }

    pub fn title_of(&self, piece: &Piece) -> String {
        let region = self.mem().region_name(piece.extent.start);
        match piece.unit {
            Some((number, _)) => format!("{region} unit {number}"),
            None if piece.role == Role::Header => format!("{region} header"),
            None => self.mem().place(piece.extent.start),
        }
    }

    /// The allocator's fields that lie in a piece.
    pub fn fields_of(&self, piece: &Piece) -> Vec<Field> {
        let read = |field: &FieldDef| field.read(self.mem(), piece.extent.start);
        let is_pooled = self.mem().region(piece.extent.start).is_some();
        let mut fields = match piece.role {
            Role::Header => self
                .detail_at(piece.extent.start)
                .map(|detail| detail.view.fields.clone())
                .unwrap_or_default(),
            Role::Tag => vec![read(&FieldDef::number("tag", Size::ZERO, 8))],
            _ if piece.rank.is_some()
                || is_pooled && matches!(piece.role, Role::Free | Role::Adrift) =>
            {
                self.machine()
                    .traits()
                    .free_fields
                    .iter()
                    .map(read)
                    .collect()
            }
            _ => Vec::new(),
        };
        fields.extend(
            piece
                .unit
                .and_then(|(_, grid)| grid.cell)
                .as_ref()
                .map(read),
        );
        fields
    }

    /// The field that holds a byte.
    pub fn field_at(&self, at: Address) -> Option<Field> {
        self.fields_of(&self.piece_at(at)?)
            .into_iter()
            .find(|field| field.at.is_some_and(|bytes| bytes.contains(at)))
    }

    /// A word that was accessed, such as `B0.nFirst` or `B0·3.link`, and the field that it is.
    pub fn word_name(&self, word: Extent) -> (String, Option<Field>) {
        let Some(piece) = self.piece_at(word.start) else {
            return (self.mem().place(word.start), None);
        };
        // The link of a unit that has just been handed out was read while it was still free.
        let links = self
            .machine()
            .traits()
            .free_fields
            .iter()
            .map(|field| field.read(self.mem(), piece.extent.start));
        let field = self
            .fields_of(&piece)
            .into_iter()
            .chain(links)
            .find(|field| field.at == Some(word));
        let name = field
            .as_ref()
            .map(|field| format!("{}.{}", self.mem().place(piece.extent.start), field.name));
        (name.unwrap_or_else(|| self.mem().place(word.start)), field)
    }

    /// The UTF-16 text at the start of `extent`, up to its terminator.
    pub fn text_at(&self, extent: Extent) -> String {
        let bytes = self
            .mem()
            .peek_bytes(extent.start.extent(extent.len.min(Size(512))));
        let units: Vec<u16> = bytes
            .chunks_exact(2)
            .map(|pair| u16::from_le_bytes([pair[0], pair[1]]))
            .take_while(|&unit| unit != 0)
            .collect();
        printable(&String::from_utf16_lossy(&units)).into_owned()
    }
}
