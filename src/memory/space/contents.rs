//! What a range of bytes held at some moment.

use std::ops::Range;

use super::sparse::SparseBytes;
use crate::memory::address::Size;

pub const WORD_BYTES: usize = size_of::<u64>();

/// Any length is cheap: a long range shares its pages with the memory that it was taken from.
#[derive(Clone, Debug, Default)]
pub struct Contents {
    first_word: u64,
    len: u64,
    /// For more than a word: the bytes, and where the range starts in them.
    rest: Option<Box<(SparseBytes, u64)>>,
}

impl Contents {
    /// `range` is not empty.
    pub(super) fn of(bytes: &SparseBytes, range: Range<u64>) -> Self {
        let len = range.end - range.start;
        let mut contents = Self {
            first_word: bytes.word(range.start, WORD_BYTES.min(len as usize)),
            len,
            rest: None,
        };
        if len > WORD_BYTES as u64 {
            contents.rest = Some(Box::new((bytes.excerpt(range.clone()), range.start)));
        }
        contents
    }

    /// The first eight bytes at most, as a little-endian number.
    pub fn word(&self) -> u64 {
        self.first_word
    }

    /// The offset of the first byte that differs, among those that both have.
    pub fn first_difference(&self, other: &Self) -> Option<Size> {
        let len = self.len.min(other.len);
        let mut offset = 0;
        while offset < len {
            let width = (len - offset).min(WORD_BYTES as u64);
            let differing = self.word_at(offset, width) ^ other.word_at(offset, width);
            if differing != 0 {
                return Some(Size(offset + u64::from(differing.trailing_zeros() / 8)));
            }
            offset += self
                .uniform_len(offset)
                .min(other.uniform_len(offset))
                .max(width);
        }
        None
    }

    fn word_at(&self, offset: u64, width: u64) -> u64 {
        match self.rest.as_deref() {
            Some((bytes, start)) => bytes.word(start + offset, width as usize),
            None => self.first_word & (u64::MAX >> (u64::from(u64::BITS) - 8 * width)),
        }
    }

    fn uniform_len(&self, offset: u64) -> u64 {
        self.rest
            .as_deref()
            .map_or(0, |(bytes, start)| bytes.uniform_len(start + offset))
    }

    /// Copies the first `len` bytes to `offset` in `target`.
    pub(super) fn paste_into(&self, target: &mut SparseBytes, offset: u64, len: u64) {
        let len = len.min(self.len);
        match self.rest.as_deref() {
            Some((bytes, start)) => target.paste(offset, bytes, *start..start + len),
            None => target.write(offset, &self.first_word.to_le_bytes()[..len as usize]),
        }
    }
}
