//! Both memories give the same placements, and impossible options are refused by name.

#![allow(unsafe_code)]

use std::fmt::Debug;

use super::*;
use crate::memory::{Extent, Native, Sandbox};

/// Runs a seeded workload, and lists each placement as a region's number and an offset in it.
fn placements<A: Allocator, M: Memory<Trap: Debug>>(
    mut allocator: A,
    mut mem: M,
    regions: impl Fn(&M) -> Vec<Extent>,
    search: impl Fn(&mut M),
) -> Vec<Result<(usize, Size), Placement>> {
    assert!(allocator.start(&mut mem).unwrap());
    let mut random = fastrand::Rng::with_seed(3);
    let (mut live, mut seen) = (Vec::<Block>::new(), Vec::new());
    // Native addresses are reused, so a region is numbered by the request that first saw it.
    let mut numbers = Vec::<(Extent, usize)>::new();
    for round in 0..3000 {
        search(&mut mem);
        if round % 1000 == 999 {
            live.clear();
            allocator.reset(&mut mem).unwrap();
            numbers.clear();
        } else if random.usize(..80) < live.len() {
            let block = live.swap_remove(random.usize(..live.len()));
            assert_eq!(allocator.free(&mut mem, block).unwrap(), Freed::Pool);
            let held = regions(&mem);
            numbers.retain(|(region, _)| held.contains(region));
        } else {
            let size = Size(random.u64(..28));
            seen.push(match allocator.alloc(&mut mem, size).unwrap() {
                Placement::Pool(address) => {
                    live.push(Block {
                        address,
                        size,
                        context: allocator.context(),
                    });
                    let region = regions(&mem)
                        .into_iter()
                        .find(|region| region.contains(address))
                        .unwrap();
                    if numbers.iter().all(|(known, _)| *known != region) {
                        numbers.push((region, round));
                    }
                    Ok((
                        numbers
                            .iter()
                            .find(|(known, _)| *known == region)
                            .unwrap()
                            .1,
                        address - region.start,
                    ))
                }
                other => Err(other),
            });
        }
    }
    seen
}

#[test]
fn both_memories_give_the_same_placements() {
    struct Compare;
    impl Visitor for Compare {
        type Output = ();
        fn visit<A: Allocator + Clone>(self, allocator: A) {
            // SAFETY: `placements` frees only live blocks, and writes to none.
            let native = unsafe { Native::new() };
            let native = placements(
                allocator.clone(),
                native,
                |mem| mem.regions().collect(),
                |_| {},
            );
            let regions =
                |mem: &Sandbox| mem.regions().iter().map(|region| region.extent).collect();
            let sandboxed = placements(
                allocator,
                Sandbox::new(A::DESIGN.regions),
                regions,
                Sandbox::begin_search,
            );
            assert!(native.iter().filter(|placement| placement.is_ok()).count() > 100);
            assert!(native == sandboxed, "{}", A::DESIGN.name);
        }
    }
    for design in DESIGNS {
        Spec::suited(design, &Demand::idle(Size(24)))
            .unwrap()
            .build(Compare);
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
        ("general fit=next", "first, best or worst"),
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
