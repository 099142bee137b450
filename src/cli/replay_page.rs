//! `show --format html`: every frame of a stretch of operations, as one page.

use super::output::tell;
use super::progress::ProgressLine;
use crate::tui::App;
use crate::view::export::{self, Replay};
use crate::words::{counted, grouped};

const MOST_OPERATIONS: u32 = 200;
const MOST_STEPS: usize = 40;

pub struct ReplayPage<'a> {
    pub file: &'a str,
    pub is_light: bool,
    pub has_bars: bool,
    /// Whether the page opens where the app is, and not at its own start.
    pub opens_here: bool,
}

impl ReplayPage<'_> {
    /// The page has the operations that lead up to where the app is, and later ones if it has room.
    pub fn html(&self, app: &mut App) -> String {
        let inspection = app.inspection();
        let (here, end) = ((inspection.position(), inspection.step()), inspection.end());
        let title = format!("{} on {}", self.file, inspection.first_side().allocator());
        let last = here.0.max(end.min(MOST_OPERATIONS));
        let first = last.saturating_sub(MOST_OPERATIONS);

        let (mut replay, mut start) = (Replay::new(self.is_light), 0);
        let mut progress = ProgressLine::new();
        for position in first..=last {
            progress.show(|| format!("drawing operation {}", grouped(position)));
            app.visit(position, None);
            let steps = app.inspection().steps();
            let shown = (1..=steps).filter(|&step| {
                let is_late = position > first && step + MOST_STEPS > steps;
                is_late || (position, Some(step)) == here
            });
            for step in shown.map(Some).chain([None]) {
                if self.opens_here && (position, step) == here {
                    start = replay.frames();
                }
                app.visit(position, step);
                self.add_frame(&mut replay, app);
            }
        }
        drop(progress);

        let mut note = format!(
            "A page holds at most {MOST_OPERATIONS} operations, and the last {MOST_STEPS} steps of \
             each."
        );
        if last - first < end {
            let [from, to, all] = [first + 1, last, end].map(grouped);
            note += &format!(" This one has operations {from} to {to}, of {all}.");
            tell(format_args!("warning: {note} --at N chooses the last."));
        }
        replay.into_html(
            &title,
            &format!("Use the arrow keys or the buttons; Space plays. {note}"),
            start,
        )
    }

    fn add_frame(&self, replay: &mut Replay, app: &App) {
        let mut screen = app.screenshot();
        if self.has_bars {
            screen = export::without_key_bars(&screen);
        }
        replay.add(&screen, &caption(app), app.inspection().step().is_some());
    }
}

fn caption(app: &App) -> String {
    let inspection = app.inspection();
    let (position, end) = (inspection.position(), inspection.end());
    if position == 0 {
        return format!("The start, before {}", counted(end, "operation"));
    }
    let operation = inspection.script().spell(position);
    let mut caption = format!(
        "Operation {} of {}: {operation}",
        grouped(position),
        grouped(end)
    );
    if let Some(step) = inspection.step() {
        caption += &format!(", step {step} of {}", inspection.steps());
    }
    caption
}
