//! The scores of every allocator, each with a bar for its footprint.

use ratatui::text::Span;

use super::rows::{Pick, Sheet};
use crate::analysis::Score;
use crate::view::pen::{BOLD, PLAIN};
use crate::view::theme::Theme;
use crate::words::Align::{Left, Right};
use crate::words::{table, width};

const GAP: &str = "  ";
const MOST_BAR_COLUMNS: usize = 20;
const LEAST_COLUMNS_FOR_OPTIONS: usize = 121;
const BAR_LEGEND: &str = "bar: the footprint. The allocator in use keeps its options; \
                          Enter switches to another";

pub fn comparison(window_width: u16, theme: Theme, scores: &[Score]) -> Sheet {
    let mut sheet = Sheet::new("The same operations on every allocator", window_width);
    let mut cells = vec![Score::COLUMNS.map(String::from).to_vec()];
    cells.extend(scores.iter().map(Score::cells));
    let mut lines = table(&[Left, Right, Right, Right, Right, Right, Right], &cells);
    let headings = lines.remove(0);

    let room = sheet
        .columns()
        .saturating_sub(width(&headings) + 2 * GAP.len());
    let bar_columns = room.min(MOST_BAR_COLUMNS);
    let footprints = scores.iter().map(|score| score.counters.peak_footprint);
    let largest = footprints.max().unwrap_or_default();

    sheet.add_row(vec![Span::styled(headings, BOLD)], None);
    for (line, score) in lines.iter().zip(scores) {
        let share = score.counters.peak_footprint.share_of(largest);
        let bar = "━".repeat((share * bar_columns as f64).ceil() as usize);
        let mut spans = vec![
            Span::raw(format!("{line}{GAP}")),
            Span::styled(format!("{bar:bar_columns$}{GAP}"), theme.accent()),
        ];
        if sheet.columns() >= LEAST_COLUMNS_FOR_OPTIONS {
            spans.push(Span::raw(score.allocator.settings().join(" ")));
        }
        sheet.add_row(spans, Some(Pick::Allocator(score.allocator.clone())));
    }
    for caveat in scores.iter().filter_map(Score::caveat) {
        sheet.add_text(&caveat, theme.bad());
    }
    sheet.add_blank();
    for line in Score::LEGEND {
        sheet.add_text(line, PLAIN);
    }
    sheet.add_text(BAR_LEGEND, PLAIN);
    sheet
}
