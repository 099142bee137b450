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
#[derive(Debug)]
struct ExtentsByStart {
    /// Apart from `ids`, so that they can be lent as a slice.
    extents: Vec<Extent>,
    ids: Vec<Id>,
    /// Extents can overlap, so a search looks back this far.
    longest: Size,
}

impl ExtentsByStart {
    /// Leaves `unsorted` empty, to be filled again.
    fn drain_from(unsorted: &mut Vec<(Extent, Id)>) -> Self {
        // The stable sort is quick on runs, and addresses are mostly handed out in runs.
        unsorted.sort_by_key(|(extent, _)| extent.start);
        let (extents, ids): (Vec<Extent>, Vec<Id>) = unsorted.drain(..).unzip();
        let longest = extents.iter().map(|extent| extent.len).max();
        Self {
            extents,
            ids,
            longest: longest.unwrap_or_default(),
        }
    }

    fn touching(&self, range: Extent) -> impl Iterator<Item = Id> {
        // What starts here or earlier is too short to reach the range.
        let too_early = Address(range.start.0.saturating_sub(self.longest.0));
        let first = self.extents.partition_point(|it| it.start <= too_early);
        let end = self.extents.partition_point(|it| it.start < range.end());
        (first..end)
            .filter(move |&index| self.extents[index].intersects(range))
            .map(|index| self.ids[index])
    }
}

/// Room to sort in, which one shard after another uses.
#[derive(Default)]
struct Scratch {
    live: Vec<(Extent, Id)>,
    ended: Vec<(Extent, Id)>,
}

/// The newest of some allocations.
#[derive(Clone, Copy, Debug)]
struct Newest {
    born: u32,
    id: Id,
}

/// One shard of the ledger, in address order.
#[derive(Debug)]
struct Sorted {
    source: Rc<Shard>,
    live: ExtentsByStart,
    ended: ExtentsByStart,
    newest_live: Option<Newest>,
    /// When the newest live fallback was born.
    newest_fallback: Option<u32>,
}

impl Sorted {
    fn new(source: &Rc<Shard>, machine: &Machine, scratch: &mut Scratch) -> Self {
        let mut newest_live: Option<Newest> = None;
        let mut newest_fallback = None;
        for (id, record) in source.records() {
            let born = record.born.op;
            if record.is_pooled() {
                let granted = record.address.extent(machine.granted(&record));
                if record.is_live() {
                    scratch.live.push((granted, id));
                } else {
                    scratch.ended.push((granted, id));
                }
            } else if record.is_live() {
                newest_fallback = newest_fallback.max(Some(born));
            }
            if record.is_live() && newest_live.is_none_or(|newest| newest.born < born) {
                newest_live = Some(Newest { born, id });
            }
        }
        Self {
            source: Rc::clone(source),
            live: ExtentsByStart::drain_from(&mut scratch.live),
            ended: ExtentsByStart::drain_from(&mut scratch.ended),
            newest_live,
            newest_fallback,
        }
    }

    /// From the lowest address that it has to the highest.
    fn span(&self) -> Extent {
        let mut low = Address(u64::MAX);
        let mut high = Address::NULL;
        for extent in self.live.extents.iter().chain(&self.ended.extents) {
            low = low.min(extent.start);
            high = high.max(extent.end());
        }
        low.up_to(high)
    }

    fn live_fallbacks(&self) -> impl Iterator<Item = Allocation> {
        let records = self.source.records().map(|(_, record)| record);
        records.filter(|record| record.is_live() && !record.is_pooled())
    }
}

/// The span is kept outside the pointer, so that a search passes over most shards at no cost.
#[derive(Clone, Debug)]
struct IndexedShard {
    span: Extent,
    sorted: Rc<Sorted>,
}

#[derive(Clone, Debug, Default)]
pub struct AddressIndex {
    shards: Vec<IndexedShard>,
}

impl AddressIndex {
    /// The index of `machine`, reusing what it can of this one.
    pub fn updated(&self, machine: &Machine) -> Self {
        let sources = machine.ledger().shards();
        let mut scratch = Scratch::default();
        let mut shards = Vec::with_capacity(sources.len());
        for (number, source) in sources.iter().enumerate() {
            if let Some(known) = self.shards.get(number)
                && Rc::ptr_eq(&known.sorted.source, source)
            {
                shards.push(known.clone());
            } else {
                let sorted = Rc::new(Sorted::new(source, machine, &mut scratch));
                let span = sorted.span();
                shards.push(IndexedShard { span, sorted });
            }
        }
        Self { shards }
    }

    fn sorted(&self) -> impl Iterator<Item = &Sorted> {
        self.shards.iter().map(|shard| &*shard.sorted)
    }

    /// The pooled allocations that touch `range`, ended ones too, by address and then age.
    pub fn within(&self, machine: &Machine, range: Extent) -> Vec<Allocation> {
        let mut found = Vec::new();
        for IndexedShard { span, sorted } in &self.shards {
            if span.intersects(range) {
                let ids = sorted
                    .live
                    .touching(range)
                    .chain(sorted.ended.touching(range));
                found.extend(ids.filter_map(|id| machine.ledger().get(id)));
            }
        }
        found.sort_unstable_by_key(|record| (record.address, record.born));
        found
    }

    /// The bytes of every live pooled allocation, in sorted runs.
    pub fn live_extents(&self) -> impl Iterator<Item = &[Extent]> {
        self.sorted().map(|shard| shard.live.extents.as_slice())
    }

    pub fn newest(&self, machine: &Machine) -> Option<Allocation> {
        let candidates = self.sorted().filter_map(|shard| shard.newest_live);
        let newest = candidates.max_by_key(|newest| newest.born)?;
        machine.ledger().get(newest.id)
    }

    /// Up to `count` of the newest live fallbacks, oldest first.
    pub fn fallbacks(&self, count: usize) -> Vec<Allocation> {
        let mut shards: Vec<&Sorted> = self
            .sorted()
            .filter(|shard| shard.newest_fallback.is_some())
            .collect();
        shards.sort_unstable_by_key(|shard| Reverse(shard.newest_fallback));
        // The first `count` shards each have a fallback newer than any in the rest. That makes
        // enough, so nothing as old as those need be collected.
        let too_old = shards.get(count).and_then(|shard| shard.newest_fallback);
        let mut found = Vec::new();
        for shard in shards.iter().take(count) {
            let is_recent = |record: &Allocation| too_old.is_none_or(|old| record.born.op > old);
            found.extend(shard.live_fallbacks().filter(is_recent));
        }
        newest_of(found, count)
    }
}

/// The newest `count`, oldest first. Only those are sorted, since there may be many more.
fn newest_of(mut records: Vec<Allocation>, count: usize) -> Vec<Allocation> {
    let older = records.len().saturating_sub(count);
    if older > 0 {
        records.select_nth_unstable_by_key(older - 1, |record| record.born);
    }
    let mut newest = records.split_off(older);
    newest.sort_unstable_by_key(|record| record.born);
    newest
}
