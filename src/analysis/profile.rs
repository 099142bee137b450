//! What a workload asks for, whatever allocator serves it: sizes, lifetimes and call sites.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::allocators::Demand;
use crate::engine::Counters;
use crate::memory::Size;
use crate::session::SiteId;

/// Pools are weighed for requests up to this size, in steps of `CLASS`.
pub(super) const LARGEST_POOLED: Size = Size(1024);
pub(super) const CLASS: Size = Size(8);

/// The share of the requests that makes a size class hot, and a call site busy.
const HOT_SIZE_SHARE: f64 = 0.05;
const BUSY_SITE_SHARE: f64 = 0.02;
const MOST_HOT_SIZES: usize = 5;
/// A quarter, a half, three quarters and nearly all of the requests.
const REACHES: [f64; 4] = [0.25, 0.5, 0.75, 0.95];

/// Requests that have something in common.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Requests {
    pub count: u64,
    pub smallest: Size,
    pub largest: Size,
    /// Those that a free or realloc ended, and the sum of their lifetimes in operations.
    freed: u64,
    lifetimes: u64,
    peak_live: u64,
}

impl Requests {
    pub(super) fn add(&mut self, size: Size) {
        if self.count == 0 || size < self.smallest {
            self.smallest = size;
        }
        self.largest = self.largest.max(size);
        self.count += 1;
        self.peak_live = self.peak_live.max(self.count - self.freed);
    }

    pub(super) fn end(&mut self, lifetime: u32) {
        self.freed += 1;
        self.lifetimes += u64::from(lifetime);
    }

    pub fn mean_lifetime(&self) -> Option<u64> {
        self.lifetimes.checked_div(self.freed)
    }

    /// Whether they are small, and the largest is not much over twice the smallest.
    fn suit_one_unit(&self) -> bool {
        self.largest <= LARGEST_POOLED && self.largest <= self.smallest * 2 + CLASS
    }
}

#[derive(Clone, Debug, Default)]
pub struct Profile {
    /// As on a system heap alone, whose peak footprint is the one to beat.
    pub counters: Counters,
    pub system_footprint: Size,
    /// By the largest size in the class: steps of 8 bytes up to 1024, then powers of two.
    pub sizes: BTreeMap<Size, Requests>,
    /// Objects freed within 1, 10, 100... operations.
    pub lifetimes: [u64; 10],
    /// The busiest first.
    pub sites: Vec<(SiteId, Requests)>,
}

pub(super) fn class_of(size: Size) -> Size {
    if size <= LARGEST_POOLED {
        size.at_least_one().align_up(CLASS)
    } else {
        Size(size.0.next_power_of_two())
    }
}

impl Profile {
    /// The share of the requests that fit a unit.
    pub fn share_within(&self, unit: Size) -> f64 {
        self.share(
            self.sizes
                .range(..=unit)
                .map(|(_, requests)| requests.count)
                .sum(),
        )
    }

    /// About what a pool with this unit would need, with the heap beside it.
    pub fn likely_footprint(&self, unit: Size) -> Size {
        let mut footprint = self.system_footprint;
        for (&class, requests) in self.sizes.range(..=unit) {
            footprint = (footprint + unit * requests.peak_live)
                .saturating_sub(Counters::heap_cost_of(class) * requests.peak_live);
        }
        footprint
    }

    /// What a pool with this unit would have to hold, at most.
    pub fn demand(&self, unit: Size) -> Demand {
        let fitting = self.sizes.range(..=class_of(unit));
        let units: u64 = fitting.map(|(_, requests)| requests.peak_live).sum();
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

    /// The few small size classes that take many of the requests, the busiest first.
    pub fn hot_sizes(&self) -> Vec<(Size, Requests)> {
        let mut hot = Vec::new();
        for (&class, &requests) in self.sizes.range(..=LARGEST_POOLED) {
            if self.share(requests.count) >= HOT_SIZE_SHARE {
                hot.push((class, requests));
            }
        }
        hot.sort_by_key(|(_, requests)| Reverse(requests.count));
        hot.truncate(MOST_HOT_SIZES);
        hot
    }

    /// The busy call sites whose requests one unit would suit.
    pub fn poolable_sites(&self) -> impl Iterator<Item = &(SiteId, Requests)> {
        self.sites.iter().filter(|(_, requests)| {
            self.share(requests.count) >= BUSY_SITE_SHARE && requests.suit_one_unit()
        })
    }

    /// The other busy ones.
    pub fn mixed_sites(&self) -> impl Iterator<Item = &(SiteId, Requests)> {
        self.sites.iter().filter(|(_, requests)| {
            self.share(requests.count) >= BUSY_SITE_SHARE && !requests.suit_one_unit()
        })
    }

    /// The units at which a pool would serve each of the [`REACHES`].
    pub fn units_by_reach(&self) -> Vec<Size> {
        let units = REACHES.iter().filter_map(|&goal| self.unit_reaching(goal));
        units.collect()
    }

    fn unit_reaching(&self, goal: f64) -> Option<Size> {
        let mut served = 0;
        for (&class, requests) in self.sizes.range(..=LARGEST_POOLED) {
            served += requests.count;
            if self.share(served) >= goal {
                return Some(class);
            }
        }
        None
    }
}
