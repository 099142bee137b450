//! `run --json` and `run --events`.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::replayed::Replayed;
use crate::cli::fault_json::fault_json;
use crate::cli::output::stop_json;
use crate::engine::{Machine, Totals};
use crate::memory::{AddressSpace, Size};
use crate::session::Op;

/// Written by hand: there is a line for each operation, and building a `Value` for each would take
/// longer than the replay.
pub(super) fn write_event(out: &mut impl Write, op: &Op, machine: &Machine) -> io::Result<()> {
    let (position, kind) = (machine.position(), op.keyword());
    write!(out, r#"{{"op": {position}, "kind": "{kind}""#)?;
    if let Some(thread) = machine.thread() {
        write!(out, r#", "thread": {thread}"#)?;
    }
    if op.gist().request(Size::ZERO).is_some() {
        write_placement(out, machine)?;
    }
    let reserved = machine.mem().tally().reserved.0;
    writeln!(out, r#", "reserved_bytes": {reserved}}}"#)
}

fn write_placement(out: &mut impl Write, machine: &Machine) -> io::Result<()> {
    let at = machine.placed();
    if let Some(region) = machine.mem().region_near(at) {
        let (number, Size(offset)) = (region.number, at - region.extent.start);
        write!(
            out,
            r#", "from": "pool", "region": {number}, "offset": {offset}"#
        )
    } else if AddressSpace::is_heap(at) {
        write!(out, r#", "from": "heap""#)
    } else {
        write!(out, r#", "from": "none""#)
    }
}

pub(super) fn report(replayed: &Replayed) -> Value {
    let Replayed {
        trace,
        choice,
        totals,
        catalog,
        faults,
        trails,
        repeats,
    } = replayed;
    let Totals {
        counters,
        tally,
        leaks,
        ..
    } = totals;
    let faults = faults
        .all()
        .iter()
        .map(|fault| fault_json(fault, trails.of(fault), catalog));
    let faults = faults.chain(repeats.iter().flat_map(|it| &it.0).map(|(fault, count)| {
        let mut fields = fault_json(fault, &[], catalog);
        fields["count"] = (*count).into();
        fields
    }));
    let leaks = leaks.iter().map(|leak| {
        json!({
            "size": leak.size.0,
            "count": leak.count,
            "first_op": leak.oldest.born.op,
            "site": leak.site.map(|(site, _)| catalog.site(site)),
        })
    });
    let mut report = json!({
        "allocator": choice.allocator.to_string(),
        "allocator_guessed": choice.reason.is_some(),
        "format": trace.summary.format,
        "ops": counters.ops,
        "allocs": counters.allocs,
        "reallocs": counters.reallocs,
        "frees": counters.frees,
        "skipped": trace.summary.skipped,
        "pairs_guessed": trace.summary.pairs_are_guessed,
        "live_objects": counters.live_objects,
        "live_bytes": counters.live_bytes.0,
        "peak_live_bytes": counters.peak_live_bytes.0,
        "reserved_bytes": tally.reserved.0,
        "peak_reserved_bytes": counters.peak_reserved.0,
        "regions_obtained": tally.obtained,
        "regions_released": tally.released,
        "fallbacks": counters.fallbacks,
        "refused": counters.refused,
        "fault_count": counters.faults,
        "faults": faults.collect::<Vec<_>>(),
        "leaks": leaks.collect::<Vec<_>>(),
    });
    if let Some(process) = &trace.summary.process {
        report["program"] = json!({
            "name": process.name,
            "pid": process.pid,
            "threads": process.threads,
            "seconds": trace.summary.duration.map(|time| time.as_secs_f64()),
            "ending": process.ending,
        });
    }
    if let Some(pool) = &trace.summary.pool {
        report["delay_frees"] = pool.delay_frees.into();
        report["ops_dropped"] = (pool.dropped.0.saturating_add(pool.dropped.1)).into();
    }
    if let Some(stop) = &totals.stop {
        report["stopped"] = stop_json(stop);
    }
    report
}
