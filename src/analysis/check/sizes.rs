//! Which sizes an allocator serves, so that a pool is tested as hard as a general heap.

use std::collections::BTreeMap;

/// For each size that was tried in an empty heap, whether it was granted.
#[derive(Clone, Debug, Default)]
pub struct Sizes {
    tried: BTreeMap<u64, bool>,
    granted: Vec<u64>,
}

impl Sizes {
    pub fn note(&mut self, size: u64, is_granted: bool) {
        if self.tried.insert(size, is_granted).is_none() && is_granted {
            let index = self.granted.partition_point(|&other| other < size);
            self.granted.insert(index, size);
        }
    }

    pub fn smallest(&self) -> Option<u64> {
        self.granted.first().copied()
    }

    pub fn largest(&self) -> Option<u64> {
        self.granted.last().copied()
    }

    /// The smallest size that was refused, above the largest that was granted.
    pub fn ceiling(&self) -> Option<u64> {
        let (&size, _) = self.tried.range(self.largest()? + 1..).next()?;
        Some(size)
    }

    /// A size that was refused though larger ones were granted, unless it serves only one.
    pub fn gap(&self) -> Option<u64> {
        let mut smaller = self.tried.range(..self.largest()?);
        let (&size, _) = smaller.find(|(_, is_granted)| !**is_granted)?;
        (self.granted.len() > 1).then_some(size)
    }

    /// A size between two that were granted is taken to be served too.
    fn serves(&self, size: u64) -> bool {
        let neighbours = [
            self.tried.range(..=size).next_back(),
            self.tried.range(size..).next(),
        ];
        neighbours
            .iter()
            .all(|tried| matches!(tried, Some((_, true))))
    }

    /// `size` if it is served, or else one that is. That is mostly the largest, since an object
    /// that fills its unit shows the most.
    pub fn fit(&self, size: u64) -> u64 {
        const OTHERS_ONE_IN: u64 = 3;
        match self.largest() {
            Some(_) if self.serves(size) => size,
            Some(largest) if !size.is_multiple_of(OTHERS_ONE_IN) => largest,
            Some(_) => self.granted[size as usize % self.granted.len()],
            None => size,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn serving(is_served: fn(u64) -> bool) -> Sizes {
        let mut sizes = Sizes::default();
        for size in (1..=64).chain([128, 256]) {
            sizes.note(size, is_served(size));
        }
        sizes
    }

    #[test]
    fn a_size_is_fitted_to_what_is_served() {
        let heap = serving(|_| true);
        assert_eq!(
            (heap.fit(200), heap.fit(1000), heap.ceiling()),
            (200, 256, None)
        );
        let pool = serving(|size| size <= 48);
        assert!((1..300).all(|size| pool.fit(size) <= 48));
        assert_eq!((pool.fit(20), pool.ceiling()), (20, Some(49)));
        let exact = serving(|size| size == 48);
        assert!((1..300).all(|size| exact.fit(size) == 48));
        assert_eq!(
            [heap, pool, exact, serving(|size| size != 9)].map(|it| it.gap()),
            [None, None, None, Some(9)]
        );
    }
}
