//! Regions at addresses that someone else chose, so that bytes which hold real pointers stay true.

use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

use super::region::Region;
use crate::memory::address::{Address, Extent};

/// How many released regions keep their names.
const REMEMBERED: usize = 256;
/// About what an entry of the map takes, in bytes.
const ENTRY_WEIGHT: usize = 32;

#[derive(Clone, Debug, Default)]
pub struct Pinned {
    /// By base. They never intersect.
    held: BTreeMap<Address, Rc<Region>>,
    /// The oldest first.
    released: VecDeque<Rc<Region>>,
}

impl Pinned {
    /// The held region that contains `at`.
    pub fn holding(&self, at: Address) -> Option<&Region> {
        self.below(at).filter(|region| region.extent.contains(at))
    }

    /// `at` is in a held region.
    pub fn holding_mut(&mut self, at: Address) -> Option<&mut Rc<Region>> {
        let (_, region) = self.held.range_mut(..=at).next_back()?;
        region.extent.contains(at).then_some(region)
    }

    /// The held region that starts last at or before `at`.
    pub fn below(&self, at: Address) -> Option<&Region> {
        let (_, region) = self.held.range(..=at).next_back()?;
        Some(region)
    }

    /// The region that `at` is in or just past, even if it has been released lately.
    pub fn near(&self, at: Address) -> Option<&Region> {
        let reaches = |region: &&Region| (region.extent.start..=region.extent.end()).contains(&at);
        let mut released = self.released.iter().rev().map(Rc::as_ref);
        self.below(at)
            .filter(reaches)
            .or_else(|| released.find(reaches))
    }

    pub fn all(&self) -> impl Iterator<Item = &Rc<Region>> {
        self.held.values()
    }

    /// Whether no held region has any of these bytes, or starts among them.
    pub fn is_vacant(&self, extent: Extent) -> bool {
        self.holding(extent.start).is_none()
            && self.held.range(extent.start..extent.end()).next().is_none()
    }

    pub fn insert(&mut self, region: Region) {
        self.held.insert(region.extent.start, Rc::new(region));
    }

    /// Removes a region that is to be put elsewhere.
    pub fn take(&mut self, base: Address) -> Option<Region> {
        self.held.remove(&base).map(Rc::unwrap_or_clone)
    }

    pub fn release(&mut self, base: Address) {
        if let Some(region) = self.held.remove(&base) {
            if self.released.len() == REMEMBERED {
                self.released.pop_front();
            }
            self.released.push_back(Rc::new(region.released()));
        }
    }

    /// The bytes of real memory that its tables take.
    pub fn weight(&self) -> usize {
        (self.held.len() + self.released.len()) * ENTRY_WEIGHT
    }
}
