//! `poolscope shrink`.

use std::io::Write;

use super::args::{Destination, Reading, Replay};
use super::choice::choose;
use super::failure::Failure;
use super::output::refuse_same_file;
use super::progress::{load, watching};
use crate::analysis::{self, Monitor, fails_with, first_fault};

use crate::session::{Entry, PoolWriter};
use crate::words::{counted, grouped, shell_word, shown_path};

/// Write a minimal .pool file that still has the first fault
#[derive(clap::Args)]
#[command(after_help = "Example:\n  poolscope shrink sample:double-free -o -")]
pub struct Shrink {
    #[command(flatten)]
    replay: Replay,
    #[command(flatten)]
    to: Destination,
    #[command(flatten)]
    reading: Reading,
}

pub fn shrink(args: &Shrink, out: &mut impl Write) -> Result<(), Failure> {
    refuse_same_file(&args.replay.file, &args.to.output)?;
    let mut trace = args.replay.open(&args.reading)?;
    let allocator = choose(&mut trace, args.replay.allocator.as_ref())?.allocator;
    if allocator.is_recording() {
        return Err(Failure::Unusable(format!(
            "{}: shrinking runs the code again, which a recording cannot do; add -a {}",
            trace.name,
            shell_word(&allocator.as_argument())
        )));
    }
    let script = load(&mut trace)?;

    let mut entries: Vec<Entry> = script.ops.iter().collect();
    let Some((kind, len)) = first_fault(&allocator, &entries) else {
        return Err(Failure::Unusable(format!(
            "{}: has no fault on {allocator}, so there is nothing to shrink",
            trace.name
        )));
    };
    entries.truncate(len);
    let entries = watching(describe, |monitor| {
        analysis::shrink(entries, |entries| {
            monitor.advance(1);
            fails_with(kind, &allocator, entries)
        })
    });
    args.to.write(out, |out| {
        let mut writer = PoolWriter::start(out, allocator.spec())?;
        if allocator.own_code().is_some() {
            writeln!(
                writer.out,
                "# Fails with -a {}",
                shell_word(&allocator.as_argument())
            )?;
        }
        entries
            .iter()
            .try_for_each(|entry| writer.entry(entry, &script.catalog))
    })?;
    if !args.to.is_stdout() {
        let (before, after) = (
            grouped(script.ops.len()),
            counted(entries.len() as u64, "operation"),
        );
        writeln!(
            out,
            "{}: the {kind} in {after}, down from {before}",
            shown_path(&args.to.output)
        )?;
    }
    Ok(())
}

fn describe(monitor: &Monitor) -> String {
    format!("shrinking, {}", counted(monitor.done(), "replay"))
}
