//! `poolscope compare`.

use std::io::{self, Write};
use std::path::PathBuf;

use serde_json::{Value, json};

use super::args::Reading;
use super::choice::allocator_of;
use super::failure::Failure;
use super::output::{GUESS_MARK, GUESS_NOTE, stop_json, write_json, write_table};
use super::progress::{load_and_profile, replaying, watching};

use crate::analysis::{Limits, Score, lineup_beside, score_all};
use crate::engine::{Inspected, Wanted};
use crate::session::Script;
use crate::words::Align::{Left, Right};
use crate::words::counted;

const EXAMPLES: &str = "\
Examples:
  poolscope compare sample:requests
  poolscope compare app.trace -a fixed:unit=32 -a masked:unit=32
  poolscope compare app.trace -a mm.c";

/// Replay one workload on every allocator, side by side
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Compare {
    /// A .pool file or a trace; - is standard input
    file: PathBuf,
    /// Compare only this allocator; give it once for each. One source file alone is put beside
    /// all the built-in ones
    #[arg(short, long = "allocator", value_name = "SPEC")]
    allocators: Vec<Wanted>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

pub fn compare(args: &Compare, out: &mut impl Write) -> Result<(), Failure> {
    let settings = args.reading.settings(!args.allocators.is_empty());
    let mut trace = args.reading.open_with(&args.file, settings)?;
    let mut named = Vec::new();
    for wanted in &args.allocators {
        named.push(wanted.prepare()?);
    }
    let unit = trace.unit();
    let (Script { ops, .. }, profile) = load_and_profile(&mut trace, unit)?;
    let in_file = allocator_of(&mut trace);
    let scores = watching(replaying, |monitor| {
        let allocators = match &named[..] {
            [] => lineup_beside(in_file.as_ref(), unit, &profile),
            [own @ Inspected::Own(_)] => lineup_beside(Some(own), unit, &profile),
            _ => named,
        };
        score_all(&allocators, &ops, Limits::NONE, monitor)
    });
    let is_guessed = trace.summary.pairs_are_guessed;
    if args.json {
        let results = Value::from_iter(scores.iter().map(score_json));
        write_json(
            out,
            &json!({"ops": ops.len(), "pairs_guessed": is_guessed, "results": results}),
        )?;
    } else {
        writeln!(out, "{}: {}\n", trace.name, counted(ops.len(), "operation"))?;
        write_scores(out, &scores, is_guessed)?;
    }
    Ok(())
}

fn write_scores(out: &mut impl Write, scores: &[Score], is_guessed: bool) -> io::Result<()> {
    let mut heading = Vec::from(Score::COLUMNS.map(String::from));
    if is_guessed {
        // All but the allocator and what it served.
        for column in &mut heading[2..] {
            *column += GUESS_MARK;
        }
    }
    heading.push("options".into());
    let mut rows = vec![heading];
    for score in scores {
        let mut row = score.cells();
        row.push(score.allocator.settings().join(" "));
        rows.push(row);
    }
    let layout = [Left, Right, Right, Right, Right, Right, Right, Left];
    write_table(out, &layout, &rows)?;
    if is_guessed {
        writeln!(out, "  {GUESS_MARK} {GUESS_NOTE}")?;
    }
    for caveat in scores.iter().filter_map(Score::caveat) {
        writeln!(out, "\n{caveat}.")?;
    }
    writeln!(out, "\n{}", Score::LEGEND.join("\n"))
}

pub fn score_json(score: &Score) -> Value {
    let counters = &score.counters;
    let mut fields = json!({
        "allocator": score.allocator.to_string(),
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
    });
    if let Some(stop) = &score.stop {
        fields["stopped"] = stop_json(stop);
    }
    fields
}
