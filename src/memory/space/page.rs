//! A page of the sandbox. It stores only the eight-byte words that have been written, because a pool
//! is mostly payload that a trace never touches, and every checkpoint copies the pages that changed.

pub const PAGE: u64 = 8 * u128::BITS as u64;

#[derive(Clone, Debug, Default)]
pub struct Page {
    /// A bit for each word that is stored. The others are zero.
    present: u128,
    /// In address order.
    words: Vec<u64>,
}

#[inline]
fn mask(width: usize) -> u64 {
    u64::MAX >> (64 - 8 * width)
}

/// Cuts a run of bytes at word boundaries, into offsets and widths.
fn word_pieces(start: usize, len: usize) -> impl Iterator<Item = (usize, usize)> {
    (start / 8..(start + len).div_ceil(8)).map(move |word| {
        let from = start.max(8 * word);
        (from, (start + len).min(8 * word + 8) - from)
    })
}

impl Page {
    pub fn filled(byte: u8) -> Self {
        Self {
            present: u128::MAX,
            words: vec![u64::from_le_bytes([byte; 8]); u128::BITS as usize],
        }
    }

    pub fn is_blank(&self) -> bool {
        self.words.iter().all(|&word| word == 0)
    }

    /// The bytes of real memory that it takes.
    pub fn weight(&self) -> usize {
        96 + 8 * self.words.capacity()
    }

    /// Where the word that holds byte `at` is stored, or where it would go.
    #[inline]
    fn find(&self, at: usize) -> Result<usize, usize> {
        let bit = 1_u128 << (at / 8);
        let index = (self.present & (bit - 1)).count_ones() as usize;
        if self.present & bit != 0 {
            Ok(index)
        } else {
            Err(index)
        }
    }

    /// `width` bytes, which lie within one word.
    #[inline]
    pub fn bits(&self, at: usize, width: usize) -> u64 {
        self.find(at)
            .map_or(0, |index| self.words[index] >> (at % 8 * 8) & mask(width))
    }

    #[inline]
    pub fn set_bits(&mut self, at: usize, width: usize, value: u64) {
        let (mask, value) = (
            mask(width) << (at % 8 * 8),
            (value & mask(width)) << (at % 8 * 8),
        );
        match self.find(at) {
            Ok(index) => self.words[index] = self.words[index] & !mask | value,
            Err(_) if value == 0 => {}
            Err(index) => {
                self.present |= 1 << (at / 8);
                self.words.insert(index, value);
            }
        }
    }

    pub fn read(&self, start: usize, out: &mut [u8]) {
        for (at, width) in word_pieces(start, out.len()) {
            out[at - start..][..width]
                .copy_from_slice(&self.bits(at, width).to_le_bytes()[..width]);
        }
    }

    pub fn write(&mut self, start: usize, bytes: &[u8]) {
        for (at, width) in word_pieces(start, bytes.len()) {
            let mut word = [0; 8];
            word[..width].copy_from_slice(&bytes[at - start..][..width]);
            self.set_bits(at, width, u64::from_le_bytes(word));
        }
    }
}
