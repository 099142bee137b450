//! The Counters pane. It is stacked, or in two columns when it is low and wide.
//!
//! ```text
//! ╭ stacked ╮    ╭ two columns ─╮
//! │ bytes   │    │ bytes  work  │
//! │ work    │    │        chart │
//! │ chart   │    ╰──────────────╯
//! ╰─────────╯
//! ```

use super::chart::Chart;
use super::gauge::{gauge, portions};
use super::panel::Panel;
use crate::bench::ScriptTiming;
use crate::engine::Timeline;
use crate::memory::Size;
use crate::view::pen::{BOLD, PLAIN, Pen};
use crate::view::scene::Scene;
use crate::view::theme::Theme;
use crate::words::{counted, grouped, percent};

const LEAST_STACKED_ROWS: usize = 16;
/// From this height, the stacked parts have a blank row between them.
const SPACED_ROWS: usize = 21;
const LEAST_WIDTH_FOR_TWO_COLUMNS: usize = 64;
const LEAST_LEFT_COLUMNS: usize = 33;
const LABEL_COLUMNS: usize = 10;
const MOST_FIGURE_COLUMNS: usize = 12;

pub struct CountersPane<'a> {
    pub scene: &'a Scene,
    pub timeline: &'a Timeline,
    /// The script's last position.
    pub end: u32,
    pub timing: Option<&'a ScriptTiming>,
    pub pairs_are_guessed: bool,
}

impl CountersPane<'_> {
    pub fn draw(&self, panel: &mut Panel) {
        let theme = panel.theme;
        let chart = Chart {
            timeline: self.timeline,
            position: self.scene.frame.position(),
            end: self.end,
            theme,
        };
        panel.border(
            "Counters",
            if self.pairs_are_guessed {
                "frees paired by guess"
            } else {
                ""
            },
        );
        let mut pen = panel.pen();
        let (width, height) = (pen.width(), pen.height());
        if height < LEAST_STACKED_ROWS && width >= LEAST_WIDTH_FOR_TWO_COLUMNS {
            let middle = (width / 2).max(LEAST_LEFT_COLUMNS);
            self.bytes(&mut pen.part(0, 0, middle - 1, height), theme);
            let mut right = pen.part(middle + 1, 0, width, height);
            self.work(&mut right, theme);
            chart.draw(&mut right.part(0, right.y, width, height));
        } else {
            let gap = usize::from(height >= SPACED_ROWS);
            self.bytes(&mut pen, theme);
            pen.y += gap;
            self.work(&mut pen, theme);
            chart.draw(&mut pen.part(0, pen.y + gap, width, height));
        }
    }

    fn bytes(&self, pen: &mut Pen, theme: Theme) {
        let machine = self.scene.machine();
        let (counters, usage) = (machine.counters(), machine.usage());

        label(pen, theme, "allocs").plain(grouped(counters.requests()));
        pen.column((pen.width() / 2).max(pen.x + 1))
            .put("frees ", theme.accent())
            .plain(grouped(counters.frees))
            .newline();

        let objects = format!(" in {}", grouped(counters.live_objects));
        label(pen, theme, "live");
        with_peak(pen, counters.live_bytes, &objects, counters.peak_live_bytes);
        label(pen, theme, "reserved");
        with_peak(pen, usage.reserved, "", counters.peak_reserved);

        label(pen, theme, "utilised").put(format!("{:<5}", percent(usage.utilisation())), BOLD);
        gauge(pen, usage, theme, pen.columns_left());
        pen.newline();
        let overheads = &portions(usage, theme)[1..];
        for pair in overheads.chunks(2) {
            for (half, portion) in pair.iter().enumerate() {
                pen.column((half * pen.width() / 2).max(pen.x))
                    .put(portion.glyph, portion.style)
                    .plain(format!(" {} {} ", portion.name, portion.bytes));
            }
            pen.newline();
        }

        self.regions(pen, theme);
        self.mishaps(pen, theme);
    }

    fn regions(&self, pen: &mut Pen, theme: Theme) {
        let machine = self.scene.machine();
        let tally = machine.mem().tally();
        let (obtained, released) = (grouped(tally.obtained), grouped(tally.released));
        label(pen, theme, &format!("{}s", machine.traits().regions.noun));
        let in_words = format!("{obtained} obtained {released} released");
        if in_words.len() <= pen.columns_left() {
            pen.plain(in_words);
        } else {
            pen.plain(format!("+{obtained} -{released}"));
        }
        pen.newline();
    }

    fn mishaps(&self, pen: &mut Pen, theme: Theme) {
        let counters = self.scene.machine().counters();
        label(pen, theme, "fallbacks").plain(grouped(counters.fallbacks));
        if counters.refused > 0 {
            pen.plain(format!("  {} refused", grouped(counters.refused)));
        }
        let style = if counters.faults > 0 {
            theme.bad()
        } else {
            PLAIN
        };
        pen.right(counted(counters.faults, "fault"), style)
            .newline();
    }

    fn work(&self, pen: &mut Pen, theme: Theme) {
        const HEADINGS: [&str; 3] = ["this op", "mean", "worst"];
        let counters = self.scene.machine().counters();
        let columns =
            (pen.width().saturating_sub(LABEL_COLUMNS) / HEADINGS.len()).min(MOST_FIGURE_COLUMNS);
        let row = |cells: [&str; 3]| cells.map(|cell| format!("{cell:>columns$}")).concat();
        let figures = |last, total, worst| {
            let mean = format!("{:.1}", counters.per_op(total));
            row([&grouped(last), &mean, &grouped(worst)])
        };
        let (last, total) = (&counters.last_work, &counters.total_work);
        let walked = figures(last.visits, total.visits, counters.worst_visits);
        let accesses = figures(last.accesses(), total.accesses(), counters.worst_accesses);

        label(pen, theme, "")
            .put(row(HEADINGS), theme.accent())
            .newline();
        if !self.scene.machine().traits().is_inferred {
            label(pen, theme, "walked").plain(walked).newline();
        }
        label(pen, theme, "accesses").plain(accesses).newline();
        if let Some(timing) = self.timing {
            label(pen, theme, "measured")
                .put(format!("{:.1} ns/op", timing.allocator), BOLD)
                .plain(format!(" system {:.1}", timing.system))
                .newline();
        }
    }
}

fn label<'a, 'p>(pen: &'a mut Pen<'p>, theme: Theme, name: &str) -> &'a mut Pen<'p> {
    pen.column(0)
        .put(name, theme.accent())
        .column(LABEL_COLUMNS)
}

/// The `detail` gives way to the peak where there is no room for both.
fn with_peak(pen: &mut Pen, bytes: Size, detail: &str, peak: Size) {
    let peak = format!("peak {peak}");
    pen.put(bytes.to_string(), BOLD);
    if pen.columns_left() > detail.len() + peak.len() {
        pen.plain(detail);
    }
    if pen.columns_left() > peak.len() {
        pen.right(peak, PLAIN);
    }
    pen.newline();
}
