//! What to call a place, and what its bytes mean.

use super::Scene;
use super::piece::{Piece, Role};
use crate::allocators::layout::{Field, FieldDef, Value};
use crate::memory::{Address, Extent, Size};
use crate::words::printable;

/// A word of unknown meaning that is below this is taken for a number.
const LEAST_POINTER: u64 = 1 << 16;
const TAG: FieldDef = FieldDef::number("tag", Size::ZERO, 8);
const TAG_FLAG_BITS: u8 = 1;
/// No more of a text than this is read.
const LONGEST_TEXT: Size = Size(512);

impl Scene {
    /// A place, or just a unit's number when it is seen from its own region.
    pub fn short_name(&self, at: Address, seen_from: Option<Extent>) -> String {
        let is_at_home = seen_from.is_some_and(|region| region.contains(at));
        match self.mem().unit_number(at) {
            Some(number) if is_at_home => number.to_string(),
            _ => self.mem().place(at),
        }
    }

    pub fn show(&self, value: Value) -> String {
        value.show(self.mem())
    }

    /// A word of unknown meaning: a number if it is small, and else a place or plain hex.
    pub fn show_bits(&self, bits: u64) -> String {
        if bits < LEAST_POINTER {
            bits.to_string()
        } else {
            self.mem().place(Address(bits))
        }
    }

    /// The same, unless the word at `at` is an entry of a tree's table.
    pub fn show_word(&self, at: Address, bits: u64) -> String {
        self.described_by(at)
            .and_then(|_| self.machine().decoder().table_entry(bits))
            .unwrap_or_else(|| self.show_bits(bits))
    }

    /// An old value and a new one. A pointer that stays in its region does not name it twice.
    pub fn change(&self, old: Value, new: Value) -> String {
        let is_in_one_region = match (old, new) {
            (Value::Pointer(old), Value::Pointer(new)) => {
                self.mem().base_of(old) == self.mem().base_of(new)
            }
            _ => false,
        };
        let (old, new) = (self.show(old), self.show(new));
        match new.rsplit_once('+') {
            Some((_, offset)) if is_in_one_region && old.contains('+') => {
                format!("{old} ⇒ {offset}")
            }
            _ => format!("{old} ⇒ {new}"),
        }
    }

    pub fn title_of(&self, piece: &Piece) -> String {
        let region = self.mem().region_name(piece.extent.start);
        match piece.unit {
            Some(unit) => format!("{region} unit {}", unit.number),
            None if piece.role == Role::Header => format!("{region} header"),
            None => self.mem().place(piece.extent.start),
        }
    }

    /// The allocator's fields that lie in a piece.
    pub fn fields_of(&self, piece: &Piece) -> Vec<Field> {
        let start = piece.extent.start;
        let mut fields = match piece.role {
            Role::Header => match self.detail_at(start) {
                Some(detail) => detail.view.fields.clone(),
                None => Vec::new(),
            },
            Role::Word => Vec::from_iter(self.inferred_word(start)),
            Role::Tag | Role::FreeTag => vec![self.tag_at(start)],
            _ if self.may_hold_links(piece) => self.links_of(piece),
            _ => Vec::new(),
        };
        if let Some(unit) = piece.unit
            && let Some(cell) = unit.grid.cell
        {
            // It only lies beside this unit, and may name any other.
            let name = format!("{}[{}]", cell.name, unit.number).into();
            fields.push(Field {
                name,
                ..cell.read(self.mem(), start)
            });
        }
        fields
    }

    fn tag_at(&self, at: Address) -> Field {
        let tag = TAG.read(self.mem(), at);
        let value = Value::Size {
            word: tag.value.bits(),
            flag_bits: TAG_FLAG_BITS,
        };
        Field { value, ..tag }
    }

    fn inferred_word(&self, at: Address) -> Option<Field> {
        let Some(detail) = self.detail_at(at) else {
            return self.variable_at(at);
        };
        detail.view.word_at(at).cloned()
    }

    fn may_hold_links(&self, piece: &Piece) -> bool {
        let is_pooled = self.mem().region(piece.extent.start).is_some();
        let is_vacant = matches!(piece.role, Role::Free | Role::Adrift | Role::Moving);
        piece.rank.is_some() || (is_pooled && is_vacant)
    }

    /// The fields that a piece has while it is free.
    fn links_of(&self, piece: &Piece) -> Vec<Field> {
        let read = |field: &FieldDef| field.read(self.mem(), piece.extent.start);
        self.machine()
            .traits()
            .free_fields
            .iter()
            .map(read)
            .collect()
    }

    /// The field that holds a byte.
    pub fn field_at(&self, at: Address) -> Option<Field> {
        self.fields_of(&self.piece_at(at)?)
            .into_iter()
            .find(|field| field.at.is_some_and(|bytes| bytes.contains(at)))
    }

    /// A word that was accessed, such as `B0.nFirst` or `B0·3.link`, and the field that it is.
    pub fn word_name(&self, word: Extent) -> (String, Option<Field>) {
        if let Some(block) = self.described_by(word.start) {
            return (format!("table[{}]", self.mem().place(block)), None);
        }
        if let Some(piece) = self.piece_at(word.start) {
            let mut fields = self.fields_of(&piece);
            // The link of a unit that has just been handed out was read while it was still free.
            fields.extend(self.links_of(&piece));
            if let Some(field) = fields.into_iter().find(|field| field.at == Some(word)) {
                let place = self.mem().place(piece.extent.start);
                let name = match piece.role {
                    _ if !piece.payload().contains(word.start) => field.name.to_string(),
                    Role::Word if self.variable_at(word.start).is_some() => field.name.to_string(),
                    Role::Word => format!("{place} {}", field.name).trim_end().into(),
                    _ => format!("{place}.{}", field.name),
                };
                return (name, Some(field));
            }
        }
        (self.mem().place(word.start), None)
    }

    /// Whether a word is a field, or an entry of a tree's table.
    pub fn is_named(&self, word: Extent) -> bool {
        self.described_by(word.start).is_some() || self.word_name(word).1.is_some()
    }

    /// The UTF-16 text at the start of `extent`, up to its terminator.
    pub fn text_at(&self, extent: Extent) -> String {
        let len = extent.len.min(LONGEST_TEXT);
        let bytes = self.mem().peek_bytes(extent.start.extent(len));
        let units: Vec<u16> = bytes
            .chunks_exact(2)
            .map(|pair| u16::from_le_bytes([pair[0], pair[1]]))
            .take_while(|&unit| unit != 0)
            .collect();
        printable(&String::from_utf16_lossy(&units)).into_owned()
    }
}
