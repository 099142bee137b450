//! Properties that hold for every allocator in the registry.

use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::allocators::layout::{Break, SpanKind};
use crate::allocators::{DESIGNS, Demand, Spec};
use crate::import::{Input, Settings, Trace};
use crate::memory::{AccessKind, Size};
use crate::session::Script;

pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..Config::default()
    }
}

pub fn script(text: &str) -> Script {
    let input = Input::from_bytes("test.pool", format!("poolscope 1\n{text}\n"));
    Trace::open(input, Settings::default())
        .unwrap()
        .read_all(|_, _| {})
        .unwrap()
}

/// Every allocator, small enough for a short script to fill, grow and shrink it.
pub fn small_specs() -> Vec<Spec> {
    let suited = DESIGNS
        .iter()
        .map(|design| Spec::suited(design, &Demand::idle(Size(24))).unwrap());
    let odd = [
        "fixed unit=11 init=3 grow=0 align=2",
        "general fit=best region=256",
        "general fit=worst",
        "arena initial=40",
    ];
    suited
        .chain(odd.map(|spec| spec.parse().unwrap()))
        .collect()
}

/// Random `.pool` text over a few names. Without `misuse` it breaks no rule.
pub fn programs(misuse: bool) -> impl Strategy<Value = String> {
    proptest::collection::vec((0..24_u8, 0..14_usize, 0..40_i64, any::<u8>()), 1..90).prop_map(
        move |choices| {
            // The size and scope depth of each live name.
            let mut live = BTreeMap::<usize, (i64, usize)>::new();
            let (mut text, mut depth) = (
                (0..14)
                    .map(|name| format!("alloc n{name} 4\nfree n{name}\n"))
                    .collect::<String>(),
                0,
            );
            for (kind, name, size, byte) in choices {
                let (held, line) = (live.get(&name).map(|(size, _)| *size), &mut text);
                let mut allocate = |call: String, size| {
                    live.insert(name, (size, depth));
                    call
                };
                *line += &match (kind, held) {
                    (0, _) => {
                        depth += 1;
                        "enter".into()
                    }
                    (1, _) if depth > 0 => {
                        live.retain(|_, (_, scope)| *scope < depth);
                        depth -= 1;
                        "leave".into()
                    }
                    (2, _) if byte < 64 => {
                        (live, depth) = (BTreeMap::new(), 0);
                        "reset".into()
                    }
                    (3, _) if misuse => format!("free n{name}+{}", size % 3 * 8),
                    (4..=6, _) if misuse => {
                        format!(
                            "write n{name} {} {} {}",
                            size - 16,
                            byte % 24,
                            byte % 4 * (byte / 4)
                        )
                    }
                    (7, _) if misuse => format!("realloc n{name} {size}"),
                    (8, _) => allocate(format!("str n{name} \"abc\""), 8),
                    (9, Some(_)) => allocate(format!("realloc n{name} {size}"), 0),
                    (10..=11, Some(_)) if misuse => format!("read n{name} 0 {size}"),
                    (_, Some(_)) => {
                        live.remove(&name);
                        format!("free n{name}")
                    }
                    _ => allocate(
                        format!("alloc n{name} {}", size * if byte > 240 { 20 } else { 1 }),
                        size,
                    ),
                };
                line.push('\n');
            }
            text
        },
    )
}

fn audit(machine: &Machine) -> Vec<Break> {
    books::audit(machine.decoded(), machine.ledger())
}

/// Everything that a machine shows.
fn portrait(machine: &Machine) -> String {
    let mem = machine.mem();
    let bytes: Vec<_> = mem
        .regions()
        .iter()
        .map(|region| (region.number, region.extent, mem.peek_bytes(region.extent)))
        .collect();
    let mut live: Vec<_> = machine.live().collect();
    live.sort_by_key(|record| record.born);
    format!(
        "{:?}",
        (
            machine.counters(),
            machine.fields(),
            bytes,
            live,
            machine.faults()
        )
    )
}

fn kinds(spec: &str, text: &str) -> Vec<String> {
    let mut machine = Machine::new(&spec.parse().unwrap());
    let faults = script(text)
        .ops
        .iter()
        .flat_map(|entry| machine.apply(&entry).to_vec())
        .collect::<Vec<_>>();
    faults
        .iter()
        .map(|fault| format!("{} {}", fault.at.op, fault.kind()))
        .collect()
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn clean_programs_keep_every_pool_whole(text in programs(false)) {
        let script = script(&text);
        for spec in small_specs() {
            let mut machine = Machine::new(&spec);
            for entry in script.ops.iter() {
                prop_assert!(machine.apply(&entry).is_empty(), "{spec}");
                prop_assert_eq!(audit(&machine), vec![], "{}", spec);
                let mut live: Vec<_> = machine.live().map(|record| record.address.extent(machine.granted(&record).at_least_one())).collect();
                live.sort();
                prop_assert!(live.windows(2).all(|pair| !pair[0].intersects(pair[1])), "{spec}");
                // Filling every live byte would break the next audit if one were the allocator's.
                machine.scribble();
            }
        }
    }

    #[test]
    fn the_counters_add_up_to_the_decoded_bytes(text in programs(false)) {
        let script = script(&text);
        for spec in small_specs() {
            let mut machine = Machine::new(&spec);
            for entry in script.ops.iter() {
                machine.apply(&entry);
                let (usage, mem) = (machine.usage(), machine.mem());
                let spans: Vec<_> = mem.regions().iter().flat_map(|region| machine.decoder().region(mem, region.extent).spans).collect();
                let bookkeeping = spans.iter().map(|span| match span.kind {
                    SpanKind::Header | SpanKind::Tag | SpanKind::Padding => span.extent.len,
                    SpanKind::Units(grid) => (grid.stride - grid.payload) * (span.extent.len / grid.stride),
                    _ => Size::ZERO,
                });
                let free_tags = Size(16) * spans.iter().filter(|span| span.kind == SpanKind::Free).count() as u64;
                prop_assert_eq!(usage.headers + free_tags, bookkeeping.sum(), "{}", spec);
                prop_assert_eq!(usage.reserved, spans.iter().map(|span| span.extent.len).sum());
                prop_assert_eq!(usage.reserved, usage.payload + usage.rounding + usage.headers + usage.dead + usage.free);
                let pooled = || machine.live().filter(|record| record.is_pooled());
                prop_assert_eq!(usage.payload, pooled().map(|record| record.size).sum());
                prop_assert_eq!(usage.payload + usage.rounding, pooled().map(|record| machine.granted(&record)).sum());
                prop_assert_eq!(machine.counters().live_bytes, machine.live().map(|record| record.size).sum());
            }
        }
    }

    #[test]
    fn going_back_and_forward_gives_the_same_state(text in programs(true), jumps in proptest::collection::vec(0..200_u32, 8)) {
        let script = script(&text);
        for spec in small_specs() {
            let mut timeline = Timeline::new(Machine::new(&spec));
            for position in jumps.iter().map(|jump| jump % (script.ops.len() + 1)) {
                let mut straight = Machine::new(&spec);
                script.ops.iter().take(position as usize).for_each(|entry| _ = straight.apply(&entry));
                let frame = timeline.frame(&script, position, Deadline::NEVER).unwrap();
                prop_assert_eq!(portrait(&frame.machine), portrait(&straight), "{}", spec);
            }
        }
    }

    #[test]
    fn corruption_is_reported_at_the_operation_that_causes_it(text in programs(true)) {
        let script = script(&text);
        for spec in small_specs() {
            let (mut machine, mut was_whole) = (Machine::new(&spec), true);
            for entry in script.ops.iter() {
                let kinds: Vec<FaultKind> = machine.apply(&entry).iter().map(|fault| fault.kind()).collect();
                let is_whole = audit(&machine).is_empty();
                if was_whole {
                    prop_assert_eq!(kinds.contains(&FaultKind::Corruption), !is_whole, "{} {:?}", spec, entry);
                    prop_assert_ne!(kinds.first(), Some(&FaultKind::Corruption));
                }
                was_whole &= is_whole;
            }
        }
    }

    #[test]
    fn the_steps_add_up_to_the_operation(text in programs(false)) {
        let script = script(&text);
        for spec in small_specs() {
            let mut machine = Machine::new(&spec);
            for entry in script.ops.iter() {
                let frame = Frame::new(machine.clone(), Some(entry.clone()));
                machine.apply(&entry);
                prop_assert!(frame.steps() > 0, "{spec} {entry:?}");
                // Making each step's logged writes by hand must give the state at that step.
                let mut state = frame.before.clone();
                for step in 1..=frame.steps() {
                    let (paused, mut by_hand) = (frame.at_step(step), state.mem().clone());
                    for access in paused.accesses().filter(|access| access.kind == AccessKind::Write) {
                        let _ = by_hand.paste(access.extent, &access.new);
                    }
                    state = paused.machine;
                    for region in by_hand.regions().iter().filter(|region| state.mem().region(region.extent.start).is_some()) {
                        prop_assert_eq!(by_hand.peek_bytes(region.extent), state.mem().peek_bytes(region.extent), "{}", spec);
                    }
                }
                prop_assert_eq!(portrait(&state), portrait(&machine), "{}", spec);
            }
        }
    }
}

#[test]
fn misuse_does_its_damage() {
    let double = "alloc a\nalloc b\nalloc keep\nfree a\nfree a\nalloc x\nalloc y";
    for spec in ["fixed init=8", "freelist", "arena", "masked"] {
        assert_eq!(
            kinds(spec, double),
            ["5 double-free", "5 corruption", "7 overlap"],
            "{spec}"
        );
    }
    assert_eq!(kinds("bump", double), ["5 double-free"]);
    let stale = "alloc a\nalloc b\nfree a\nwrite a 0 8\nalloc x\nalloc y\nwrite y 0 1";
    for spec in ["freelist", "arena", "masked"] {
        assert_eq!(
            kinds(spec, stale),
            ["4 use-after-free", "4 corruption", "6 crash", "7 crash"],
            "{spec}"
        );
    }
    let overrun = "alloc a\nalloc b\nfree b\nwrite a 0 20\nalloc c\nalloc d\nwrite d 0 1";
    assert_eq!(
        kinds("ring count=3", overrun),
        ["4 overflow", "4 corruption", "7 crash"]
    );
    assert_eq!(
        kinds("general", "alloc a\nwrite a -1 1"),
        ["2 overflow", "2 corruption"]
    );
    assert_eq!(
        kinds("strings", "alloc a\nwrite a -16 1\nreset"),
        ["2 overflow", "2 corruption", "3 crash"]
    );
    assert_eq!(
        kinds("freelist", "alloc a\nfree a\nwrite a 0 8 0"),
        ["3 use-after-free", "3 corruption"]
    );
}

#[test]
fn names_tell_a_stale_pointer_from_the_next_owner() {
    assert_eq!(
        kinds("fixed", "alloc a\nfree a\nalloc b\nfree a"),
        ["4 double-free", "4 corruption"]
    );
    assert_eq!(
        kinds("bump", "enter\nalloc a\nleave\nread a 0 1\nrealloc a 4"),
        ["4 use-after-free", "5 double-free"]
    );
    assert_eq!(
        kinds("bump", "free a\nrealloc a 1\nalloc a\nfree a+4\nfree a"),
        ["1 invalid-free", "2 invalid-free", "4 invalid-free"]
    );
    assert_eq!(
        kinds(
            "fixed init=1 grow=0",
            "alloc a\nalloc b\nfree b\nfree b\nread b 0 1"
        ),
        ["5 crash"]
    );
}

#[test]
fn recorded_ranges_overlap_only_while_live() {
    let text = "alloc a 64 @0x100\nalloc b 8 @0x140\nrealloc b 16 @0x140\nalloc c 1 @0x13f\nfree a\nalloc d 8 @0x100";
    assert_eq!(kinds("fixed", text), ["4 overlap"]);
}

#[test]
fn a_search_of_a_looped_list_is_a_crash() {
    // One byte of B1's pNext, which pointed to B0, now makes it point to B1.
    let text = "alloc a\nalloc b\nwrite b -3 1 2\nalloc c";
    assert_eq!(
        kinds("fixed init=1 grow=1", text),
        ["3 overflow", "3 corruption", "4 crash"]
    );
}

#[test]
fn long_histories_are_searched_in_both_directions() {
    let text: String = (0..30_000)
        .map(|n| format!("alloc n{} 16\nfree n{0}\n", n % 7))
        .collect();
    let script = script(&format!("alloc first 16\n{text}free first\nfree first"));
    let mut timeline = Timeline::new(Machine::new(&"freelist".parse().unwrap()));
    let end = timeline
        .machine_at(&script, 60_001, Deadline::NEVER)
        .unwrap();
    let first = end.named(script.catalog.find("first").unwrap()).unwrap();
    let mut find = |goal, direction, from| {
        let mut seek = Seek::new(goal, direction, from, &script, 1);
        while !seek.advance(
            &mut timeline,
            &script,
            Deadline::after(std::time::Duration::ZERO),
        ) {}
        seek.hits.first().map(|hit| hit.position)
    };
    assert_eq!(
        find(Goal::Write(first.extent()), Direction::Backward, 60_001),
        Some(1)
    );
    assert_eq!(
        find(Goal::End(first.extent(), 1), Direction::Forward, 1),
        Some(60_002)
    );
    assert_eq!(find(Goal::Fault, Direction::Forward, 0), Some(60_003));
    assert_eq!(find(Goal::Region, Direction::Forward, 1), None);
    assert_eq!(
        find(Goal::Text("free fi".into()), Direction::Backward, 60_003),
        Some(60_002)
    );
}
