//! `poolscope bench`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::args::Reading;
use super::failure::Failure;
use super::output::{GUESS_NOTE, bar, tell, write_json, write_table};
use super::progress::{load, watching};
use crate::allocators::Spec;
use crate::analysis::{Profile, lineup};
use crate::bench::{
    Benchmark, Contender, Effort, FEWEST_TRUSTED_CALLS, Standing, contenders_for_script, race,
};
use crate::words::Align::{Left, Right};
use crate::words::{counted, grouped, percent};

/// How much of a trace is timed.
const MOST_TIMED_OPS: u32 = 5_000_000;
const MOST_QUICKLY_TIMED_OPS: u32 = 300_000;

const EXAMPLES: &str = "\
Examples:
  poolscope bench --quick
  poolscope bench app.trace -a masked:unit=48";

/// Time the allocators on real memory
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Bench {
    /// Time this trace, instead of the built-in workloads
    file: Option<PathBuf>,
    /// Time the trace on this allocator only; give it once for each
    #[arg(short, long = "allocator", value_name = "SPEC", requires = "file")]
    allocators: Vec<Spec>,
    /// Take fewer and shorter samples
    #[arg(long)]
    quick: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

/// One workload, and the allocators that race on it. The system's comes first.
struct Heat {
    name: String,
    description: String,
    contenders: Vec<Contender>,
}

pub fn bench(args: &Bench, out: &mut impl Write) -> Result<(), Failure> {
    if cfg!(debug_assertions) {
        tell("warning: this is a debug build, so these times mean little; build with --release");
    }
    let effort = if args.quick {
        Effort::QUICK
    } else {
        Effort::FULL
    };
    let heats = match &args.file {
        Some(file) => vec![trace_heat(args, file)?],
        None => built_in_heats(args, effort),
    };
    let mut results = Vec::new();
    for heat in heats {
        let standings = watching(
            |_| format!("timing {}", heat.name),
            |_| race(heat.contenders, effort),
        );
        if args.json {
            for standing in &standings {
                results.push(result_json(&heat.name, standing, &standings[0]));
            }
        } else {
            writeln!(out, "{}: {}", heat.name, heat.description)?;
            write_chart(out, &standings)?;
        }
    }
    if args.json {
        write_json(out, &json!({"results": results}))?;
    } else {
        writeln!(
            out,
            "Medians of {} interleaved samples. An alloc and a free are an operation each. \
             Longer bars are slower; spread is between the quartiles.",
            effort.repeats
        )?;
    }
    Ok(())
}

fn built_in_heats(args: &Bench, effort: Effort) -> Vec<Heat> {
    let heat = |workload: Benchmark| Heat {
        name: workload.name(),
        description: workload.describe(args.quick),
        contenders: Contender::ours(workload, effort),
    };
    Benchmark::ALL.map(heat).into()
}

fn trace_heat(args: &Bench, file: &Path) -> Result<Heat, Failure> {
    let mut trace = args.reading.open(file)?;
    let mut ops = load(&mut trace)?.ops;
    let len = ops.len();
    ops.truncate(if args.quick {
        MOST_QUICKLY_TIMED_OPS
    } else {
        MOST_TIMED_OPS
    });
    let specs = if args.allocators.is_empty() {
        lineup(
            trace.spec.as_ref(),
            trace.unit(),
            &Profile::of(&ops, trace.unit()),
        )
    } else {
        args.allocators.clone()
    };
    let (contenders, calls) = contenders_for_script(&specs, &ops, usize::MAX);
    if calls == 0 {
        return Err(Failure::Unusable(format!(
            "{}: has no allocation that can be timed within 1 GiB of real memory",
            trace.name
        )));
    }
    if calls < FEWEST_TRUSTED_CALLS {
        tell(format_args!(
            "warning: {}: its {} are repeated to be timed, so they stay in the cache \
             as a real program's would not",
            trace.name,
            counted(calls, "call")
        ));
    }
    let calls = counted(calls, "allocator call");
    let mut description = format!("the first {calls} of its {} operations", grouped(len));
    if let Some(unit) = specs.iter().find_map(Spec::unit) {
        description += &format!("; unit {unit}");
    }
    if trace.summary.pairs_are_guessed {
        description += &format!("; {GUESS_NOTE}");
    }
    Ok(Heat {
        name: trace.name,
        description,
        contenders,
    })
}

fn result_json(workload: &str, standing: &Standing, system: &Standing) -> Value {
    json!({
        "workload": workload,
        "allocator": standing.name,
        "ns_per_op": standing.median,
        "speedup": system.median / standing.median,
        "spread": standing.spread,
    })
}

fn verdict(standing: &Standing, system: &Standing) -> String {
    let speedup = system.median / standing.median;
    if standing.name == system.name {
        String::new()
    } else if speedup >= 1.0 {
        format!("{speedup:.1}x faster")
    } else {
        format!("{:.1}x SLOWER", 1.0 / speedup)
    }
}

fn write_chart(out: &mut impl Write, standings: &[Standing]) -> io::Result<()> {
    let medians = standings.iter().map(|standing| standing.median);
    let slowest = medians.fold(0.0, f64::max);
    let mut rows = Vec::new();
    for standing in standings {
        rows.push(vec![
            standing.name.clone(),
            format!("{:.2} ns/op", standing.median),
            format!("spread {}", percent(standing.spread)),
            verdict(standing, &standings[0]),
            bar(standing.median / slowest),
        ]);
    }
    write_table(out, &[Left, Right, Left, Right, Left], &rows)?;
    writeln!(out)?;
    out.flush()
}
