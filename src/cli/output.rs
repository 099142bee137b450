//! Writing results and messages.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use super::failure::Failure;
use crate::engine::Stop;
use crate::import::Trace;
use crate::words::{Align, table};

/// Goes beside each figure that depends on which object a free ends, where that is not known.
pub const GUESS_MARK: &str = "*";
pub const GUESS_NOTE: &str = "from frees that were paired by guess";

const LONGEST_BAR: f64 = 24.0;

/// Says something on standard error, which may be closed.
pub fn tell(message: impl Display) {
    let _ = writeln!(io::stderr(), "{message}");
}

pub fn warn_about(trace: &Trace) {
    for warning in trace.warnings() {
        tell(format_args!("warning: {warning}"));
    }
}

pub fn write_json(out: &mut impl Write, value: &serde_json::Value) -> io::Result<()> {
    writeln!(out, "{value:#}")
}

pub fn stop_json(stop: &Stop) -> serde_json::Value {
    serde_json::json!({"op": stop.at.op, "why": stop.why})
}

pub fn write_table(out: &mut impl Write, layout: &[Align], rows: &[Vec<String>]) -> io::Result<()> {
    for line in table(layout, rows) {
        writeln!(out, "  {line}")?;
    }
    Ok(())
}

pub fn bar(share: f64) -> String {
    "#".repeat((share * LONGEST_BAR).ceil().min(LONGEST_BAR) as usize)
}

/// Opening a file never changes it, even with `--force`.
pub fn refuse_same_file(input: &Path, output: &Path) -> Result<(), Failure> {
    match (input.canonicalize(), output.canonicalize()) {
        (Ok(input), Ok(output)) if input == output && input.is_file() => Err(Failure::Unusable(
            "OUT is the file that is being read; choose another name".into(),
        )),
        _ => Ok(()),
    }
}
