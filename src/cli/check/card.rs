//! The score card of an allocator in which no fault was found.

use std::io::{self, Write};

use super::prose::{COLUMNS, write_hanging, write_warnings};
use crate::analysis::check::{HotLine, Milestone, Report, Score};
use crate::cli::output::write_table;
use crate::memory::Size;
use crate::words::Align::{Left, Right};
use crate::words::{abridged, clipped, counted, grouped, percent, printable, table};

const NAME_COLUMNS: usize = 14;
const KEY: &str = "Used is the peak of live bytes over the peak held, and work is loads and stores \
                   per operation. In brackets is the built-in `general` on the same requests.";
const WASTE_KEY: &str = "The rest of what is held goes to bookkeeping, rounding and holes.";
const NO_WASTE_KEY: &str =
    "No size words were found in its blocks, so its waste is not broken down.";

pub fn write_card(out: &mut impl Write, name: &str, report: &Report) -> io::Result<()> {
    let ops: u64 = report.scores.iter().map(|score| score.own.ops).sum();
    writeln!(out, "{name}: no fault in {}", counted(ops, "operation"))?;
    match report.served {
        Some((smallest, largest)) if smallest == largest => {
            writeln!(out, "It serves only requests of {largest}.")?
        }
        Some((smallest, largest)) => {
            writeln!(out, "It serves requests of {smallest} to {largest}.")?
        }
        None => {}
    }
    writeln!(out)?;
    let has_waste = report.scores.iter().any(|score| score.waste().is_some());
    let mut headings = vec!["workload", "ops", "refused", "used", "", "work", ""];
    if has_waste {
        headings.extend(["books", "round", "holes"]);
    }
    let mut rows = vec![headings.iter().map(|&heading| heading.into()).collect()];
    rows.extend(report.scores.iter().map(cells));
    let mut layout = vec![Right; headings.len()];
    layout[0] = Left;
    write_table(out, &layout, &rows)?;
    writeln!(out)?;
    let waste_key = if has_waste { WASTE_KEY } else { NO_WASTE_KEY };
    write_hanging(out, "  ", &format!("{KEY} {waste_key}"))?;
    write_hot_lines(out, &report.hot_lines)?;
    write_warnings(out, &report.warnings)?;
    write_milestones(out, &report.milestones)
}

fn write_milestones(out: &mut impl Write, milestones: &[Milestone]) -> io::Result<()> {
    if milestones.is_empty() {
        return Ok(());
    }
    let reached = milestones.iter().filter(|it| it.is_reached).count();
    writeln!(out, "\nMilestones: {reached} of {}", milestones.len())?;
    for milestone in milestones {
        let state = if milestone.is_reached {
            "reached"
        } else {
            "not reached"
        };
        let label = format!("  {:13}{state:13}", milestone.name);
        write_hanging(out, &label, &printable(&milestone.evidence))?;
    }
    Ok(())
}

fn cells(score: &Score) -> Vec<String> {
    let mut cells = vec![
        abridged(&printable(&score.name), NAME_COLUMNS),
        grouped(score.own.ops),
        grouped(score.refused),
        percent(score.own.utilisation()),
        format!("({})", percent(score.general.utilisation())),
        format!("{:.1}", score.own.mean_work()),
        format!("({:.1})", score.general.mean_work()),
    ];
    if let Some(waste) = score.waste() {
        let share = |part: Size| percent(part.share_of(score.own.peak_held));
        cells.extend([waste.bookkeeping, waste.rounding, waste.holes].map(share));
    }
    cells
}

fn write_hot_lines(out: &mut impl Write, lines: &[HotLine]) -> io::Result<()> {
    if lines.is_empty() {
        return Ok(());
    }
    writeln!(out, "\nThe lines that do most of the work")?;
    let mut rows = Vec::new();
    for HotLine { place, share } in lines {
        rows.push(vec![
            percent(*share),
            place.brief(),
            format!("| {}", place.text()),
        ]);
    }
    for line in table(&[Right, Left, Left], &rows) {
        writeln!(out, "{}", clipped(&format!("  {line}"), COLUMNS))?;
    }
    Ok(())
}
