//! What the user's allocator printed. It goes to standard error, so that it cannot spoil JSON.

use super::output::tell;
use crate::engine::Printed;
use crate::words::{counted, printable};

/// The last lines are the ones that explain a crash.
const LINES_SHOWN: usize = 20;

pub fn tell_output(name: &str, printed: &Printed) {
    if printed.line_count() == 0 {
        return;
    }
    let count = counted(printed.line_count(), "line");
    let lines: Vec<_> = printed.lines().collect();
    let shown = &lines[lines.len().saturating_sub(LINES_SHOWN)..];
    if shown.len() as u64 == printed.line_count() {
        tell(format_args!("{name} printed {count}:"));
    } else {
        tell(format_args!("{name} printed {count}, which end:"));
    }
    for line in shown {
        tell(format_args!("  {:>7} | {}", line.op, printable(&line.text)));
    }
}
