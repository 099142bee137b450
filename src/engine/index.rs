//! Finds allocations by address, for the screen.
//!
//! The engine itself keeps no such index, since it would slow every operation. This one follows a
//! ledger from frame to frame and sorts only the shards that have changed.

use std::rc::Rc;

use super::ledger::{Id, Shard};
use super::{Allocation, Machine};
use crate::memory::{Address, Extent, Size};

#[derive(Debug)]
struct Sorted {
    source: Rc<Shard>,
    /// Pooled allocations by address: the bytes granted, and whether it is live.
    records: Vec<(Extent, Id, bool)>,
    longest: Size,
    /// The position and id of the newest live allocation, and the position of the newest live fallback.
    newest: Option<(u32, Id)>,
    newest_fallback: u32,
}

impl Sorted {
    fn new(number: usize, source: &Rc<Shard>, machine: &Machine) -> Self {
        let mut sorted = Self {
            source: source.clone(),
            records: Vec::new(),
            longest: Size::ZERO,
            newest: None,
            newest_fallback: 0,
        };
        for (id, record) in source.records(number) {
            if record.is_pooled() {
                let granted = machine.granted(record);
                sorted.records.push((record.address.extent(granted), id, record.is_live()));
                sorted.longest = sorted.longest.max(granted);
            } else if record.is_live() {
                sorted.newest_fallback = sorted.newest_fallback.max(record.born.op);
            }
            if record.is_live() && sorted.newest.is_none_or(|(op, _)| op < record.born.op) {
                sorted.newest = Some((record.born.op, id));
            }
        }
        sorted.records.sort_unstable_by_key(|(extent, ..)| extent.start);
        sorted
    }
}

#[derive(Clone, Debug, Default)]
pub struct AddressIndex {
    /// Each shard with the addresses that it spans, which spares most a search.
    shards: Vec<(Extent, Rc<Sorted>)>,
}

impl AddressIndex {
    /// The index of `machine`, reusing what it can of this one.
    pub fn updated(&self, machine: &Machine) -> Self {
        let sort = |(number, source): (usize, &Rc<Shard>)| match self.shards.get(number) {
            Some(known) if Rc::ptr_eq(&known.1.source, source) => known.clone(),
            _ => {
                let sorted = Sorted::new(number, source, machine);
                let ends = sorted.records.first().zip(sorted.records.last());
                let span = ends.map(|(first, last)| first.0.start.up_to(last.0.start + sorted.longest));
                (span.unwrap_or_default(), Rc::new(sorted))
            }
        };
        Self { shards: machine.ledger().shards().iter().enumerate().map(sort).collect() }
    }

    /// The pooled allocations that touch `range`, ended ones too, by address and then age.
    pub fn within(&self, machine: &Machine, range: Extent) -> Vec<Allocation> {
        let mut found: Vec<Allocation> = Vec::new();
        for (_, shard) in self.shards.iter().filter(|(span, _)| span.intersects(range)) {
            let earliest = Address(range.start.0.saturating_sub(shard.longest.0));
            let first = shard.records.partition_point(|(extent, ..)| extent.start <= earliest);
            let near = shard.records[first..].iter().take_while(|(extent, ..)| extent.start < range.end());
            found.extend(
                near.filter(|(extent, ..)| extent.intersects(range))
                    .filter_map(|(_, id, _)| machine.ledger().get(*id)),
            );
        }
        found.sort_unstable_by_key(|record| (record.address, record.born));
        found
    }

    /// The bytes of every live pooled allocation, in no order.
    pub fn live_extents(&self) -> impl Iterator<Item = Extent> {
        self.shards
            .iter()
            .flat_map(|(_, shard)| &shard.records)
            .filter(|(.., live)| *live)
            .map(|(extent, ..)| *extent)
    }

    pub fn newest(&self, machine: &Machine) -> Option<Allocation> {
        let (_, id) = self.shards.iter().filter_map(|(_, shard)| shard.newest).max_by_key(|(op, _)| *op)?;
        machine.ledger().get(id).copied()
    }

    /// Up to `count` of the newest live fallbacks, oldest first.
    pub fn fallbacks(&self, count: usize) -> Vec<Allocation> {
        let mut shards: Vec<_> = self
            .shards
            .iter()
            .map(|(_, shard)| shard)
            .enumerate()
            .filter(|(_, shard)| shard.newest_fallback > 0)
            .collect();
        shards.sort_unstable_by_key(|(_, shard)| std::cmp::Reverse(shard.newest_fallback));
        let records = shards.iter().take(count).flat_map(|(number, shard)| shard.source.records(*number));
        let mut found: Vec<&Allocation> = records
            .map(|(_, record)| record)
            .filter(|record| record.is_live() && !record.is_pooled())
            .collect();
        let older = found.len().saturating_sub(count);
        if older > 0 {
            found.select_nth_unstable_by_key(older - 1, |record| record.born);
        }
        found[older..].sort_unstable_by_key(|record| record.born);
        found[older..].iter().map(|&&record| record).collect()
    }
}
