//! What a workload asks for, whatever allocator serves it: sizes, lifetimes and call sites.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::num::NonZeroU32;

use crate::allocators::ring::{self, IndexRing};
use crate::allocators::{BuiltIn, Demand, Spec, UNIT};
use crate::engine::{Allocation, Counters, Machine};
use crate::memory::Size;
use crate::session::{Entry, Op, OpLog, SiteId};

/// Pools are weighed for requests up to this size, in steps of `CLASS`.
const LARGEST_POOLED: Size = Size(1024);
const CLASS: Size = Size(8);

/// The share of the requests that makes a size class hot, and a call site busy.
const HOT_SIZE_SHARE: f64 = 0.05;
const BUSY_SITE_SHARE: f64 = 0.02;
const MOST_HOT_SIZES: usize = 5;
/// A quarter, a half, three quarters and nearly all of the requests.
const REACHES: [f64; 4] = [0.25, 0.5, 0.75, 0.95];

/// With so small a unit the ledger does all the work, and the pool next to none.
fn idle_allocator() -> Spec {
    let settings = [UNIT.set_to(1), ring::COUNT.set_to(1)];
    Spec::new(IndexRing::DESIGN, &settings).expect("these options are in range")
}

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
    fn add(&mut self, size: Size) {
        if self.count == 0 || size < self.smallest {
            self.smallest = size;
        }
        self.largest = self.largest.max(size);
        self.count += 1;
        self.peak_live = self.peak_live.max(self.count - self.freed);
    }

    fn end(&mut self, lifetime: u32) {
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

fn class_of(size: Size) -> Size {
    if size <= LARGEST_POOLED {
        size.at_least_one().align_up(CLASS)
    } else {
        Size(size.0.next_power_of_two())
    }
}

/// The least power of ten that reaches `lifetime`.
fn decade_of(lifetime: u32) -> usize {
    match lifetime {
        1 => 0,
        _ => (lifetime - 1).ilog10() as usize + 1,
    }
}

/// The live object that an operation is about to end, if it is a free or a realloc.
fn ended_by(op: &Op, machine: &Machine) -> Option<Allocation> {
    match *op {
        Op::Free {
            name,
            offset: Size::ZERO,
        }
        | Op::Realloc { name, .. } => machine.named(name).filter(Allocation::is_live),
        _ => None,
    }
}

/// Gives an alloc its size, and makes a read or a write do nothing.
fn simplify(entry: &mut Entry, request: Option<Size>) {
    match &mut entry.op {
        Op::Alloc { size, .. } => *size = request,
        Op::Write { .. } | Op::Read { .. } => entry.op = Op::FreeNull,
        _ => {}
    }
}

/// What the live objects would cost if the heap had them all, even the one in the idle pool.
fn cost_on_heap(counters: &Counters) -> Size {
    counters.heap_cost + Counters::heap_cost_of(Size::ZERO) * counters.pooled_objects
}

/// Makes a profile an operation at a time, so that it can be done while a trace is read.
pub struct Profiler {
    machine: Machine,
    /// It stands in for a missing size.
    unsized_as: Size,
    profile: Profile,
    /// By the numbers of their classes, and of their sites.
    classes: Vec<Requests>,
    sites: Vec<Requests>,
}

/// Small classes have the numbers up to that of the largest pooled, and powers of two the rest.
fn class_number(size: Size) -> usize {
    match class_of(size) {
        class if class <= LARGEST_POOLED => (class / CLASS) as usize,
        class => (LARGEST_POOLED / CLASS) as usize + class.0.ilog2() as usize,
    }
}

fn numbered(table: &mut Vec<Requests>, number: usize) -> &mut Requests {
    if table.len() <= number {
        table.resize(number + 1, Requests::default());
    }
    &mut table[number]
}

impl Profiler {
    pub fn new(unsized_as: Size) -> Self {
        Self {
            machine: Machine::new(&idle_allocator()),
            unsized_as,
            profile: Profile::default(),
            classes: Vec::new(),
            sites: Vec::new(),
        }
    }

    #[inline]
    pub fn take(&mut self, mut entry: Entry) {
        if let Some(old) = ended_by(&entry.op, &self.machine) {
            let lifetime = self.machine.position() + 1 - old.born.op;
            self.profile.lifetimes[decade_of(lifetime)] += 1;
            numbered(&mut self.classes, class_number(old.size)).end(lifetime);
            if let Some(site) = old.site {
                numbered(&mut self.sites, site.index()).end(lifetime);
            }
        }
        let request = entry.op.request(self.unsized_as);
        if let Some(size) = request {
            numbered(&mut self.classes, class_number(size)).add(size);
            if let Some(site) = entry.site {
                numbered(&mut self.sites, site.index()).add(size);
            }
        }
        simplify(&mut entry, request);
        self.machine.apply(&entry);
        let cost = cost_on_heap(self.machine.counters());
        self.profile.system_footprint = self.profile.system_footprint.max(cost);
    }

    pub fn finish(self) -> Profile {
        let classes = self.classes.into_iter().filter(|class| class.count > 0);
        let mut sites: Vec<(SiteId, Requests)> = (1..)
            .filter_map(NonZeroU32::new)
            .map(SiteId)
            .zip(self.sites)
            .collect();
        sites.retain(|(_, requests)| requests.count > 0);
        sites.sort_unstable_by_key(|(site, requests)| (Reverse(requests.count), *site));
        Profile {
            counters: *self.machine.counters(),
            sizes: classes
                .map(|class| (class_of(class.largest), class))
                .collect(),
            sites,
            ..self.profile
        }
    }
}

impl Profile {
    pub fn of(ops: &OpLog, unsized_as: Size) -> Self {
        let mut profiler = Profiler::new(unsized_as);
        for entry in ops.iter() {
            profiler.take(entry);
        }
        profiler.finish()
    }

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
