//! Both memories give the same placements, and impossible options are refused by name.

#![allow(unsafe_code)]

use std::collections::BTreeMap;
use std::fmt::Debug;

use super::*;
use crate::memory::{Extent, Memory, Native, Sandbox, Size};

const ROUNDS: usize = 3000;
const ROUNDS_PER_RESET: usize = 1000;
const MOST_LIVE: usize = 80;
const UNIT_SIZE: Size = Size(24);
/// Some requests are larger than the unit.
const LARGEST_REQUEST: u64 = 27;

/// Where a request went, in terms that both memories share.
#[derive(Debug, PartialEq)]
enum Served {
    /// Native addresses are reused, so a region is known by the round that first saw it.
    Pool {
        region: usize,
        offset: Size,
    },
    Elsewhere(Placement),
}

/// Runs a seeded workload. `regions` lists those held, and `prepare` comes before each operation.
fn placements<A: Allocator, M: Memory<Trap: Debug>>(
    mut allocator: A,
    mut mem: M,
    regions: impl Fn(&M) -> Vec<Extent>,
    prepare: impl Fn(&mut M),
) -> Vec<Served> {
    assert!(allocator.start(&mut mem).unwrap());
    let mut random = fastrand::Rng::with_seed(3);
    let mut live: Vec<Object> = Vec::new();
    let mut first_seen = BTreeMap::new();
    let mut served = Vec::new();
    for round in 1..=ROUNDS {
        prepare(&mut mem);
        if round % ROUNDS_PER_RESET == 0 {
            live.clear();
            allocator.reset(&mut mem).unwrap();
            first_seen.clear();
        } else if random.usize(..MOST_LIVE) < live.len() {
            let object = live.swap_remove(random.usize(..live.len()));
            assert_eq!(allocator.free(&mut mem, object).unwrap(), Freed::Pool);
            let held = regions(&mem);
            first_seen.retain(|region, _| held.contains(region));
        } else {
            let size = Size(random.u64(..=LARGEST_REQUEST));
            let placement = allocator.alloc(&mut mem, size).unwrap();
            let Placement::Pool(address) = placement else {
                served.push(Served::Elsewhere(placement));
                continue;
            };
            live.push(Object {
                address,
                size,
                context: allocator.context(),
            });
            let held = regions(&mem);
            let region = held.iter().find(|region| region.contains(address)).unwrap();
            served.push(Served::Pool {
                region: *first_seen.entry(*region).or_insert(round),
                offset: address - region.start,
            });
        }
    }
    served
}

struct RunOnBothMemories;

impl Visitor for RunOnBothMemories {
    type Output = ();

    fn visit<A: BuiltIn>(self, allocator: A) {
        // SAFETY: `placements` frees only live objects, and writes to none.
        let mem = unsafe { Native::new() };
        let native = placements(allocator.clone(), mem, Native::regions, |_| {});

        let mem = Sandbox::new(A::DESIGN.regions);
        let regions = |mem: &Sandbox| mem.regions().iter().map(|region| region.extent).collect();
        let sandboxed = placements(allocator, mem, regions, Sandbox::begin_search);

        let in_pool = native
            .iter()
            .filter(|served| matches!(served, Served::Pool { .. }));
        assert!(in_pool.count() > 100);
        assert!(native == sandboxed, "{}", A::DESIGN.name);
    }
}

#[test]
fn both_memories_give_the_same_placements() {
    for design in DESIGNS {
        let spec = Spec::suited(design, &Demand::idle(UNIT_SIZE)).unwrap();
        spec.build(RunOnBothMemories);
    }
    // With several regions, address order would depend on where the system puts them.
    for options in ["list=implicit fit=next", "order=address", "coalesce=off"] {
        let spec: Spec = format!("general {options}").parse().unwrap();
        spec.build(RunOnBothMemories);
    }
}

#[test]
fn typed_settings_give_what_their_text_gives() {
    for (setting, text) in [
        (UNIT.set_to(1024), "fixed unit=1024"),
        (fixed::GROW.set_to(0), "fixed grow=0"),
        (fixed::INIT.set_to(0), "fixed init=0"),
        (fixed::INIT.set_to(5000), "fixed init=5000"),
        (ring::COUNT.set_to(3), "fixed count=3"),
    ] {
        assert_eq!(
            Spec::new(fixed::MemoryPool::DESIGN, &[setting]),
            text.parse()
        );
    }
}

#[test]
fn impossible_options_are_refused_by_name() {
    for (spec, message) in [
        (
            "fixed unit=64 init=1024",
            "init=1024 does not fit: nSize has 16 bits, so with 64-byte units the largest is 1023",
        ),
        ("fixed:unit=64K", "unit=65536 does not fit"),
        (
            "fixed align=3",
            "align cannot be `3`; it must be 2, 4, 8 or 16",
        ),
        ("ring count=0", "count cannot be `0`"),
        (
            "freelist unit=128 page=64",
            "page=64 does not fit: a unit of 128 bytes is larger than its page",
        ),
        ("masked block=1000", "a power of two, such as 1024"),
        ("general fit=last", "first, best, worst or next"),
        (
            "bump unit=8",
            "bump has no option `unit`; use page or align",
        ),
        ("arena initial", "NAME=VALUE"),
        ("slab", "use fixed, ring, strings"),
    ] {
        let error = spec.parse::<Spec>().unwrap_err().to_string();
        assert!(error.contains(message), "{spec}: {error}");
    }
}

#[test]
fn a_default_that_does_not_fit_is_lowered() {
    let spec: Spec = "fixed:unit=1024".parse().unwrap();
    assert_eq!(spec.to_string(), "fixed unit=1024 init=63 grow=63 align=8");
    assert_eq!(spec.as_argument().parse(), Ok(spec));
}

#[test]
fn suited_options_work_for_any_demand() {
    for design in DESIGNS {
        for (unit, units) in [
            (1, 0),
            (11, 65),
            (1024, 3),
            (40_000, 1 << 24),
            (16, 1 << 30),
        ] {
            let demand = Demand {
                unit: Size(unit),
                units,
                bytes: Size(unit * units),
            };
            assert_eq!(
                Spec::suited(design, &demand).map(|spec| spec.design().name),
                Ok(design.name)
            );
        }
    }
}
