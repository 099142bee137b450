//! A page of the sandbox. It stores only the words that have been written, because a pool is mostly
//! payload that a trace never touches, and every checkpoint copies the pages that changed.

use std::ops::Range;

/// The bytes of a word.
pub const WORD: usize = size_of::<u64>();
const WORDS_PER_PAGE: usize = u128::BITS as usize;
/// The bytes of a page.
pub const PAGE: u64 = (WORD * WORDS_PER_PAGE) as u64;
/// The real memory that a page takes without its words.
const EMPTY_WEIGHT: usize = 96;
const BITS_PER_BYTE: usize = u8::BITS as usize;

#[derive(Clone, Debug, Default)]
pub struct MemoryPage {
    /// A bit for each word that is stored. The others are zero.
    present: u128,
    /// In address order.
    words: Vec<u64>,
}

#[inline]
pub fn is_within_word(at: usize, width: usize) -> bool {
    at % WORD + width <= WORD
}

/// Ones in the lowest `width` bytes.
#[inline]
fn mask(width: usize) -> u64 {
    u64::MAX >> (BITS_PER_BYTE * (WORD - width))
}

/// How many bits of its word lie below byte `at`.
#[inline]
fn shift(at: usize) -> usize {
    BITS_PER_BYTE * (at % WORD)
}

/// The bit of `present` for the word that holds byte `at`.
#[inline]
fn presence_bit(at: usize) -> u128 {
    1 << (at / WORD)
}

/// Cuts a run of bytes at word boundaries.
fn word_parts(start: usize, len: usize) -> impl Iterator<Item = Range<usize>> {
    let end = start + len;
    let words = start / WORD..end.div_ceil(WORD);
    words.map(move |word| start.max(word * WORD)..end.min((word + 1) * WORD))
}

impl MemoryPage {
    pub fn filled(byte: u8) -> Self {
        Self {
            present: u128::MAX,
            words: vec![u64::from_le_bytes([byte; WORD]); WORDS_PER_PAGE],
        }
    }

    pub fn is_blank(&self) -> bool {
        self.words.iter().all(|&word| word == 0)
    }

    /// The bytes of real memory that it takes.
    pub fn weight(&self) -> usize {
        EMPTY_WEIGHT + WORD * self.words.capacity()
    }

    /// Where the word that holds byte `at` is stored, or where it would go.
    #[inline]
    fn find(&self, at: usize) -> Result<usize, usize> {
        let bit = presence_bit(at);
        let stored_before = self.present & (bit - 1);
        let index = stored_before.count_ones() as usize;
        if self.present & bit != 0 {
            Ok(index)
        } else {
            Err(index)
        }
    }

    /// `width` bytes, which lie within one word.
    #[inline]
    pub fn bits(&self, at: usize, width: usize) -> u64 {
        match self.find(at) {
            Ok(index) => (self.words[index] >> shift(at)) & mask(width),
            Err(_) => 0,
        }
    }

    #[inline]
    pub fn set_bits(&mut self, at: usize, width: usize, value: u64) {
        let replaced = mask(width) << shift(at);
        let bits = (value << shift(at)) & replaced;
        match self.find(at) {
            Ok(index) => self.words[index] = (self.words[index] & !replaced) | bits,
            Err(_) if bits == 0 => {}
            Err(index) => {
                self.present |= presence_bit(at);
                self.words.insert(index, bits);
            }
        }
    }

    pub fn read(&self, start: usize, out: &mut [u8]) {
        for part in word_parts(start, out.len()) {
            let word = self.bits(part.start, part.len()).to_le_bytes();
            out[part.start - start..part.end - start].copy_from_slice(&word[..part.len()]);
        }
    }

    pub fn write(&mut self, start: usize, bytes: &[u8]) {
        for part in word_parts(start, bytes.len()) {
            let mut word = [0; WORD];
            word[..part.len()].copy_from_slice(&bytes[part.start - start..part.end - start]);
            self.set_bits(part.start, part.len(), u64::from_le_bytes(word));
        }
    }
}
