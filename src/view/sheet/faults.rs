//! The story of each fault, and what is still live at the end.

use ratatui::text::Span;

use super::rows::{Pick, Sheet};
use crate::engine::{Leaks, Machine, Timeline};
use crate::session::{Catalog, Script};
use crate::view::pen::{BOLD, PLAIN};
use crate::view::theme::Theme;
use crate::words::Align::{Left, Right};
use crate::words::{counted, grouped, table};

const MOST_LISTED: usize = 300;
const MOMENT_COLUMNS: usize = 14;

pub fn faults(window_width: u16, theme: Theme, timeline: &Timeline, script: &Script) -> Sheet {
    let mut sheet = Sheet::new("Faults and leaks", window_width);
    let end = timeline.frontier();
    if end.position() < script.ops.len() {
        let replayed = counted(end.position(), "operation");
        sheet.add_text(
            &format!("Only the first {replayed} have been replayed."),
            theme.write(),
        );
    }
    add_stories(&mut sheet, theme, timeline, &script.catalog);
    sheet.add_blank();
    add_leaks(&mut sheet, end, &script.catalog);
    sheet
}

fn add_stories(sheet: &mut Sheet, theme: Theme, timeline: &Timeline, catalog: &Catalog) {
    if timeline.faults().all().is_empty() {
        sheet.add_text("No faults.", BOLD);
    }
    let mut untold = timeline.frontier().counters().faults;
    for episode in timeline.faults().episodes().iter().take(MOST_LISTED) {
        sheet.add_text(&episode.title(), theme.bad());
        for (at, beat) in episode.story(catalog) {
            let label = format!("  {:MOMENT_COLUMNS$} ", at.to_string());
            sheet.add_entry(&label, &beat, Some(Pick::Position(at.op)));
        }
        for line in episode.quotation() {
            sheet.add_row(
                vec![Span::styled(format!("    {line}"), theme.free())],
                None,
            );
        }
        if let Some(aftermath) = episode.aftermath() {
            sheet.add_entry("  ", &aftermath, None);
        }
        untold -= episode.faults;
    }
    if untold > 0 {
        sheet.add_text(
            &format!("and {} more; n goes to each in turn", grouped(untold)),
            PLAIN,
        );
    }
}

fn add_leaks(sheet: &mut Sheet, end: &Machine, catalog: &Catalog) {
    let bytes = end.counters().live_bytes;
    let objects = counted(end.counters().live_objects, "object");
    sheet.add_text(
        &format!("Still live at the end: {bytes} in {objects}"),
        BOLD,
    );

    let leaks = Leaks::of(end);
    let cells: Vec<_> = leaks
        .iter()
        .take(MOST_LISTED)
        .map(|leak| leak.cells(catalog))
        .collect();
    let lines = table(&[Right, Left, Right, Right, Left], &cells);
    for (line, leak) in lines.iter().zip(&leaks) {
        let birth = Pick::Position(leak.oldest.born.op);
        sheet.add_row(vec![Span::raw(format!("  {line}"))], Some(birth));
        if let Some(origin) = leak.origin(catalog) {
            sheet.add_entry("      ", &origin, None);
        }
    }
    if leaks.len() > MOST_LISTED {
        let rest = counted((leaks.len() - MOST_LISTED) as u64, "more size");
        sheet.add_text(&format!("and {rest}"), PLAIN);
    }
}
