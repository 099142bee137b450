//! `run --json` and `run --events`.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::Report;
use crate::engine::{Leaks, Machine};
use crate::memory::{AddressSpace, Size};
use crate::session::Op;

pub(super) fn write_event(out: &mut impl Write, op: &Op, machine: &Machine) -> io::Result<()> {
    write!(
        out,
        r#"{{"op": {}, "kind": "{}""#,
        machine.position(),
        op.keyword()
    )?;
    if op.request(Size::ZERO).is_some() {
        let at = machine.placed();
        match machine.mem().region_near(at) {
            Some(region) => {
                let offset = (at - region.extent.start).0;
                write!(
                    out,
                    r#", "from": "pool", "region": {}, "offset": {offset}"#,
                    region.number
                )?;
            }
            None => write!(
                out,
                r#", "from": "{}""#,
                if AddressSpace::is_heap(at) {
                    "heap"
                } else {
                    "none"
                }
            )?,
        }
    }
    writeln!(
        out,
        r#", "reserved_bytes": {}}}"#,
        machine.mem().tally().reserved.0
    )
}

pub(super) fn report(
    Report {
        trace,
        choice,
        machine,
        catalog,
        faults,
    }: &Report,
    leaks: &[Leaks],
) -> Value {
    let (counters, tally) = (machine.counters(), machine.mem().tally());
    let faults = faults.all().iter().map(|fault| {
        json!({"op": fault.at.op, "kind": fault.kind().to_string(), "message": fault.message(catalog), "line": fault.at.line})
    });
    let leaks = leaks.iter().map(|leak| {
        json!({
            "size": leak.size.0,
            "count": leak.count,
            "first_op": leak.oldest.born.op,
            "site": leak.site.map(|(site, _)| catalog.site(site)),
        })
    });
    json!({
        "allocator": choice.spec.to_string(),
        "allocator_guessed": choice.guessed,
        "format": trace.summary.format,
        "ops": counters.ops,
        "allocs": counters.allocs,
        "reallocs": counters.reallocs,
        "frees": counters.frees,
        "skipped": trace.summary.skipped,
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
    })
}
