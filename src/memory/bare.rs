//! Memory that counts as the sandbox does, and does nothing else: it has no checks, no journal and
//! no cheap copies. It is for an allocator that is never misused.

use std::cell::Cell;
use std::convert::Infallible;

use rustc_hash::FxHashMap;

use super::address::{Address, Extent, Size};
use super::interface::{Counting, Memory, Narrate, Peek};
use super::sandbox::Tally;
use super::space::AddressSpace;
use super::word::Word;

const WORD: u64 = 8;
const WORDS_PER_PAGE: usize = 512;
const PAGE: u64 = WORD * WORDS_PER_PAGE as u64;
/// Each region has this many addresses to itself.
const SLOT: u64 = AddressSpace::LARGEST_REGION.0;
const NO_PAGE: (u64, usize) = (u64::MAX, 0);

#[derive(Debug, Default)]
struct Region {
    /// How many were obtained before it.
    number: u64,
    size: Size,
    /// The numbers of the pages that have been written.
    pages: Vec<u64>,
}

#[derive(Debug)]
pub struct Bare {
    /// By slot, from 1 on. `None` is a released one.
    regions: Vec<Option<Region>>,
    spare_slots: Vec<usize>,
    /// Every page's words, and where each page starts among them.
    words: Vec<u64>,
    starts: FxHashMap<u64, usize>,
    spare_starts: Vec<usize>,
    /// The page used last, and its start.
    latest: Cell<(u64, usize)>,
    tally: Tally,
}

fn slot_of(at: Address) -> usize {
    (at.0 / SLOT) as usize - 1
}

/// The two parts of a word that crosses a multiple of 8, as one in an unaligned unit may.
#[inline]
fn straddling(word: Extent) -> Option<[Extent; 2]> {
    let low = word.start.extent(Size(WORD - word.start.0 % WORD));
    (word.len > low.len).then(|| [low, low.end().up_to(word.end())])
}

/// Where a word lies in the 8 bytes that hold it.
#[inline]
fn shift_and_mask(word: Extent) -> (u64, u64) {
    debug_assert!(word.start.0 % WORD + word.len.0 <= WORD);
    (
        word.start.0 % WORD * 8,
        u64::MAX >> ((WORD - word.len.0) * 8),
    )
}

#[inline]
fn index_in_page(at: Address) -> usize {
    (at.0 % PAGE / WORD) as usize
}

impl Bare {
    pub fn new() -> Self {
        Self {
            regions: Vec::new(),
            spare_slots: Vec::new(),
            words: Vec::new(),
            starts: FxHashMap::default(),
            spare_starts: Vec::new(),
            latest: Cell::new(NO_PAGE),
            tally: Tally::default(),
        }
    }

    #[inline]
    pub fn tally(&self) -> &Tally {
        &self.tally
    }

    #[inline]
    fn start_of_page(&self, at: Address) -> Option<usize> {
        let page = at.0 / PAGE;
        if self.latest.get().0 != page {
            self.latest.set((page, *self.starts.get(&page)?));
        }
        Some(self.latest.get().1)
    }

    #[cold]
    fn add_page(&mut self, at: Address) -> usize {
        let start = self.spare_starts.pop().unwrap_or(self.words.len());
        self.words
            .resize(self.words.len().max(start + WORDS_PER_PAGE), 0);
        self.words[start..][..WORDS_PER_PAGE].fill(0);
        self.starts.insert(at.0 / PAGE, start);
        if let Some(region) = &mut self.regions[slot_of(at)] {
            region.pages.push(at.0 / PAGE);
        }
        start
    }

    #[inline]
    fn bits(&self, word: Extent) -> u64 {
        match straddling(word) {
            None => self.part(word),
            Some([low, high]) => self.part(low) | self.part(high) << (low.len.0 * 8),
        }
    }

    #[inline]
    fn set_part(&mut self, word: Extent, bits: u64) {
        let at = word.start;
        let start = self.start_of_page(at).unwrap_or_else(|| self.add_page(at));
        let (shift, mask) = shift_and_mask(word);
        let whole = &mut self.words[start + index_in_page(at)];
        *whole = *whole & !(mask << shift) | (bits & mask) << shift;
    }

    #[inline]
    fn part(&self, word: Extent) -> u64 {
        let Some(start) = self.start_of_page(word.start) else {
            return 0;
        };
        let (shift, mask) = shift_and_mask(word);
        self.words[start + index_in_page(word.start)] >> shift & mask
    }

    fn release_slot(&mut self, slot: usize) {
        let Some(region) = self.regions[slot].take() else {
            return;
        };
        self.spare_starts.extend(
            region
                .pages
                .iter()
                .filter_map(|page| self.starts.remove(page)),
        );
        self.latest.set(NO_PAGE);
        self.spare_slots.push(slot);
        self.tally.released += 1;
        self.tally.reserved -= region.size;
    }
}

impl Peek for Bare {
    #[inline]
    fn bits_at(&self, word: Extent) -> Option<u64> {
        Some(self.bits(word))
    }
}

impl Counting for Bare {
    #[inline]
    fn count_walk(&mut self, visits: u64, reads: u64) {
        self.tally.visits += visits;
        self.tally.reads += reads;
    }

    #[inline]
    fn region_start(&self, at: Address) -> Address {
        Address(at.0 / SLOT * SLOT)
    }
}

impl Memory for Bare {
    type Trap = Infallible;

    fn obtain(&mut self, size: Size, _align: Size) -> Option<Address> {
        let slot = self
            .spare_slots
            .last()
            .copied()
            .unwrap_or(self.regions.len());
        let base = Address((slot as u64 + 1) * SLOT);
        if size.0 > SLOT || AddressSpace::is_heap(base) {
            return None;
        }
        if self.spare_slots.pop().is_none() {
            self.regions.push(None);
        }
        self.regions[slot] = Some(Region {
            number: self.tally.obtained,
            size,
            pages: Vec::new(),
        });
        self.tally.obtained += 1;
        self.tally.reserved += size;
        Some(base)
    }

    fn release(&mut self, base: Address) -> Result<(), Infallible> {
        self.release_slot(slot_of(base));
        Ok(())
    }

    fn release_all(&mut self) {
        for slot in 0..self.regions.len() {
            self.release_slot(slot);
        }
    }

    #[inline]
    fn load<W: Word>(&mut self, at: Address) -> Result<W, Infallible> {
        self.tally.reads += 1;
        Ok(W::from_bits(self.bits(at.extent(W::WIDTH))))
    }

    #[inline]
    fn store<W: Word>(&mut self, at: Address, value: W) -> Result<(), Infallible> {
        self.tally.writes += 1;
        let word = at.extent(W::WIDTH);
        match straddling(word) {
            None => self.set_part(word, value.bits()),
            Some([low, high]) => {
                self.set_part(low, value.bits());
                self.set_part(high, value.bits() >> (low.len.0 * 8));
            }
        }
        Ok(())
    }

    fn lies_below(&self, low: Address, high: Address) -> bool {
        let rank = |at| (self.regions[slot_of(at)].as_ref().map(|it| it.number), at);
        rank(low) < rank(high)
    }

    #[inline]
    fn visit(&mut self, _node: Address) -> Result<(), Infallible> {
        self.tally.visits += 1;
        Ok(())
    }

    #[inline]
    fn step(&mut self, _step: impl Narrate) -> Result<(), Infallible> {
        Ok(())
    }
}
