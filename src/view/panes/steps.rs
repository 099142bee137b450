//! The Steps pane: the listing, and the explanation beside it or, in a narrow pane, below.
//!
//! ```text
//! ╭ side by side ────────╮    ╭ stacked ────╮
//! │ listing  explanation │    │ listing     │
//! ╰──────────────────────╯    │ explanation │
//!                             ╰─────────────╯
//! ```

use super::explanation::Explanation;
use super::panel::Panel;
use super::source::SourceListing;
use crate::memory::StepRecord;
use crate::view::pen::{PLAIN, Pen};
use crate::view::picture::View;
use crate::words::{clipped, counted, grouped};

const MOST_TITLE_COLUMNS: usize = 26;
const LEAST_LISTING_COLUMNS: usize = 46;
const MOST_LISTING_COLUMNS: usize = 62;
/// Real code has longer lines.
const LEAST_SOURCE_COLUMNS: usize = 72;
const MOST_SOURCE_COLUMNS: usize = 90;
/// Between those, the listing gets this much more than half.
const LISTING_BONUS_COLUMNS: usize = 6;
const LEAST_EXPLANATION_COLUMNS: usize = 40;
/// From this height, a blank row parts the user's source from the explanation.
const LEAST_ROWS_FOR_GAP: usize = 9;
const GUTTER_COLUMNS: usize = 2;
/// From this height, the current line of the listing is shown however long the explanation is.
const LEAST_ROWS_FOR_LISTING: usize = 4;
/// The marker before a line, and the space after it.
const MARKER_COLUMNS: usize = 2;

pub struct StepsPane<'a> {
    pub view: View<'a>,
}

impl StepsPane<'_> {
    pub fn draw(&self, panel: &mut Panel) {
        let frame = &self.view.scene.frame;
        let (Some(entry), Some(current)) = (&frame.entry, frame.shown_steps().last()) else {
            let help = "Each operation is explained here. \
                        [ and ] go through it one pointer change at a time.";
            panel.border("Steps", "");
            panel.pen().paragraph(help, PLAIN);
            return;
        };
        let all = frame.steps() as u64;
        let count = match frame.step {
            Some(step) => format!("step {} of {}", grouped(step as u64), grouped(all)),
            None => counted(all, "step"),
        };
        let operation = self.view.catalog.spell(&entry.op);
        panel.border(&clipped(&operation, MOST_TITLE_COLUMNS), &count);
        let kept = frame.done_steps().len() as u64;
        if frame.step.is_none() && kept < all {
            panel.footnote(
                &format!("only the last {} steps are marked", grouped(kept)),
                PLAIN,
            );
        }

        if let Some(source) = self.source(current) {
            source.draw_calls(panel);
        }
        let mut pen = panel.pen();
        let least_listing = match self.source(current) {
            Some(_) => LEAST_SOURCE_COLUMNS,
            None => LEAST_LISTING_COLUMNS,
        };
        if pen.width() >= least_listing + LEAST_EXPLANATION_COLUMNS {
            self.side_by_side(&mut pen, current);
        } else {
            self.stacked(&mut pen, current);
        }
    }

    fn source<'s>(&'s self, current: &'s StepRecord) -> Option<SourceListing<'s>> {
        Some(SourceListing {
            current: &current.narration,
            done: self.view.scene.frame.done_steps(),
            language: current.narration.listing.language?,
            theme: self.view.theme,
        })
    }

    fn side_by_side(&self, pen: &mut Pen, current: &StepRecord) {
        let (width, height) = (pen.width(), pen.height());
        let wanted = match self.source(current) {
            Some(_) => MOST_SOURCE_COLUMNS,
            None => (width / 2 + LISTING_BONUS_COLUMNS)
                .clamp(LEAST_LISTING_COLUMNS, MOST_LISTING_COLUMNS),
        };
        let columns = wanted.min(width - LEAST_EXPLANATION_COLUMNS);
        self.listing(&mut pen.part(0, 0, columns, height), current);
        Explanation::of(self.view).draw(&mut pen.part(columns + GUTTER_COLUMNS, 0, width, height));
    }

    fn stacked(&self, pen: &mut Pen, current: &StepRecord) {
        let (width, height) = (pen.width(), pen.height());
        let explanation = Explanation::of(self.view);
        let listing_with_title = current.narration.listing.lines.len() + 1;
        let least = usize::from(height >= LEAST_ROWS_FOR_LISTING);
        let is_source = self.source(current).is_some();
        let gap = usize::from(is_source && height >= LEAST_ROWS_FOR_GAP);
        let explanation_rows = explanation.least_rows(width) + gap;
        let rows = height
            .saturating_sub(explanation_rows)
            .min(listing_with_title)
            .max(least);
        self.listing(&mut pen.part(0, 0, width, rows), current);
        explanation.draw(&mut pen.part(0, rows + gap, width, height));
    }

    /// Lines that the operation has run are dotted, and the current one is marked.
    fn listing(&self, pen: &mut Pen, current: &StepRecord) {
        if let Some(source) = self.source(current) {
            return source.draw(pen);
        }
        let theme = self.view.theme;
        let (listing, current_line) = (&current.narration.listing, current.narration.line);
        if pen.height() > listing.lines.len() {
            pen.put(&listing.title, theme.accent().bold()).newline();
        }
        let done = self.view.scene.frame.done_steps();
        let is_stepped = |line: usize| {
            done.iter()
                .any(|step| step.narration.line == line && step.narration.listing == *listing)
        };
        // A bare condition has been tested if the line under it has run.
        let has_run = |line: usize| {
            is_stepped(line) || listing.lines[line].ends_with(':') && is_stepped(line + 1)
        };
        let first = (current_line + 1).saturating_sub(pen.rows_left());
        for (number, line) in listing
            .lines
            .iter()
            .enumerate()
            .skip(first)
            .take(pen.rows_left())
        {
            let (code, comment) = line.split_once("//").unwrap_or((line, ""));
            if number == current_line {
                pen.put(format!("▸ {} ", code.trim_end()), theme.selected());
            } else if has_run(number) {
                pen.put("· ", theme.accent()).plain(code.trim_end());
            } else {
                let was_skipped = number < current_line;
                pen.plain("  ").put(
                    code.trim_end(),
                    if was_skipped { theme.faint() } else { PLAIN },
                );
            }
            if !comment.is_empty() {
                self.comment(pen, &format!("//{comment}"), MARKER_COLUMNS + code.len());
            }
            pen.newline();
        }
    }

    /// A comment keeps its column if it can, moves left if it must, and is dropped, never cut.
    fn comment(&self, pen: &mut Pen, comment: &str, column: usize) {
        let x = column
            .min(pen.width().saturating_sub(comment.len()))
            .max(pen.x + 1);
        if x + comment.len() <= pen.width() {
            pen.column(x).put(comment, self.view.theme.free());
        }
    }
}
