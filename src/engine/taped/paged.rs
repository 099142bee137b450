//! A map by address whose copies share their pages, so that a checkpoint costs what has changed.

use std::collections::BTreeMap;
use std::rc::Rc;

use crate::memory::{Address, Extent};

const PAGE_BITS: u32 = 11;
/// About what a page takes besides its entries, in bytes.
const PAGE_WEIGHT: usize = 64;

/// No page is empty, and each is in address order.
#[derive(Clone, Debug)]
pub struct Paged<V>(BTreeMap<u64, Rc<Vec<(Address, V)>>>);

fn page_of(at: Address) -> u64 {
    at.0 >> PAGE_BITS
}

impl<V> Default for Paged<V> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

impl<V: Copy> Paged<V> {
    pub fn get(&self, at: Address) -> Option<V> {
        let page = self.0.get(&page_of(at))?;
        let index = page.binary_search_by_key(&at, |(key, _)| *key).ok()?;
        Some(page[index].1)
    }

    pub fn insert(&mut self, at: Address, value: V) {
        let page = Rc::make_mut(self.0.entry(page_of(at)).or_default());
        match page.binary_search_by_key(&at, |(key, _)| *key) {
            Ok(index) => page[index].1 = value,
            Err(index) => page.insert(index, (at, value)),
        }
    }

    /// The last entry that lies before `end`.
    pub fn before(&self, end: Address) -> Option<(Address, V)> {
        for (_, page) in self.0.range(..=page_of(end)).rev() {
            let count = page.partition_point(|(key, _)| *key < end);
            if let Some(entry) = page[..count].last() {
                return Some(*entry);
            }
        }
        None
    }

    pub fn within(&self, extent: Extent) -> impl Iterator<Item = (Address, V)> {
        let pages = self.0.range(page_of(extent.start)..=page_of(extent.end()));
        pages
            .flat_map(move |(_, page)| &page[span(page, extent)])
            .copied()
    }

    pub fn remove_within(&mut self, extent: Extent) {
        let mut emptied = Vec::new();
        for (&number, page) in self
            .0
            .range_mut(page_of(extent.start)..=page_of(extent.end()))
        {
            let doomed = span(page, extent);
            if doomed.len() == page.len() {
                emptied.push(number);
            } else if !doomed.is_empty() {
                Rc::make_mut(page).drain(doomed);
            }
        }
        for number in emptied {
            self.0.remove(&number);
        }
    }

    /// The bytes of real memory that a copy made now would keep alive by itself.
    pub fn unshared_bytes(&self) -> usize {
        let own = self.0.values().filter(|page| Rc::strong_count(page) == 1);
        self.0.len() * PAGE_WEIGHT + own.map(|page| size_of_val(page.as_slice())).sum::<usize>()
    }
}

/// The indices of a page's entries that lie in `extent`.
fn span<V>(page: &[(Address, V)], extent: Extent) -> std::ops::Range<usize> {
    let first = page.partition_point(|(key, _)| *key < extent.start);
    first..page.partition_point(|(key, _)| *key < extent.end())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::memory::Size;

    #[test]
    fn behaves_as_a_plain_map() {
        let mut random = fastrand::Rng::with_seed(5);
        let (mut paged, mut plain) = (Paged::default(), BTreeMap::new());
        for round in 0..3000 {
            let at = Address(random.u64(..20_000));
            let extent = at.extent(Size(random.u64(..5000) >> random.u32(..10)));
            if round % 8 == 0 {
                paged.remove_within(extent);
                plain.retain(|&key, _| !extent.contains(key));
            } else {
                paged.insert(at, round);
                plain.insert(at, round);
            }
            let pair = |(key, value): (&Address, &i32)| (*key, *value);
            assert!(
                paged
                    .within(extent)
                    .eq(plain.range(at..extent.end()).map(pair))
            );
            assert_eq!(paged.before(at), plain.range(..at).next_back().map(pair));
            assert_eq!(paged.get(at), plain.get(&at).copied());
        }
    }
}
