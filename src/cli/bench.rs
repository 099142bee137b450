//! `poolscope bench`.

use std::io::{self, Write};
use std::path::PathBuf;

use serde_json::json;

use super::args::Reading;
use super::failure::Failure;
use super::output::{bar, tell, write_json, write_table};
use super::progress::{load, watching};
use crate::allocators::Spec;
use crate::analysis::lineup;
use crate::bench::{Contender, Effort, Standing, Workload, contenders_for_script, race};
use crate::words::Align::{Left, Right};
use crate::words::{counted, grouped, percent};

/// Time the allocators on real memory
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  poolscope bench --quick\n  poolscope bench app.trace -a masked:unit=48"
)]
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
        None => Workload::ALL
            .map(|workload| {
                (
                    workload.name(),
                    workload.describe(args.quick),
                    Contender::ours(workload, effort),
                )
            })
            .into(),
    };
    let mut results = Vec::new();
    for (name, description, contenders) in heats {
        let standings = watching(|_| format!("timing {name}"), |_| race(contenders, effort));
        let speedup = |standing: &Standing| standings[0].median / standing.median;
        results.extend(standings.iter().map(|standing| {
            json!({"workload": name, "allocator": standing.name, "ns_per_op": standing.median, "speedup": speedup(standing), "spread": standing.spread})
        }));
        if !args.json {
            writeln!(out, "{name}: {description}")?;
            write_chart(out, &standings)?;
        }
    }
    if args.json {
        return Ok(write_json(out, &json!({"results": results}))?);
    }
    let method = "An alloc and a free are an operation each. Longer bars are slower; spread is between the quartiles.";
    Ok(writeln!(
        out,
        "Medians of {} interleaved samples. {method}",
        effort.repeats
    )?)
}

fn trace_heat(
    args: &Bench,
    file: &std::path::Path,
) -> Result<(String, String, Vec<Contender>), Failure> {
    let mut trace = args.reading.open(file, false)?;
    let mut ops = load(&mut trace)?.ops;
    let len = ops.len();
    ops.truncate(if args.quick { 300_000 } else { 5_000_000 });
    let specs = if args.allocators.is_empty() {
        lineup(trace.spec.as_ref(), trace.unit(), &ops)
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
    let unit = specs
        .iter()
        .find_map(Spec::unit)
        .map(|unit| format!("; unit {unit}"))
        .unwrap_or_default();
    Ok((
        trace.name,
        format!(
            "the first {} of its {} operations{unit}",
            counted(calls, "allocator call"),
            grouped(len)
        ),
        contenders,
    ))
}

fn write_chart(out: &mut impl Write, standings: &[Standing]) -> io::Result<()> {
    let (system, slowest) = (
        standings[0].median,
        standings
            .iter()
            .map(|standing| standing.median)
            .fold(0.0, f64::max),
    );
    let row = |standing: &Standing| {
        let verdict = match system / standing.median {
            _ if standing.name == "system" => String::new(),
            ratio if ratio >= 1.0 => format!("{ratio:.1}x faster"),
            ratio => format!("{:.1}x SLOWER", 1.0 / ratio),
        };
        let spread = format!("spread {}", percent(standing.spread));
        vec![
            standing.name.clone(),
            format!("{:.2} ns/op", standing.median),
            spread,
            verdict,
            bar(standing.median / slowest),
        ]
    };
    write_table(
        out,
        &[Left, Right, Left, Right, Left],
        &standings.iter().map(row).collect::<Vec<_>>(),
    )?;
    writeln!(out)?;
    out.flush()
}
