//! Short programs whose faults are known.

use std::time::Duration;

use super::script;
use crate::engine::{Deadline, Direction, Goal, Machine, Seek, Timeline};

/// The position and kind of each fault.
fn kinds(spec: &str, text: &str) -> Vec<String> {
    let mut machine = Machine::new(&spec.parse().unwrap());
    let mut kinds = Vec::new();
    for entry in script(text).ops.iter() {
        for fault in machine.apply(&entry) {
            kinds.push(format!("{} {}", fault.at.op, fault.kind()));
        }
    }
    kinds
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
    let text = "alloc a 64 @0x100\nalloc b 8 @0x140\nrealloc b 16 @0x140\n\
                alloc c 1 @0x13f\nfree a\nalloc d 8 @0x100";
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
        while !seek.advance(&mut timeline, &script, Deadline::after(Duration::ZERO)) {}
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
