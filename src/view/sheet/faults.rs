//! The story of each fault, and what is still live at the end.

use ratatui::text::Span;

use super::rows::{Pick, Sheet};
use crate::engine::{Beat, Leaks, Machine, Timeline, story_of};
use crate::session::{Catalog, Script};
use crate::view::pen::{BOLD, PLAIN};
use crate::view::theme::Theme;
use crate::words::Align::{Left, Right};
use crate::words::{counted, grouped, table};

const MOST_LISTED: usize = 300;
/// A trail takes some milliseconds to find.
const MOST_TRAILS: usize = 5;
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
    for (number, episode) in timeline
        .faults()
        .episodes()
        .iter()
        .take(MOST_LISTED)
        .enumerate()
    {
        sheet.add_text(&episode.title(), theme.bad());
        let fault = episode.outcome();
        let trail = if number < MOST_TRAILS {
            timeline.frontier().trail_of(fault, catalog)
        } else {
            Vec::new()
        };
        add_story(sheet, theme, &story_of(fault, &trail, catalog));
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

fn add_story(sheet: &mut Sheet, theme: Theme, story: &[Beat]) {
    let has_lines = story.iter().any(|beat| beat.at.line > 0);
    let columns = match story.last() {
        Some(last) if !has_lines && last.spot.is_some() => last.at.to_string().len() + 1,
        _ => MOMENT_COLUMNS,
    };
    let add_aside = |sheet: &mut Sheet, place: String, text: &str| {
        let place = Span::styled(format!("  {:columns$}   {place}", ""), theme.faint());
        sheet.add_row(
            vec![place, Span::styled(text.to_owned(), theme.free())],
            None,
        );
    };
    for beat in story {
        let label = format!("  {:columns$} ", beat.at.to_string());
        let pick = beat.spot.map_or(Pick::Position(beat.at.op), Pick::Spot);
        sheet.add_entry(&label, &beat.text, Some(pick));
        if let Some((place, text)) = beat.quotation() {
            add_aside(sheet, format!("{place}  "), text);
        }
    }
    if let Some(callers) = story.last().and_then(Beat::callers) {
        add_aside(sheet, callers, "");
    }
}

fn add_leaks(sheet: &mut Sheet, end: &Machine, catalog: &Catalog) {
    let bytes = end.counters().live_bytes;
    let objects = counted(end.counters().live_objects, "object");
    sheet.add_text(
        &format!("Still live at the end: {bytes} in {objects}"),
        BOLD,
    );

    let leaks = Leaks::of(end.live());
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
