//! `check --json`.

use serde_json::{Value, json};

use crate::analysis::check::{Case, Figures, Milestone, Report, Score};
use crate::cli::fault_json::{fault_json, place_json};
use crate::engine::OwnCode;

pub fn report(code: &OwnCode, seed: u64, report: &Report, case: Option<&Case>) -> Value {
    let hot_lines = report
        .hot_lines
        .iter()
        .map(|line| json!({"source": place_json(&line.place), "share": line.share}));
    json!({
        "allocator": case.map_or(code, |case| &case.code).as_argument(),
        "seed": seed,
        "fault": case.map(fault_of),
        "reproducer": case.map(reproducer),
        "workloads": report.scores.iter().map(workload).collect::<Vec<_>>(),
        "warnings": report.warnings,
        "hot_lines": hot_lines.collect::<Vec<_>>(),
        "milestones": report.milestones.iter().map(milestone).collect::<Vec<_>>(),
    })
}

fn milestone(milestone: &Milestone) -> Value {
    json!({"name": milestone.name, "reached": milestone.is_reached, "evidence": milestone.evidence})
}

fn fault_of(case: &Case) -> Value {
    let (fault, catalog) = (case.fault(), &case.script.catalog);
    let mut fields = fault_json(fault, &case.machine.trail_of(fault, catalog), catalog);
    // The reproducer has an operation on each line, and a process that vanished has no source.
    fields["line"] = fault.at.op.into();
    if fault.source.is_empty() {
        fields["source"] = Value::Null;
        fields["trail"] = json!([]);
    }
    fields
}

fn reproducer(case: &Case) -> String {
    let lines = (1..=case.script.ops.len()).map(|position| case.script.spell(position) + "\n");
    lines.collect()
}

fn workload(score: &Score) -> Value {
    let figures =
        |of: &Figures| json!({"utilisation": of.utilisation(), "mean_work": of.mean_work()});
    let waste = score.waste().map(|waste| {
        json!({
            "bookkeeping_bytes": waste.bookkeeping.0,
            "rounding_bytes": waste.rounding.0,
            "hole_bytes": waste.holes.0,
        })
    });
    json!({
        "name": score.name,
        "ops": score.own.ops,
        "refused": score.refused,
        "utilisation": score.own.utilisation(),
        "mean_work": score.own.mean_work(),
        "peak_held_bytes": score.own.peak_held.0,
        "waste": waste,
        "general": figures(&score.general),
    })
}
