//! Paragraphs for the reports.

use std::io::{self, Write};

use crate::words::wrap;

/// Reports fit a window of 80 columns.
pub const COLUMNS: usize = 79;

/// Wraps text, with `label` before its first line and as many spaces before the others.
pub fn write_hanging(out: &mut impl Write, label: &str, text: &str) -> io::Result<()> {
    for (index, line) in wrap(text, COLUMNS - label.len()).iter().enumerate() {
        let lead = if index == 0 { label } else { "" };
        writeln!(out, "{lead:0$}{line}", label.len())?;
    }
    Ok(())
}

pub fn write_warnings(out: &mut impl Write, warnings: &[String]) -> io::Result<()> {
    if !warnings.is_empty() {
        writeln!(out, "\nWarnings")?;
    }
    warnings
        .iter()
        .try_for_each(|warning| write_hanging(out, "  - ", warning))
}
