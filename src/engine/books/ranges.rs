//! A set of ranges that can say which of them a new one would intersect.

use std::collections::BTreeMap;

use super::ledger::Id;
use crate::memory::{Address, Extent};

/// Ranges are grouped by the top bit of their length. Within a group, one that reaches an address
/// must start close before it, even when ranges nest.
#[derive(Clone, Debug, Default)]
pub struct Ranges {
    ranges: BTreeMap<(u32, Address, u32), (Extent, Id)>,
    groups: u64,
}

impl Ranges {
    pub fn len(&self) -> usize {
        self.ranges.len()
    }

    /// `born` tells equal ranges apart. `extent` is not empty.
    pub fn insert(&mut self, extent: Extent, born: u32, id: Id) {
        let group = extent.len.0.ilog2();
        self.groups |= 1 << group;
        self.ranges
            .insert((group, extent.start, born), (extent, id));
    }

    pub fn remove(&mut self, extent: Extent, born: u32) {
        self.ranges
            .remove(&(extent.len.0.ilog2(), extent.start, born));
    }

    pub fn intersecting(&self, extent: Extent) -> impl Iterator<Item = Id> {
        let groups = (0..63).filter(|group| self.groups >> group & 1 == 1);
        groups.flat_map(move |group| {
            let earliest = Address(extent.start.0.saturating_sub(2 << group));
            let near = self
                .ranges
                .range((group, earliest, 0)..(group, extent.end(), 0))
                .rev();
            near.filter(move |(_, (other, _))| other.intersects(extent))
                .map(|(_, (_, id))| *id)
        })
    }
}
