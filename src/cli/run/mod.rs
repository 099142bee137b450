//! `poolscope run`.

mod json;
mod text;

use std::io::Write;
use std::process::ExitCode;

use super::args::{Reading, Replay};
use super::failure::{Failure, Outcome};
use super::output::{tell, warn_about, write_json};
use super::progress::Progress;
use crate::engine::{FaultLog, Leaks, Machine};
use crate::import::{ChosenAllocator, MOST_OBJECTS, Problem, ReadError, Trace};
use crate::session::Catalog;
use crate::words::counted;

/// Replay without a screen, and report totals, faults and leaks
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  poolscope run sample:double-free\n  poolscope run app.trace -a freelist:unit=64 --json"
)]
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

/// A finished replay.
struct Report {
    trace: Trace,
    choice: ChosenAllocator,
    machine: Machine,
    catalog: Catalog,
    faults: FaultLog,
}

pub fn run(args: &Run, out: &mut impl Write) -> Outcome {
    let report = replay(args, out)?;
    warn_about(&report.trace);
    if report.machine.audits_skipped() > 0 {
        let skipped = counted(report.machine.audits_skipped(), "faulty operation");
        tell(format_args!(
            "warning: the pool is too large to check for corruption after every fault; {skipped} went unchecked"
        ));
    }
    if args.events {
        report.choice.reason().into_iter().for_each(tell);
    } else if args.json {
        write_json(out, &json::report(&report, &Leaks::of(&report.machine)))?;
    } else {
        text::report(out, &report, &Leaks::of(&report.machine))?;
    }
    let counters = report.machine.counters();
    Ok(ExitCode::from(u8::from(
        counters.faults > 0 || args.deny_leaks && counters.live_objects > 0,
    )))
}

/// Keeps nothing of an operation once it has run.
fn replay(args: &Run, out: &mut impl Write) -> Result<Report, Failure> {
    let mut trace = args.reading.open(&args.replay.file, true)?;
    let choice = trace.choose(args.replay.allocator.as_ref());
    let (mut machine, mut catalog, mut faults) = (
        Machine::new(&choice.spec),
        Catalog::default(),
        FaultLog::default(),
    );
    let mut progress = Progress::new();
    while let Some(mut batch) = trace.next_batch()? {
        batch.define_in(&mut catalog);
        for entry in batch.entries.iter() {
            faults.record(machine.apply(&entry));
            if args.events {
                json::write_event(out, &entry.op, &machine)?;
            }
        }
        if machine.counters().live_objects > MOST_OBJECTS {
            let problem = Problem::Limit {
                limit: MOST_OBJECTS,
                what: "live objects",
            };
            return Err(ReadError {
                file: trace.name,
                line: batch.entries.iter().last().map_or(0, |entry| entry.line),
                problem,
            }
            .into());
        }
        if !args.events {
            progress.reading(&trace, machine.position());
        }
    }
    Ok(Report {
        trace,
        choice,
        machine,
        catalog,
        faults,
    })
}
