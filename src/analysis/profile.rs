//! What a workload asks for, whatever allocator serves it: sizes, lifetimes and call sites.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::allocators::Demand;
use crate::engine::{Counters, Machine};
use crate::memory::Size;
use crate::session::{Op, OpLog, SiteId};

/// Pools are weighed for requests up to this size, in steps of `CLASS`.
const LARGEST_POOLED: u64 = 1024;
const CLASS: u64 = 8;

/// Requests that have something in common.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Share {
    pub requests: u64,
    /// Those that a free or realloc ended, and the sum of their lifetimes in operations.
    pub freed: u64,
    lifetimes: u64,
    pub smallest: Size,
    pub largest: Size,
}

impl Share {
    fn request(&mut self, size: Size) {
        self.smallest = if self.requests == 0 {
            size
        } else {
            self.smallest.min(size)
        };
        self.largest = self.largest.max(size);
        self.requests += 1;
    }

    fn end(&mut self, lifetime: u32) {
        self.freed += 1;
        self.lifetimes += u64::from(lifetime);
    }

    pub fn mean_lifetime(&self) -> Option<u64> {
        self.lifetimes.checked_div(self.freed)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Profile {
    /// As on a system heap alone, whose peak footprint is the one to beat.
    pub counters: Counters,
    pub system_footprint: Size,
    /// By the largest size in the class: steps of 8 bytes up to 1024, then powers of two.
    pub sizes: BTreeMap<Size, Share>,
    /// Objects freed within 1, 10, 100... operations.
    pub lifetimes: [u64; 10],
    /// The busiest first.
    pub sites: Vec<(SiteId, Share)>,

    /// The peak number of live objects in each size class, taken separately.
    peaks: BTreeMap<Size, u64>,
}

fn class_of(size: Size) -> Size {
    if size.0 <= LARGEST_POOLED {
        size.at_least_one().align_up(Size(CLASS))
    } else {
        Size(size.0.next_power_of_two())
    }
}

impl Profile {
    /// `unsized_as` stands in for a missing size.
    pub fn of(ops: &OpLog, unsized_as: Size) -> Self {
        // With so small a unit the ledger does all the work, and the pool next to none.
        let mut machine = Machine::new(
            &"ring unit=1 count=1"
                .parse()
                .expect("these options are in range"),
        );
        let mut profile = Self::default();
        let mut classes = FxHashMap::<Size, (Share, u64, u64)>::default();
        let mut sites = FxHashMap::<SiteId, Share>::default();
        for mut entry in ops.iter() {
            let request = entry.op.request(unsized_as);
            match &mut entry.op {
                Op::Alloc { size, .. } => *size = request,

                Op::Write { .. } | Op::Read { .. } => entry.op = Op::FreeNull,
                _ => {}
            }
            let ends = matches!(
                entry.op,
                Op::Free {
                    offset: Size::ZERO,
                    ..
                } | Op::Realloc { .. }
            );
            if let Some(old) = entry
                .op
                .name()
                .filter(|_| ends)
                .and_then(|name| machine.named(name))
                .filter(|old| old.is_live())
            {
                let lifetime = machine.position() + 1 - old.born.op;
                profile.lifetimes[(lifetime - 1)
                    .checked_ilog10()
                    .map_or(0, |digits| digits as usize + 1)] += 1;
                let (share, live, _) = classes.entry(class_of(old.size)).or_default();
                share.end(lifetime);
                *live -= 1;
                old.site
                    .into_iter()
                    .for_each(|site| sites.entry(site).or_default().end(lifetime));
            }
            if let Some(size) = request {
                let (share, live, peak) = classes.entry(class_of(size)).or_default();
                share.request(size);
                *live += 1;
                *peak = (*peak).max(*live);
                entry
                    .site
                    .into_iter()
                    .for_each(|site| sites.entry(site).or_default().request(size));
            }
            machine.apply(&entry);
            let counters = machine.counters();
            let cost =
                counters.heap_cost + Counters::heap_cost_of(Size::ZERO) * counters.pooled_objects;
            profile.system_footprint = profile.system_footprint.max(cost);
        }
        profile.counters = *machine.counters();
        profile.sizes = classes
            .iter()
            .map(|(&class, (share, ..))| (class, *share))
            .collect();
        profile.peaks = classes
            .iter()
            .map(|(&class, (.., peak))| (class, *peak))
            .collect();
        profile.sites = sites.into_iter().collect();
        profile
            .sites
            .sort_unstable_by_key(|(site, share)| (Reverse(share.requests), *site));
        profile
    }

    /// What a pool with this unit would have to hold, at most.
    pub fn demand(&self, unit: Size) -> Demand {
        let units: u64 = self
            .peaks
            .range(..=class_of(unit))
            .map(|(_, peak)| peak)
            .sum();
        Demand {
            unit,
            units: units.min(self.counters.peak_live_objects),
            bytes: self.counters.peak_live_bytes,
        }
    }

    /// The requests that no free or realloc ended.
    pub fn never_freed(&self) -> u64 {
        self.counters.requests() - self.lifetimes.iter().sum::<u64>()
    }

    pub fn share(&self, requests: u64) -> f64 {
        requests as f64 / self.counters.requests().max(1) as f64
    }

    /// Up to five small size classes that each take at least a twentieth of the requests, the busiest first.
    pub fn hot_sizes(&self) -> Vec<(Size, Share)> {
        let small = self
            .sizes
            .range(..=Size(LARGEST_POOLED))
            .map(|(&class, &share)| (class, share));
        let mut hot: Vec<_> = small
            .filter(|(_, share)| self.share(share.requests) >= 0.05)
            .collect();
        hot.sort_by_key(|(_, share)| Reverse(share.requests));
        hot.truncate(5);
        hot
    }

    /// The busy call sites whose requests are small and so alike that one unit would suit them.
    pub fn poolable_sites(&self) -> impl Iterator<Item = &(SiteId, Share)> {
        let is_alike = |share: &Share| {
            share.largest.0 <= LARGEST_POOLED && share.largest <= share.smallest * 2 + Size(CLASS)
        };
        self.sites
            .iter()
            .filter(move |(_, share)| self.share(share.requests) >= 0.02 && is_alike(share))
    }

    /// The units at which a pool would serve a quarter, a half, three quarters and nearly all of the requests.
    pub fn units_by_reach(&self) -> Vec<Size> {
        let reaching = |goal: f64| {
            let mut served = 0;
            self.sizes
                .range(..=Size(LARGEST_POOLED))
                .find_map(|(&class, share)| {
                    served += share.requests;
                    (self.share(served) >= goal).then_some(class)
                })
        };
        [0.25, 0.5, 0.75, 0.95]
            .into_iter()
            .filter_map(reaching)
            .collect()
    }
}
