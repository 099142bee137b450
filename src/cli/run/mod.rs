//! `poolscope run`.

mod in_program;
mod json;
mod replayed;
mod text;

use std::io::Write;
use std::process::ExitCode;

use super::args::{Reading, Replay};
use super::choice::{Choice, choose};
use super::failure::{Failure, Outcome};
use super::output::{tell, warn_about, write_json};
use super::printed::tell_output;
use super::progress::ProgressLine;
use crate::allocators::Spec;
use crate::engine::{Births, FaultLog, Keeping, Start, Totals, Trails, reckoner};
use crate::import::{Batch, MOST_OBJECTS, Problem, ReadError, Settings, Trace};
use crate::session::Catalog;
use crate::words::counted;
use in_program::Repeats;
use replayed::Replayed;

const EXAMPLES: &str = "\
Examples:
  poolscope run sample:double-free
  poolscope run app.trace -a freelist:unit=64 --json
  poolscope run app.trace -a mm.c";

/// Replay without a screen, and report totals, faults and leaks
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Run {
    #[command(flatten)]
    replay: Replay,
    /// Print one JSON object
    #[arg(long, conflicts_with = "events")]
    json: bool,
    /// Print one JSON object for each operation
    #[arg(long)]
    events: bool,
    /// Exit with 1 if anything is still live at the end
    #[arg(long)]
    deny_leaks: bool,
    #[command(flatten)]
    reading: Reading,
}

pub fn run(args: &Run, out: &mut impl Write) -> Outcome {
    let replayed = replay(args, out)?;
    let totals = &replayed.totals;
    warn_about(&replayed.trace);
    if totals.audits_skipped > 0 {
        let skipped = counted(totals.audits_skipped, "faulty operation");
        tell(format_args!(
            "warning: the pool is too large to check for corruption after every fault; \
             {skipped} went unchecked"
        ));
    }
    if args.events {
        if let Some(reason) = &replayed.choice.reason {
            tell(reason);
        }
        if let Some(stop) = &totals.stop {
            tell(stop);
        }
    } else if args.json {
        write_json(out, &json::report(&replayed))?;
    } else {
        text::write_report(out, &replayed)?;
    }
    let counters = &totals.counters;
    let has_denied_leaks = args.deny_leaks && counters.live_objects > 0;
    if counters.faults > 0 || has_denied_leaks {
        Ok(ExitCode::FAILURE)
    } else {
        Ok(ExitCode::SUCCESS)
    }
}

/// Keeps nothing of an operation once it has run.
fn replay(args: &Run, out: &mut impl Write) -> Result<Replayed, Failure> {
    let wanted = args.replay.allocator.as_ref();
    let settings = Settings {
        forgetful: true,
        ..args.reading.settings(wanted.is_some())
    };
    let mut trace = args.reading.open_with(&args.replay.file, settings)?;
    let choice = choose(&mut trace, wanted)?;
    if let Some(spec) = choice.allocator.spec().cloned()
        && trace.is_plain
        && !args.events
    {
        return reckon(trace, choice, &spec);
    }
    let Start { mut machine, deck } = choice.allocator.start(Keeping::Recent);
    let mut catalog = Catalog::default();
    let mut faults = FaultLog::default();
    let mut trails = Trails::default();
    let mut repeats = machine.thread().map(|_| Repeats::default());
    let mut progress = ProgressLine::new();
    while let Some(mut batch) = trace.next_batch()? {
        batch.define_in(&mut catalog);
        for entry in batch.entries.iter() {
            if machine.stopped().is_some() {
                break;
            }
            if let Some(repeats) = &mut repeats {
                repeats.record(machine.apply(&entry));
            } else {
                faults.record(machine.apply(&entry));
                trails.record(&machine, &catalog);
            }
            if args.events {
                json::write_event(out, &entry.op, &machine)?;
            }
        }
        if machine.counters().live_objects > MOST_OBJECTS {
            return Err(too_many_objects(trace.name, &batch).into());
        }
        if !args.events {
            progress.reading(&trace, machine.position());
        }
    }
    drop(progress);
    if let Some(deck) = deck {
        tell_output(&choice.allocator.name(), deck.borrow().output());
    }
    Ok(Replayed {
        trace,
        choice,
        totals: Totals::of(&machine),
        catalog,
        faults,
        trails,
        repeats,
    })
}

/// The same, and far quicker, for a trace that can have no fault.
fn reckon(mut trace: Trace, choice: Choice, spec: &Spec) -> Result<Replayed, Failure> {
    let mut quick = reckoner(spec, Births::Kept);
    let mut catalog = Catalog::default();
    let mut progress = ProgressLine::new();
    while let Some(mut batch) = trace.next_batch()? {
        batch.define_in(&mut catalog);
        quick
            .take(&batch.entries)
            .expect("its reader has promised plain operations");
        progress.reading(&trace, quick.counters().ops);
    }
    Ok(Replayed {
        trace,
        choice,
        totals: quick.totals(),
        catalog,
        faults: FaultLog::default(),
        trails: Trails::default(),
        repeats: None,
    })
}

fn too_many_objects(file: String, batch: &Batch) -> ReadError {
    ReadError {
        file,
        line: batch.entries.iter().last().map_or(0, |entry| entry.line),
        problem: Problem::Limit {
            limit: MOST_OBJECTS,
            what: "live objects",
        },
    }
}
