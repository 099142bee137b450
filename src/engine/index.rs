//! Finds allocations by address, for the screen.
//!
//! The engine itself keeps no such index, since it would slow every operation. This one follows a
//! ledger from frame to frame and sorts only the shards that have changed.

use std::cmp::Reverse;
use std::rc::Rc;

use super::books::{Id, Shard};
use super::{Allocation, Machine};
use crate::memory::{Address, Extent, Size};

/// The granted bytes of some pooled allocations, by address, and beside each its id.
#[derive(Debug, Default)]
struct Row {
    extents: Vec<Extent>,
    ids: Vec<Id>,
}

#[derive(Debug)]
struct Sorted {
    source: Rc<Shard>,
    live: Row,
    ended: Row,
    longest: Size,
    /// The position and id of the newest live allocation, and the position of the newest live fallback.
    newest: Option<(u32, Id)>,
    newest_fallback: u32,
}

impl Sorted {
    /// The shard in order, and the addresses that it spans. `scratch` is empty before and after.
    fn new(
        source: &Rc<Shard>,
        machine: &Machine,
        scratch: &mut [Vec<(Extent, Id)>; 2],
    ) -> (Extent, Rc<Self>) {
        let (mut low, mut high, mut longest) = (Address(u64::MAX), Address::NULL, Size::ZERO);
        let (mut newest, mut newest_fallback) = (None, 0);
        for (id, record) in source.records() {
            if record.is_pooled() {
                let extent = record.address.extent(machine.granted(&record));
                (low, high, longest) = (
                    low.min(extent.start),
                    high.max(extent.end()),
                    longest.max(extent.len),
                );
                scratch[usize::from(record.is_live())].push((extent, id));
            } else if record.is_live() {
                newest_fallback = newest_fallback.max(record.born.op);
            }
            if record.is_live() && newest.is_none_or(|(op, _)| op < record.born.op) {
                newest = Some((record.born.op, id));
            }
        }
        let [ended, live] = scratch.each_mut().map(|records| {
            // Names and addresses are mostly handed out in runs, which this sort exploits.
            records.sort_by_key(|(extent, _)| extent.start);
            let (extents, ids) = records.drain(..).unzip();
            Row { extents, ids }
        });
        (
            low.up_to(high),
            Rc::new(Self {
                source: source.clone(),
                live,
                ended,
                longest,
                newest,
                newest_fallback,
            }),
        )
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
        let mut scratch = Default::default();
        let sort = |(number, source): (usize, &Rc<Shard>)| match self.shards.get(number) {
            Some(known) if Rc::ptr_eq(&known.1.source, source) => known.clone(),
            _ => Sorted::new(source, machine, &mut scratch),
        };
        Self {
            shards: machine
                .ledger()
                .shards()
                .iter()
                .enumerate()
                .map(sort)
                .collect(),
        }
    }

    /// The pooled allocations that touch `range`, ended ones too, by address and then age.
    pub fn within(&self, machine: &Machine, range: Extent) -> Vec<Allocation> {
        let mut found: Vec<Allocation> = Vec::new();
        for (_, shard) in self
            .shards
            .iter()
            .filter(|(span, _)| span.intersects(range))
        {
            let earliest = Address(range.start.0.saturating_sub(shard.longest.0));
            for Row { extents, ids } in [&shard.live, &shard.ended] {
                let first = extents.partition_point(|extent| extent.start <= earliest);
                let near = extents[first..]
                    .iter()
                    .zip(&ids[first..])
                    .take_while(|(extent, _)| extent.start < range.end());
                found.extend(
                    near.filter(|(extent, _)| extent.intersects(range))
                        .filter_map(|(_, id)| machine.ledger().get(*id)),
                );
            }
        }
        found.sort_unstable_by_key(|record| (record.address, record.born));
        found
    }

    /// The bytes of every live pooled allocation, in sorted runs.
    pub fn live_extents(&self) -> impl Iterator<Item = &[Extent]> {
        self.shards.iter().map(|(_, shard)| &shard.live.extents[..])
    }

    pub fn newest(&self, machine: &Machine) -> Option<Allocation> {
        let (_, id) = self
            .shards
            .iter()
            .filter_map(|(_, shard)| shard.newest)
            .max_by_key(|(op, _)| *op)?;
        machine.ledger().get(id)
    }

    /// Up to `count` of the newest live fallbacks, oldest first.
    pub fn fallbacks(&self, count: usize) -> Vec<Allocation> {
        let mut shards: Vec<&Sorted> = self
            .shards
            .iter()
            .map(|(_, shard)| &**shard)
            .filter(|shard| shard.newest_fallback > 0)
            .collect();
        shards.sort_unstable_by_key(|shard| Reverse(shard.newest_fallback));
        // Each shard that is taken has a fallback newer than this.
        let oldest = shards.get(count).map_or(0, |shard| shard.newest_fallback);
        let records = shards
            .iter()
            .take(count)
            .flat_map(|shard| shard.source.records())
            .map(|(_, record)| record);
        let mut found: Vec<_> = records
            .filter(|record| record.born.op > oldest && record.is_live() && !record.is_pooled())
            .collect();
        let older = found.len().saturating_sub(count);
        if older > 0 {
            found.select_nth_unstable_by_key(older - 1, |record| record.born);
        }
        let mut newest = found.split_off(older);
        newest.sort_unstable_by_key(|record| record.born);
        newest
    }
}
