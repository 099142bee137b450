//! Properties that hold for every allocator in the registry.

use std::collections::BTreeSet;

use proptest::collection::vec;
use proptest::prelude::*;

use super::{programs, script, seeded, small_specs};
use crate::allocators::Spec;
use crate::allocators::layout::{Break, Span, SpanKind};
use crate::engine::{Allocation, Deadline, FaultKind, Frame, Machine, Timeline, books};
use crate::memory::{AccessKind, Address, Extent, Size};
use crate::session::{Op, Script};

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn clean_programs_keep_every_pool_whole(text in programs(false)) {
        on_every_allocator(&text, check_whole);
    }

    #[test]
    fn the_counters_add_up_to_the_decoded_bytes(text in programs(false)) {
        on_every_allocator(&text, check_counters);
    }

    #[test]
    fn going_back_and_forward_gives_the_same_state(
        text in programs(true),
        jumps in vec(0..200_u32, 8),
    ) {
        on_every_allocator(&text, |spec, script| check_jumps(spec, script, &jumps));
    }

    #[test]
    fn corruption_is_reported_at_the_operation_that_causes_it(text in programs(true)) {
        on_every_allocator(&text, check_corruption);
    }

    #[test]
    fn an_allocator_reads_only_what_it_wrote(text in programs(false)) {
        on_every_allocator(&text, check_reads);
    }

    #[test]
    fn the_steps_add_up_to_the_operation(text in programs(false)) {
        on_every_allocator(&text, check_steps);
    }
}

fn on_every_allocator(text: &str, check: impl Fn(&Spec, &Script)) {
    let script = script(text);
    for spec in small_specs() {
        check(&spec, &script);
    }
}

fn audit(machine: &Machine) -> Vec<Break> {
    books::audit(machine.decoded(), machine.ledger())
}

/// Everything that a machine shows.
fn portrait(machine: &Machine) -> String {
    let mem = machine.mem();
    let mut regions = Vec::new();
    for region in mem.regions().iter() {
        regions.push((region.number, region.extent, mem.peek_bytes(region.extent)));
    }
    let mut live: Vec<Allocation> = machine.live().collect();
    live.sort_by_key(|record| record.born);
    format!(
        "{:?} {:?} {regions:?} {live:?} {:?}",
        machine.counters(),
        machine.fields(),
        machine.faults()
    )
}

fn check_whole(spec: &Spec, script: &Script) {
    let mut machine = Machine::new(spec);
    for entry in script.ops.iter() {
        assert!(machine.apply(&entry).is_empty(), "{spec}");
        assert_eq!(audit(&machine), [], "{spec}");
        let mut live: Vec<Extent> = Vec::new();
        for record in machine.live() {
            let granted = machine.granted(&record).at_least_one();
            live.push(record.address.extent(granted));
        }
        live.sort();
        for pair in live.windows(2) {
            assert!(!pair[0].intersects(pair[1]), "{spec}");
        }
        // Filling every live byte would break the next audit if one were the allocator's.
        machine.scribble();
    }
}

fn check_counters(spec: &Spec, script: &Script) {
    let mut machine = Machine::new(spec);
    for entry in script.ops.iter() {
        machine.apply(&entry);
        check_usage_against_spans(spec, &machine);
        check_usage_against_ledger(spec, &machine);
    }
}

fn check_usage_against_spans(spec: &Spec, machine: &Machine) {
    let mem = machine.mem();
    let mut spans = Vec::new();
    for region in mem.regions().iter() {
        spans.extend(machine.decoder().region(mem, region.extent).spans);
    }
    let bookkeeping: Size = spans.iter().map(bookkeeping_in).sum();
    let decoded: Size = spans.iter().map(|span| span.extent.len).sum();

    let usage = machine.usage();
    let parts = usage.payload + usage.rounding + usage.headers + usage.dead + usage.free;
    assert_eq!(usage.headers, bookkeeping, "{spec}");
    assert_eq!(usage.reserved, decoded, "{spec}");
    assert_eq!(usage.reserved, parts, "{spec}");
}

/// The counters take the tags of a free block as free, since a merge can win them back.
fn bookkeeping_in(span: &Span) -> Size {
    match span.kind {
        SpanKind::Header | SpanKind::Tag | SpanKind::Table | SpanKind::Padding => span.extent.len,
        SpanKind::Units(grid) => (grid.stride - grid.payload) * (span.extent.len / grid.stride),
        _ => Size::ZERO,
    }
}

fn check_usage_against_ledger(spec: &Spec, machine: &Machine) {
    let pooled: Vec<Allocation> = machine.live().filter(Allocation::is_pooled).collect();
    let asked: Size = pooled.iter().map(|record| record.size).sum();
    let granted: Size = pooled.iter().map(|record| machine.granted(record)).sum();
    let live: Size = machine.live().map(|record| record.size).sum();

    let usage = machine.usage();
    assert_eq!(usage.payload, asked, "{spec}");
    assert_eq!(usage.payload + usage.rounding, granted, "{spec}");
    assert_eq!(machine.counters().live_bytes, live, "{spec}");
}

fn check_jumps(spec: &Spec, script: &Script, jumps: &[u32]) {
    let mut timeline = Timeline::new(Machine::new(spec));
    for jump in jumps {
        let position = jump % (script.ops.len() + 1);
        let mut straight = Machine::new(spec);
        for entry in script.ops.iter().take(position as usize) {
            straight.apply(&entry);
        }
        let frame = timeline.frame(script, position, Deadline::NEVER).unwrap();
        assert_eq!(portrait(&frame.machine), portrait(&straight), "{spec}");
    }
}

fn check_corruption(spec: &Spec, script: &Script) {
    let mut machine = Machine::new(spec);
    let mut was_whole = true;
    for entry in script.ops.iter() {
        let faults = machine.apply(&entry);
        let kinds: Vec<FaultKind> = faults.iter().map(|fault| fault.kind()).collect();
        let is_whole = audit(&machine).is_empty();
        if was_whole {
            let is_reported = kinds.contains(&FaultKind::Corruption);
            assert_eq!(is_reported, !is_whole, "{spec} {entry:?}");
            assert_ne!(kinds.first(), Some(&FaultKind::Corruption), "{spec}");
        }
        was_whole &= is_whole;
    }
}

fn check_steps(spec: &Spec, script: &Script) {
    let mut machine = Machine::new(spec);
    for entry in script.ops.iter() {
        let frame = Frame::new(machine.clone(), Some(entry.clone()));
        machine.apply(&entry);
        assert!(frame.steps() > 0, "{spec} {entry:?}");
        let mut state = frame.before.clone();
        for step in 1..=frame.steps() {
            let paused = frame.at_step(step);
            check_logged_writes(spec, &state, &paused);
            state = paused.machine;
        }
        assert_eq!(portrait(&state), portrait(&machine), "{spec}");
    }
}

/// Making a step's logged writes by hand must give the state at that step.
fn check_logged_writes(spec: &Spec, before_step: &Machine, paused: &Frame) {
    let mut by_hand = before_step.mem().clone();
    for access in paused.accesses() {
        if access.kind == AccessKind::Write {
            // This fails in a region that the step itself obtained, which is not compared.
            let _ = by_hand.paste(access.extent, &access.new);
        }
    }
    let real = paused.machine.mem();
    for region in by_hand.regions().iter() {
        let bytes = region.extent;
        if real.region(bytes.start).is_some() {
            assert_eq!(by_hand.peek_bytes(bytes), real.peek_bytes(bytes), "{spec}");
        }
    }
}

/// On real memory any other read is undefined. An object's bytes do not count as written, since a
/// value may leave padding in them.
fn check_reads(spec: &Spec, script: &Script) {
    let bytes = |extent: Extent| extent.start.0..extent.end().0;
    let mut machine = Machine::new(spec);
    let mut written = written_at_the_start(spec);
    for entry in script.ops.iter() {
        let frame = Frame::new(machine, Some(entry.clone()));
        for access in frame.accesses() {
            let is_a_copy = matches!(entry.op, Op::Realloc { .. })
                && frame
                    .before
                    .live()
                    .any(|it| it.extent().contains(access.extent.start));
            if access.kind == AccessKind::Write {
                written.extend(bytes(access.extent));
            } else if !is_a_copy {
                let is_written = bytes(access.extent).all(|at| written.contains(&at));
                assert!(is_written, "{spec}: {access:?} in {entry:?}");
            }
        }
        machine = frame.machine;
        for at in machine.live().flat_map(|record| bytes(record.extent())) {
            written.remove(&at);
        }
        written.retain(|&at| machine.mem().region(Address(at)).is_some());
    }
}

/// No journal is open while an allocator starts, but a reset makes the same writes.
fn written_at_the_start(spec: &Spec) -> BTreeSet<u64> {
    let reset = script("reset").ops.iter().next();
    let mut written = BTreeSet::new();
    for access in Frame::new(Machine::new(spec), reset).accesses() {
        assert_eq!(access.old.word(), access.new.word(), "{spec}");
        written.extend(access.extent.start.0..access.extent.end().0);
    }
    written
}
