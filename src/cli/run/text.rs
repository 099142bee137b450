//! The report that `run` prints for people.

use std::io::{self, Write};

use super::Report;
use crate::cli::output::write_table;
use crate::engine::{Leaks, Moment};
use crate::words::Align::{Left, Right};
use crate::words::{counted, grouped, percent, table};

const EPISODES_SHOWN: usize = 10;
const LEAKS_SHOWN: usize = 10;

pub(super) fn report(out: &mut impl Write, report: &Report, leaks: &[Leaks]) -> io::Result<()> {
    writeln!(
        out,
        "{} ({}) on {}",
        report.trace.name, report.trace.summary.format, report.choice.spec
    )?;
    if let Some(reason) = report.choice.reason() {
        writeln!(out, "{reason}")?;
    }
    writeln!(out)?;
    write_table(out, &[Left, Left], &totals(report))?;
    writeln!(out)?;
    write_faults(out, report)?;
    write_leaks(out, report, leaks)
}

fn totals(Report { machine, trace, .. }: &Report) -> Vec<Vec<String>> {
    let (counters, tally, usage) = (machine.counters(), machine.mem().tally(), machine.usage());
    let calls = [
        (counters.allocs, "alloc"),
        (counters.reallocs, "realloc"),
        (counters.frees, "free"),
    ];
    let calls = calls.map(|(count, call)| counted(count, call)).join(", ");
    let work = |total, worst| {
        format!(
            "mean {:.1}, worst {}",
            counters.per_op(total),
            grouped(worst)
        )
    };
    let summary = &trace.summary;
    let rows = [
        (
            "operations",
            format!("{}: {calls}", grouped(counters.ops)),
            true,
        ),
        (
            "skipped",
            format!(
                "{} that failed or freed nothing live",
                counted(summary.skipped, "call")
            ),
            summary.skipped > 0,
        ),
        (
            "filtered out",
            counted(summary.filtered_out, "operation"),
            summary.filtered_out > 0,
        ),
        (
            "served",
            format!(
                "{} by the pool; {}, {} refused",
                percent(counters.served()),
                counted(counters.fallbacks, "fallback"),
                grouped(counters.refused)
            ),
            true,
        ),
        (
            "live",
            format!(
                "{} in {}; peak {}",
                counters.live_bytes,
                counted(counters.live_objects, "object"),
                counters.peak_live_bytes
            ),
            true,
        ),
        (
            "reserved",
            format!(
                "{}, {} utilised; peak {}",
                usage.reserved,
                percent(usage.utilisation()),
                counters.peak_reserved
            ),
            true,
        ),
        (
            "waste",
            format!(
                "headers {}, rounding {}, dead {}, free {}",
                usage.headers, usage.rounding, usage.dead, usage.free
            ),
            true,
        ),
        (
            "regions",
            format!(
                "{} obtained, {} released",
                grouped(tally.obtained),
                grouped(tally.released)
            ),
            true,
        ),
        (
            "blocks walked",
            work(counters.total_work.visits, counters.worst_visits),
            true,
        ),
        (
            "accesses",
            work(counters.total_work.accesses(), counters.worst_accesses),
            true,
        ),
    ];
    rows.into_iter()
        .filter(|(.., shown)| *shown)
        .map(|(name, value, _)| vec![name.into(), value])
        .collect()
}

fn write_faults(
    out: &mut impl Write,
    Report {
        machine,
        faults,
        catalog,
        ..
    }: &Report,
) -> io::Result<()> {
    let total = machine.counters().faults;
    if total == 0 {
        return writeln!(out, "No faults.");
    }
    writeln!(out, "{}", counted(total, "fault"))?;
    let episodes = faults.episodes();
    for episode in episodes.iter().take(EPISODES_SHOWN) {
        writeln!(out, "\n{}", episode.title())?;
        let row = |(at, beat): (Moment, String)| {
            vec![at.op.to_string(), format!("line {}", at.line), beat]
        };
        write_table(
            out,
            &[Right, Left, Left],
            &episode
                .story(catalog)
                .into_iter()
                .map(row)
                .collect::<Vec<_>>(),
        )?;
        episode
            .aftermath()
            .iter()
            .try_for_each(|aftermath| writeln!(out, "  {aftermath}"))?;
    }
    let told: u64 = episodes
        .iter()
        .take(EPISODES_SHOWN)
        .map(|episode| episode.faults)
        .sum();
    if told < total {
        writeln!(
            out,
            "\nand {} more; --json lists them",
            grouped(total - told)
        )?;
    }
    writeln!(out)
}

fn write_leaks(
    out: &mut impl Write,
    Report {
        machine, catalog, ..
    }: &Report,
    leaks: &[Leaks],
) -> io::Result<()> {
    let counters = machine.counters();
    if leaks.is_empty() {
        return writeln!(out, "No leaks.");
    }
    writeln!(
        out,
        "Leaks: {} in {}",
        counters.live_bytes,
        counted(counters.live_objects, "object")
    )?;
    let rows: Vec<_> = leaks
        .iter()
        .take(LEAKS_SHOWN)
        .map(|leak| leak.cells(catalog))
        .collect();
    for (line, leak) in table(&[Right, Left, Right, Right, Left], &rows)
        .iter()
        .zip(leaks)
    {
        writeln!(out, "  {line}")?;
        leak.origin(catalog)
            .iter()
            .try_for_each(|origin| writeln!(out, "      {origin}"))?;
    }
    if leaks.len() > LEAKS_SHOWN {
        writeln!(
            out,
            "  and {}; --json lists them",
            counted((leaks.len() - LEAKS_SHOWN) as u64, "more size")
        )?;
    }
    Ok(())
}
