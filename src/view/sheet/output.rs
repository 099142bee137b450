//! What the compiler said of the user's code, and what that code has printed.

use ratatui::text::Span;

use super::rows::{Pick, Sheet};
use crate::engine::Printed;
use crate::view::pen::{BOLD, PLAIN};
use crate::view::theme::Theme;
use crate::words::{grouped, printable, width};

/// How many lines are listed on each side of the position.
const REACH: usize = 1000;

/// As the compiler wrote it, since its carets point at columns.
pub fn compiler_output(window_width: u16, theme: Theme, message: &str) -> Sheet {
    let mut sheet = Sheet::new("The build has failed", window_width);
    for line in message.lines() {
        let style = if line.contains("error") {
            theme.bad()
        } else {
            PLAIN
        };
        if width(line) > sheet.columns() {
            sheet.add_text(line, style);
        } else {
            sheet.add_row(vec![Span::styled(line.to_owned(), style)], None);
        }
    }
    sheet
}

/// It opens at the last line that was printed up to `position`.
pub fn output(
    window_width: u16,
    theme: Theme,
    name: &str,
    printed: &Printed,
    position: u32,
) -> Sheet {
    let mut sheet = Sheet::new(format!("What {name} printed"), window_width);
    if printed.line_count() == 0 {
        sheet.add_text(
            "Nothing yet. What it writes to standard output or error is listed here.",
            PLAIN,
        );
        return sheet;
    }
    let lines: Vec<_> = printed.lines().collect();
    let here = lines.partition_point(|line| line.op <= position);
    let listed = &lines[here.saturating_sub(REACH)..lines.len().min(here + REACH)];
    if listed.len() as u64 != printed.line_count() {
        let note = format!(
            "{} lines of {}",
            grouped(listed.len() as u64),
            grouped(printed.line_count())
        );
        sheet.add_text(&note, BOLD);
    }
    let digits = listed.last().map_or(0, |line| grouped(line.op).len());
    for line in listed {
        let spans = vec![
            Span::styled(
                format!("op {:>digits$}  ", grouped(line.op)),
                theme.accent(),
            ),
            Span::raw(printable(&line.text).into_owned()),
        ];
        sheet.add_row(spans, Some(Pick::Position(line.op)));
        if line.op <= position {
            sheet.start_on_last_pick();
        }
    }
    sheet
}
