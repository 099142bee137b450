//! A set of ranges that can say which of them a new one would intersect.

use std::collections::BTreeMap;

use super::ledger::Id;
use crate::memory::{Address, Extent};

/// The top group is not searched, since twice its length would overflow.
const GROUPS: u32 = u64::BITS - 1;

/// Ranges are grouped by the top bit of their length. Within a group, one that reaches an address
/// must start close before it, even when ranges nest.
#[derive(Clone, Debug, Default)]
pub struct Ranges {
    ranges: BTreeMap<Key, (Extent, Id)>,
    /// A bit for each group that has ever had a range.
    used_groups: u64,
}

/// Sorts by its fields in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    group: u32,
    start: Address,
    /// Tells equal ranges apart.
    born: u32,
}

impl Key {
    fn of(extent: Extent, born: u32) -> Self {
        Self {
            group: extent.len.0.ilog2(),
            start: extent.start,
            born,
        }
    }

    fn first_at(group: u32, start: Address) -> Self {
        Self {
            group,
            start,
            born: 0,
        }
    }
}

impl Ranges {
    pub fn len(&self) -> usize {
        self.ranges.len()
    }

    /// `born` is the position of its allocation. `extent` is not empty.
    pub fn insert(&mut self, extent: Extent, born: u32, id: Id) {
        let key = Key::of(extent, born);
        self.used_groups |= 1 << key.group;
        self.ranges.insert(key, (extent, id));
    }

    pub fn remove(&mut self, extent: Extent, born: u32) {
        self.ranges.remove(&Key::of(extent, born));
    }

    pub fn intersecting(&self, extent: Extent) -> impl Iterator<Item = Id> {
        (0..GROUPS)
            .filter(|group| self.used_groups & (1 << group) != 0)
            .flat_map(move |group| self.near(extent, group))
            .filter(move |(other, _)| other.intersects(extent))
            .map(|(_, id)| *id)
    }

    /// The ranges of a group that start close enough to reach `extent`, the last first.
    fn near(&self, extent: Extent, group: u32) -> impl Iterator<Item = &(Extent, Id)> {
        let longer_than_any = 1 << (group + 1);
        let earliest = Address(extent.start.0.saturating_sub(longer_than_any));
        let keys = Key::first_at(group, earliest)..Key::first_at(group, extent.end());
        self.ranges.range(keys).rev().map(|(_, range)| range)
    }
}
