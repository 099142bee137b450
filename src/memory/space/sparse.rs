//! A byte array in which zeros and long fills cost nothing, and clones share their pages.

use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use super::page::{MemoryPage, PAGE, WORD, is_within_word};

/// The real memory that an entry of the map takes.
const RUN_WEIGHT: usize = 48;

#[derive(Clone, Debug)]
enum Run {
    MemoryPage(Rc<MemoryPage>),
    Fill { pages: u64, byte: u8 },
}

impl Run {
    fn pages(&self) -> u64 {
        match self {
            Self::MemoryPage(_) => 1,
            Self::Fill { pages, .. } => *pages,
        }
    }
}

/// Runs never overlap, and are keyed by their first page. What no run covers is zero.
#[derive(Clone, Debug, Default)]
pub struct SparseBytes {
    runs: BTreeMap<u64, Run>,
}

/// The part of a range that lies on one page.
struct PagePart {
    page: u64,
    within: Range<usize>,
}

fn page_parts(range: Range<u64>) -> impl Iterator<Item = PagePart> {
    let pages = if range.is_empty() {
        0..0
    } else {
        range.start / PAGE..range.end.div_ceil(PAGE)
    };
    pages.map(move |page| {
        let from = range.start.saturating_sub(page * PAGE);
        let to = (range.end - page * PAGE).min(PAGE);
        PagePart {
            page,
            within: from as usize..to as usize,
        }
    })
}

impl SparseBytes {
    pub fn is_blank(&self) -> bool {
        self.runs.is_empty()
    }

    /// The run that covers a page, and the number of that run's first page.
    fn run_at(&self, page: u64) -> Option<(u64, &Run)> {
        let (&first, run) = self.runs.range(..=page).next_back()?;
        if page < first + run.pages() {
            Some((first, run))
        } else {
            None
        }
    }

    /// Reads a little-endian word of `width` bytes.
    #[inline]
    pub fn word(&self, at: u64, width: usize) -> u64 {
        match self.runs.get(&(at / PAGE)) {
            Some(Run::MemoryPage(page)) if is_within_word(at as usize, width) => {
                page.bits((at % PAGE) as usize, width)
            }
            _ => {
                let mut bytes = [0; WORD];
                self.read(at, &mut bytes[..width]);
                u64::from_le_bytes(bytes)
            }
        }
    }

    #[inline]
    pub fn set_word(&mut self, at: u64, width: usize, value: u64) {
        match self.runs.get_mut(&(at / PAGE)) {
            Some(Run::MemoryPage(page)) if is_within_word(at as usize, width) => {
                Rc::make_mut(page).set_bits((at % PAGE) as usize, width, value);
            }
            _ => self.write(at, &value.to_le_bytes()[..width]),
        }
    }

    pub fn read(&self, at: u64, mut out: &mut [u8]) {
        for PagePart { page, within } in page_parts(at..at + out.len() as u64) {
            let (piece, rest) = out.split_at_mut(within.len());
            match self.run_at(page) {
                Some((_, Run::MemoryPage(page))) => page.read(within.start, piece),
                Some((_, Run::Fill { byte, .. })) => piece.fill(*byte),
                None => piece.fill(0),
            }
            out = rest;
        }
    }

    pub fn write(&mut self, at: u64, mut bytes: &[u8]) {
        for PagePart { page, within } in page_parts(at..at + bytes.len() as u64) {
            let (piece, rest) = bytes.split_at(within.len());
            self.edit_page(page, |page| page.write(within.start, piece));
            bytes = rest;
        }
    }

    pub fn fill(&mut self, range: Range<u64>, byte: u8) {
        let whole_pages = range.start.div_ceil(PAGE)..range.end / PAGE;
        if whole_pages.is_empty() {
            self.fill_bytes(range, byte);
        } else {
            self.fill_pages(whole_pages.clone(), byte);
            self.fill_bytes(range.start..whole_pages.start * PAGE, byte);
            self.fill_bytes(whole_pages.end * PAGE..range.end, byte);
        }
    }

    fn fill_pages(&mut self, pages: Range<u64>, byte: u8) {
        self.clear_pages(pages.clone());
        if byte != 0 {
            self.insert_fill(pages, byte);
        }
    }

    fn fill_bytes(&mut self, range: Range<u64>, byte: u8) {
        for PagePart { page, within } in page_parts(range) {
            let is_zero_already = byte == 0 && self.run_at(page).is_none();
            if !is_zero_already {
                let bytes = &[byte; PAGE as usize][..within.len()];
                self.edit_page(page, |page| page.write(within.start, bytes));
            }
        }
    }

    /// The part of the array that covers `range`, sharing its pages.
    pub fn excerpt(&self, range: Range<u64>) -> Self {
        let page = range.start / PAGE;
        let first = self.run_at(page).map_or(page, |(first, _)| first);
        let runs = self.runs.range(first..range.end.div_ceil(PAGE).max(first));
        Self {
            runs: runs.map(|(&page, run)| (page, run.clone())).collect(),
        }
    }

    /// The parts of `range` that some run covers. All the rest is zero.
    pub fn stored_parts(&self, range: Range<u64>) -> impl Iterator<Item = Range<u64>> {
        self.excerpt(range.clone())
            .runs
            .into_iter()
            .map(move |(page, run)| {
                (page * PAGE).max(range.start)..((page + run.pages()) * PAGE).min(range.end)
            })
    }

    /// How many bytes from `at` on are known to be the same as the one there, without looking.
    pub fn uniform_len(&self, at: u64) -> u64 {
        let end_page = match self.run_at(at / PAGE) {
            Some((_, Run::MemoryPage(_))) => return 0,
            Some((first, run)) => first + run.pages(),
            None => self
                .runs
                .range(at / PAGE..)
                .next()
                .map_or(u64::MAX / PAGE, |(&next, _)| next),
        };
        end_page * PAGE - at
    }

    /// Copies `range` of `source` to `to`.
    pub fn paste(&mut self, to: u64, source: &Self, range: Range<u64>) {
        let target = |at: u64| at - range.start + to;
        self.fill(to..target(range.end), 0);
        for (&page, run) in &source.runs {
            let start = (page * PAGE).max(range.start);
            let end = ((page + run.pages()) * PAGE).min(range.end);
            if start >= end {
                continue;
            }
            match run {
                Run::Fill { byte, .. } => self.fill(target(start)..target(end), *byte),
                Run::MemoryPage(page) => {
                    let bytes = &mut [0; PAGE as usize][..(end - start) as usize];
                    page.read((start % PAGE) as usize, bytes);
                    self.write(target(start), bytes);
                }
            }
        }
    }

    /// The bytes of real memory that no clone shares.
    pub fn unshared_bytes(&self) -> usize {
        let own = |run: &Run| match run {
            Run::MemoryPage(page) if Rc::strong_count(page) == 1 => page.weight(),
            _ => 0,
        };
        self.runs.len() * RUN_WEIGHT + self.runs.values().map(own).sum::<usize>()
    }

    fn edit_page(&mut self, number: u64, edit: impl FnOnce(&mut MemoryPage)) {
        self.split_fill_at(number);
        self.split_fill_at(number + 1);
        let mut page = match self.runs.remove(&number) {
            Some(Run::MemoryPage(page)) => page,
            Some(Run::Fill { byte, .. }) => Rc::new(MemoryPage::filled(byte)),
            None => Rc::default(),
        };
        edit(Rc::make_mut(&mut page));
        if !page.is_blank() {
            self.runs.insert(number, Run::MemoryPage(page));
        }
    }

    fn clear_pages(&mut self, pages: Range<u64>) {
        self.split_fill_at(pages.start);
        self.split_fill_at(pages.end);
        while let Some((&page, _)) = self.runs.range(pages.clone()).next() {
            self.runs.remove(&page);
        }
    }

    /// Makes `page` the start of a run, if a fill spans it.
    fn split_fill_at(&mut self, page: u64) {
        if let Some((first, &Run::Fill { pages, byte })) = self.run_at(page)
            && first < page
        {
            self.insert_fill(first..page, byte);
            self.insert_fill(page..first + pages, byte);
        }
    }

    fn insert_fill(&mut self, range: Range<u64>, byte: u8) {
        let pages = range.end - range.start;
        self.runs.insert(range.start, Run::Fill { pages, byte });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn behaves_as_a_plain_array() {
        const LEN: u64 = 8 * PAGE;
        let mut random = fastrand::Rng::with_seed(1);
        let mut sparse = SparseBytes::default();
        let mut plain = vec![0_u8; LEN as usize];
        for _ in 0..2000 {
            let len = random.u64(..LEN / 2) >> random.u32(..8);
            let at = random.u64(..LEN - len - 8);
            let from = random.u64(..LEN - len);
            let before = plain.clone();
            let frozen = sparse.clone();
            match random.u8(..3) {
                0 => {
                    let byte = random.u8(..3);
                    sparse.fill(at..at + len, byte);
                    plain[at as usize..][..len as usize].fill(byte);
                }
                1 => {
                    let word = random.u64(..);
                    sparse.set_word(at, 8, word);
                    plain[at as usize..][..8].copy_from_slice(&word.to_le_bytes());
                    assert_eq!(sparse.word(at, 8), word);
                }
                _ => {
                    sparse.paste(at, &sparse.excerpt(from..from + len), from..from + len);
                    plain.copy_within(from as usize..(from + len) as usize, at as usize);
                }
            }
            for (array, expected) in [(&sparse, &plain), (&frozen, &before)] {
                let mut seen = vec![0xFF; LEN as usize];
                array.read(0, &mut seen);
                assert!(seen == *expected);
            }
        }
    }

    #[test]
    fn a_huge_fill_costs_a_few_pages() {
        let mut sparse = SparseBytes::default();
        sparse.fill(3..30_000_000_000, 0xAB);
        assert_eq!(sparse.word(20_000_000_000, 2), 0xABAB);
        assert!(sparse.unshared_bytes() < 4 * PAGE as usize);
    }
}
