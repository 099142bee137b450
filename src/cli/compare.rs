//! `poolscope compare`.

use std::io::{self, Write};
use std::path::PathBuf;

use serde_json::{Value, json};

use super::args::Reading;
use super::failure::Failure;
use super::output::{write_json, write_table};
use super::progress::{load, replaying, watching};
use crate::allocators::Spec;
use crate::analysis::{Score, lineup, score_all};
use crate::words::Align::{Left, Right};
use crate::words::counted;

const EXAMPLES: &str = "\
Examples:
  poolscope compare sample:requests
  poolscope compare app.trace -a fixed:unit=32 -a masked:unit=32";

/// Replay one workload on every allocator, side by side
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Compare {
    /// A .pool file or a trace; - is standard input
    file: PathBuf,
    /// Compare only this allocator; give it once for each
    #[arg(short, long = "allocator", value_name = "SPEC")]
    allocators: Vec<Spec>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

pub fn compare(args: &Compare, out: &mut impl Write) -> Result<(), Failure> {
    let mut trace = args.reading.open(&args.file, false)?;
    let ops = load(&mut trace)?.ops;
    let scores = watching(replaying, |monitor| {
        if !args.allocators.is_empty() {
            return score_all(&args.allocators, &ops, u64::MAX, monitor);
        }
        let specs = lineup(trace.spec.as_ref(), trace.unit(), &ops);
        score_all(&specs, &ops, u64::MAX, monitor)
    });
    if args.json {
        let results = Value::from_iter(scores.iter().map(score_json));
        write_json(out, &json!({"ops": ops.len(), "results": results}))?;
    } else {
        writeln!(out, "{}: {}\n", trace.name, counted(ops.len(), "operation"))?;
        write_scores(out, &scores)?;
    }
    Ok(())
}

fn write_scores(out: &mut impl Write, scores: &[Score]) -> io::Result<()> {
    let mut heading = Vec::from(Score::COLUMNS.map(String::from));
    heading.push("options".into());
    let mut rows = vec![heading];
    for score in scores {
        let mut row = score.cells();
        row.push(score.spec.settings().join(" "));
        rows.push(row);
    }
    let layout = [Left, Right, Right, Right, Right, Right, Right, Left];
    write_table(out, &layout, &rows)?;
    writeln!(out, "\n{}", Score::LEGEND.join("\n"))
}

pub fn score_json(score: &Score) -> Value {
    let counters = &score.counters;
    json!({
        "allocator": score.spec.to_string(),
        "served": counters.served(),
        "fallbacks": counters.fallbacks,
        "refused": counters.refused,
        "peak_footprint_bytes": counters.peak_footprint.0,
        "peak_reserved_bytes": counters.peak_reserved.0,
        "peak_live_bytes": counters.peak_live_bytes.0,
        "utilisation": score.utilisation(),
        "regions_obtained": score.regions_obtained,
        "mean_work": score.mean_work(),
        "worst_work": counters.worst_accesses,
        "fault_count": counters.faults,
    })
}
