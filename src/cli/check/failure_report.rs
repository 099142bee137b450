//! What a student reads when their allocator fails.

use std::io::{self, Write};
use std::path::Path;

use super::invitation;
use super::prose::{COLUMNS, write_hanging, write_warnings};
use crate::analysis::check::{Case, Report, Verdict};
use crate::engine::{Beat, FaultKind, Spot};
use crate::view::export;
use crate::view::picture::thumbnail;
use crate::view::scene::Scene;
use crate::view::theme::{Looks, to_ascii};
use crate::words::{clipped, counted, grouped};

const OPS_LISTED: u32 = 16;
const PICTURE_ROWS: u16 = 11;
const INDENT: &str = "  ";
const NO_TRAIL: &str = "That address was not traced to any write in the heap. It may come from a \
    local variable that is read before it is set, which optimisation can hide.";

pub struct Page<'a> {
    pub looks: Looks,
    pub has_colour: bool,
    pub recording: Option<&'a Path>,
}

impl Page<'_> {
    pub fn write(&self, out: &mut impl Write, report: &Report, case: &Case) -> io::Result<()> {
        let fault = case.fault();
        writeln!(out, "{}: {}", case.code.as_argument(), fault.kind())?;
        write_hanging(
            out,
            INDENT,
            &sentence(&fault.what_happened(&case.script.catalog)),
        )?;
        let ending = Beat::of_fault(fault, &case.script.catalog);
        write_quotation(out, INDENT, &ending)?;
        if let Some(callers) = ending.callers() {
            write_hanging(out, "    ", &callers)?;
        }
        write_operations(out, &report.verdict, case)?;

        let mut step = None;
        if let Some(frame) = case.frame() {
            step = Spot::of_fault(fault).step_in(&frame);
            let frame = frame.at_step(step.unwrap_or(frame.steps()));
            self.write_picture(out, &Scene::new(frame, None), case)?;
        }
        write_trail(out, case)?;
        write_warnings(out, &report.warnings)?;
        writeln!(
            out,
            "\nStep through it here, where F lists these lines and Enter goes to each:"
        )?;
        writeln!(
            out,
            "{INDENT}{}",
            invitation::command(case, self.recording, step)
        )
    }

    fn write_picture(&self, out: &mut impl Write, scene: &Scene, case: &Case) -> io::Result<()> {
        let columns = (COLUMNS - INDENT.len()) as u16;
        let look_at = Some(case.fault().address);
        let mut picture = thumbnail(
            scene,
            &case.script.catalog,
            self.looks.theme,
            look_at,
            (columns, PICTURE_ROWS),
        );
        if scene.regions.is_empty() {
            return Ok(());
        }
        if self.looks.ascii {
            to_ascii(&mut picture);
        }
        writeln!(out, "\nThe heap at that moment")?;
        let (plain, coloured) = (export::to_text(&picture), export::to_ansi(&picture));
        for (plain, coloured) in plain.lines().zip(coloured.lines()) {
            if !plain.is_empty() {
                writeln!(
                    out,
                    "{INDENT}{}",
                    if self.has_colour { coloured } else { plain }
                )?;
            }
        }
        Ok(())
    }
}

/// A clause with a full stop. It may begin with an object's name, so it keeps its case.
fn sentence(clause: &str) -> String {
    format!("{clause}.")
}

fn write_quotation(out: &mut impl Write, indent: &str, beat: &Beat) -> io::Result<()> {
    match beat.quotation() {
        Some((place, text)) => writeln!(
            out,
            "{}",
            clipped(&format!("{indent}{INDENT}{place} | {text}"), COLUMNS)
        ),
        None => Ok(()),
    }
}

fn write_operations(out: &mut impl Write, verdict: &Verdict, case: &Case) -> io::Result<()> {
    let len = case.script.ops.len();
    let count = counted(len, "operation");
    writeln!(out)?;
    match *verdict {
        Verdict::Fault { found_after, .. } if found_after > len => {
            writeln!(
                out,
                "It takes {count}, shrunk from {}",
                grouped(found_after)
            )?;
        }
        Verdict::Unsteady(_) => {
            let doubt = format!(
                "It came after {count}, and not when they were run again. Does the code read a \
                 variable before setting it, or use the time?"
            );
            write_hanging(out, "", &doubt)?;
        }
        _ => writeln!(out, "It takes {count}")?,
    }
    let first = len.saturating_sub(OPS_LISTED) + 1;
    if first > 1 {
        writeln!(out, "{INDENT}...")?;
    }
    for op in first..=len {
        writeln!(out, "{}{}", label(op, len), case.script.spell(op))?;
    }
    Ok(())
}

/// An operation's number, in a column that has room for the last.
fn label(op: u32, last: u32) -> String {
    format!("{INDENT}{op:>0$}  ", last.to_string().len())
}

fn write_trail(out: &mut impl Write, case: &Case) -> io::Result<()> {
    let mut trail = case.machine.trail_of(case.fault(), &case.script.catalog);
    trail.retain(|clue| clue.is_near);
    if !trail.is_empty() {
        writeln!(out, "\nWhat led to it")?;
    } else if case.fault().kind() == FaultKind::Crash && !case.fault().address.is_null() {
        writeln!(out)?;
        write_hanging(out, "", NO_TRAIL)?;
    }
    for clue in &trail {
        let label = label(clue.op, case.script.ops.len());
        write_hanging(out, &label, &sentence(&clue.message))?;
        write_quotation(out, &" ".repeat(label.len()), &Beat::of_clue(clue))?;
    }
    Ok(())
}
