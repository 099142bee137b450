//! A byte array in which zeros and long fills cost nothing, and clones share their pages.

use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use super::page::{PAGE, Page};

#[derive(Clone, Debug)]
enum Run {
    Page(Rc<Page>),
    Fill { pages: u64, byte: u8 },
}

impl Run {
    fn pages(&self) -> u64 {
        match self {
            Self::Page(_) => 1,
            Self::Fill { pages, .. } => *pages,
        }
    }
}

/// Runs never overlap, and are keyed by their first page. What no run covers is zero.
#[derive(Clone, Debug, Default)]
pub struct SparseBytes {
    runs: BTreeMap<u64, Run>,
}

/// Cuts a range at page boundaries, into page numbers and ranges within the page.
fn pieces(range: Range<u64>) -> impl Iterator<Item = (u64, Range<usize>)> {
    let mut at = range.start;
    std::iter::from_fn(move || {
        let (page, from) = (at / PAGE, at % PAGE);
        let len = (PAGE - from).min(range.end.saturating_sub(at));
        at += len;
        (len > 0).then_some((page, from as usize..(from + len) as usize))
    })
}

impl SparseBytes {
    pub fn is_blank(&self) -> bool {
        self.runs.is_empty()
    }

    fn run_at(&self, page: u64) -> Option<(u64, &Run)> {
        let (&first, run) = self.runs.range(..=page).next_back()?;
        (page < first + run.pages()).then_some((first, run))
    }

    /// Reads a little-endian word of `width` bytes.
    #[inline]
    pub fn word(&self, at: u64, width: usize) -> u64 {
        match self.runs.get(&(at / PAGE)) {
            Some(Run::Page(page)) if at as usize % 8 + width <= 8 => {
                page.bits((at % PAGE) as usize, width)
            }
            _ => {
                let mut bytes = [0; 8];
                self.read(at, &mut bytes[..width]);
                u64::from_le_bytes(bytes)
            }
        }
    }

    #[inline]
    pub fn set_word(&mut self, at: u64, width: usize, value: u64) {
        match self.runs.get_mut(&(at / PAGE)) {
            Some(Run::Page(page)) if at as usize % 8 + width <= 8 => {
                Rc::make_mut(page).set_bits((at % PAGE) as usize, width, value);
            }
            _ => self.write(at, &value.to_le_bytes()[..width]),
        }
    }

    pub fn read(&self, at: u64, mut out: &mut [u8]) {
        for (page, within) in pieces(at..at + out.len() as u64) {
            let (piece, rest) = out.split_at_mut(within.len());
            match self.run_at(page) {
                Some((_, Run::Page(page))) => page.read(within.start, piece),
                Some((_, Run::Fill { byte, .. })) => piece.fill(*byte),
                None => piece.fill(0),
            }
            out = rest;
        }
    }

    pub fn write(&mut self, at: u64, mut bytes: &[u8]) {
        for (page, within) in pieces(at..at + bytes.len() as u64) {
            let (piece, rest) = bytes.split_at(within.len());
            self.edit_page(page, |page| page.write(within.start, piece));
            bytes = rest;
        }
    }

    pub fn fill(&mut self, range: Range<u64>, byte: u8) {
        let whole = range.start.div_ceil(PAGE)..range.end / PAGE;
        let edges = if whole.is_empty() {
            [range, 0..0]
        } else {
            self.clear_pages(whole.clone());
            if byte != 0 {
                self.runs.insert(
                    whole.start,
                    Run::Fill {
                        pages: whole.end - whole.start,
                        byte,
                    },
                );
            }
            [range.start..whole.start * PAGE, whole.end * PAGE..range.end]
        };
        for (page, within) in edges.into_iter().flat_map(pieces) {
            if byte != 0 || self.run_at(page).is_some() {
                self.edit_page(page, |page| {
                    page.write(within.start, &[byte; PAGE as usize][within])
                });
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

    /// Copies `range` of `source` to `to`.
    pub fn paste(&mut self, to: u64, source: &Self, range: Range<u64>) {
        let target = |at: u64| at - range.start + to;
        self.fill(to..target(range.end), 0);
        for (&page, run) in &source.runs {
            let start = (page * PAGE).max(range.start);
            let end = ((page + run.pages()) * PAGE).min(range.end);
            match run {
                _ if start >= end => {}
                Run::Fill { byte, .. } => self.fill(target(start)..target(end), *byte),
                Run::Page(page) => {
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
            Run::Page(page) if Rc::strong_count(page) == 1 => page.weight(),
            _ => 0,
        };
        self.runs.len() * 48 + self.runs.values().map(own).sum::<usize>()
    }

    fn edit_page(&mut self, number: u64, edit: impl FnOnce(&mut Page)) {
        self.split_fill_at(number);
        self.split_fill_at(number + 1);
        let mut page = match self.runs.remove(&number) {
            Some(Run::Page(page)) => page,
            Some(Run::Fill { byte, .. }) => Rc::new(Page::filled(byte)),
            None => Rc::default(),
        };
        edit(Rc::make_mut(&mut page));
        if !page.is_blank() {
            self.runs.insert(number, Run::Page(page));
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
            self.runs.insert(
                first,
                Run::Fill {
                    pages: page - first,
                    byte,
                },
            );
            self.runs.insert(
                page,
                Run::Fill {
                    pages: first + pages - page,
                    byte,
                },
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn behaves_as_a_plain_array() {
        const LEN: u64 = 8 * PAGE;
        let mut random = fastrand::Rng::with_seed(1);
        let (mut sparse, mut plain) = (SparseBytes::default(), vec![0_u8; LEN as usize]);
        for _ in 0..2000 {
            let len = random.u64(..LEN / 2) >> random.u32(..8);
            let (at, from) = (random.u64(..LEN - len - 8), random.u64(..LEN - len));
            let (before, frozen) = (plain.clone(), sparse.clone());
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
