//! The report that `run` prints for people.

use std::io::{self, Write};

use super::replayed::Replayed;
use crate::cli::output::{GUESS_MARK, GUESS_NOTE, write_table};
use crate::engine::{Beat, Counters, Totals, story_of};
use crate::import::{ReadSummary, RecordedPool, RecordedProcess};
use crate::memory::Size;
use crate::words::Align::{Left, Right};
use crate::words::{counted, duration, grouped, percent, shell_word, table};

const EPISODES_SHOWN: usize = 10;
const LEAKS_SHOWN: usize = 10;

pub(super) fn write_report(out: &mut impl Write, replayed: &Replayed) -> io::Result<()> {
    let Replayed { trace, choice, .. } = replayed;
    let format = trace.summary.format;
    writeln!(out, "{} ({format}) on {}", trace.name, choice.allocator)?;
    if let Some(reason) = &choice.reason {
        writeln!(out, "{reason}")?;
    }
    writeln!(out)?;
    let counters = &replayed.totals.counters;
    let mut totals = call_rows(counters, &trace.summary);
    totals.push(live_row(counters));
    let mut placements = Vec::from(memory_rows(&replayed.totals));
    placements.extend(work_rows(&replayed.totals));
    if trace.summary.pairs_are_guessed {
        for row in &mut placements {
            row[0] += GUESS_MARK;
        }
    }
    totals.extend(placements);
    write_table(out, &[Left, Left], &totals)?;
    if trace.summary.pairs_are_guessed {
        writeln!(out, "  {GUESS_MARK} {GUESS_NOTE}")?;
    }
    writeln!(out)?;
    write_faults(out, replayed)?;
    match &replayed.totals.stop {
        Some(stop) => writeln!(out, "{stop}"),
        None => write_leaks(out, replayed),
    }
}

fn row(label: &str, figures: String) -> Vec<String> {
    vec![label.into(), figures]
}

fn call_rows(counters: &Counters, summary: &ReadSummary) -> Vec<Vec<String>> {
    let calls = format!(
        "{}: {}, {}, {}",
        grouped(counters.ops),
        counted(counters.allocs, "alloc"),
        counted(counters.reallocs, "realloc"),
        counted(counters.frees, "free")
    );
    let mut rows = Vec::new();
    if let Some(process) = &summary.process {
        let RecordedProcess {
            pid, name, ending, ..
        } = process;
        let threads = counted(process.threads, "thread");
        let time = duration(summary.duration.unwrap_or_default());
        rows.push(row(
            "program",
            format!("{name}, process {pid}, {threads}; after {time} it {ending}"),
        ));
    }
    rows.push(row("operations", calls));
    rows.extend(summary.pool.iter().flat_map(pool_rows));
    if summary.skipped > 0 {
        let calls = counted(summary.skipped, "call");
        let skipped = format!("{calls} that failed or freed nothing live");
        rows.push(row("skipped", skipped));
    }
    if summary.filtered_out > 0 {
        let left_out = counted(summary.filtered_out, "operation");
        rows.push(row("filtered out", left_out));
    }
    let served = format!(
        "{} by the pool; {}, {} refused",
        percent(counters.served()),
        counted(counters.fallbacks, "fallback"),
        grouped(counters.refused)
    );
    rows.push(row("served", served));
    rows
}

fn pool_rows(pool: &RecordedPool) -> Vec<Vec<String>> {
    let mut rows = Vec::new();
    if pool.delay_frees > 0 {
        let later = grouped(pool.delay_frees);
        rows.push(row(
            "delayed",
            format!("each free, until {later} more had come"),
        ));
    }
    if pool.dropped != (0, 0) {
        let (before, after) = (grouped(pool.dropped.0), grouped(pool.dropped.1));
        let mut dropped = format!("{before} earlier operations, and {after} later");
        if pool.set_up_ops > 0 {
            dropped += &format!(
                "; the first {} here set the pool up",
                grouped(pool.set_up_ops)
            );
        }
        rows.push(row("not kept", dropped));
    }
    rows
}

fn live_row(counters: &Counters) -> Vec<String> {
    let live = format!(
        "{} in {}; peak {}",
        counters.live_bytes,
        counted(counters.live_objects, "object"),
        counters.peak_live_bytes
    );
    row("live", live)
}

fn memory_rows(totals: &Totals) -> [Vec<String>; 3] {
    let Totals {
        counters,
        usage,
        tally,
        ..
    } = totals;
    let reserved = format!(
        "{}, {} utilised; peak {}",
        usage.reserved,
        percent(usage.utilisation()),
        counters.peak_reserved
    );
    let waste = if usage.unexplained > Size::ZERO {
        format!("{}, in blocks that are not understood", usage.unexplained)
    } else {
        format!(
            "headers {}, rounding {}, dead {}, free {}",
            usage.headers, usage.rounding, usage.dead, usage.free
        )
    };
    let regions = format!(
        "{} obtained, {} released",
        grouped(tally.obtained),
        grouped(tally.released)
    );
    [
        row("reserved", reserved),
        row("waste", waste),
        row("regions", regions),
    ]
}

fn work_rows(totals: &Totals) -> Vec<Vec<String>> {
    let counters = &totals.counters;
    let mean_and_worst = |total, worst| {
        let mean = counters.per_op(total);
        format!("mean {mean:.1}, worst {}", grouped(worst))
    };
    let walked = mean_and_worst(counters.total_work.visits, counters.worst_visits);
    let accesses = mean_and_worst(counters.total_work.accesses(), counters.worst_accesses);
    if !totals.counts_walks {
        return vec![row("accesses", accesses)];
    }
    vec![row("blocks walked", walked), row("accesses", accesses)]
}

fn write_faults(out: &mut impl Write, replayed: &Replayed) -> io::Result<()> {
    let total = replayed.totals.counters.faults;
    if total == 0 {
        return writeln!(out, "No faults.");
    }
    writeln!(out, "{}", counted(total, "fault"))?;
    if let Some(repeats) = &replayed.repeats {
        repeats.write(out, total, &replayed.catalog)?;
        if let Some((first, _)) = repeats.0.first() {
            let (file, op) = (shell_word(&replayed.trace.name), first.at.op);
            writeln!(out, "\nTo watch it happen: poolscope {file} --at {op}")?;
        }
        return writeln!(out);
    }
    let mut told = 0;
    for episode in replayed.faults.episodes().iter().take(EPISODES_SHOWN) {
        writeln!(out, "\n{}", episode.title())?;
        let fault = episode.outcome();
        write_story(
            out,
            &story_of(fault, replayed.trails.of(fault), &replayed.catalog),
        )?;
        if let Some(aftermath) = episode.aftermath() {
            writeln!(out, "  {aftermath}")?;
        }
        told += episode.faults;
    }
    if told < total {
        let untold = grouped(total - told);
        writeln!(out, "\nand {untold} more; --json lists them")?;
    }
    writeln!(out)
}

fn write_story(out: &mut impl Write, story: &[Beat]) -> io::Result<()> {
    let mut rows = Vec::new();
    let unnumbered = |text| vec![String::new(), String::new(), text];
    for beat in story {
        let line = match beat.at.line {
            0 => String::new(),
            line => format!("line {line}"),
        };
        rows.push(vec![beat.at.op.to_string(), line, beat.text.clone()]);
        if let Some((place, text)) = beat.quotation() {
            rows.push(unnumbered(format!("  {place} | {text}")));
        }
    }
    if let Some(callers) = story.last().and_then(Beat::callers) {
        rows.push(unnumbered(format!("  {callers}")));
    }
    write_table(out, &[Right, Left, Left], &rows)
}

fn write_leaks(out: &mut impl Write, replayed: &Replayed) -> io::Result<()> {
    let leaks = &replayed.totals.leaks;
    if leaks.is_empty() {
        return writeln!(out, "No leaks.");
    }
    let catalog = &replayed.catalog;
    let counters = &replayed.totals.counters;
    let objects = counted(counters.live_objects, "object");
    let doubt = if replayed.trace.summary.pairs_are_guessed {
        "; which of a size came first is a guess"
    } else {
        ""
    };
    writeln!(out, "Leaks: {} in {objects}{doubt}", counters.live_bytes)?;

    let (shown, hidden) = leaks.split_at(LEAKS_SHOWN.min(leaks.len()));
    let rows: Vec<_> = shown.iter().map(|leak| leak.cells(catalog)).collect();
    let lines = table(&[Right, Left, Right, Right, Left], &rows);
    for (line, leak) in lines.iter().zip(shown) {
        writeln!(out, "  {line}")?;
        if let Some(origin) = leak.origin(catalog) {
            writeln!(out, "      {origin}")?;
        }
    }
    if !hidden.is_empty() {
        let sizes = counted(hidden.len() as u64, "more size");
        writeln!(out, "  and {sizes}; --json lists them")?;
    }
    Ok(())
}
