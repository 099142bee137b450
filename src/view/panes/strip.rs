//! The strip that stands in for the Counters pane in a small window.

use ratatui::style::Style;

use super::gauge::gauge;
use super::panel::Panel;
use crate::engine::Machine;
use crate::view::pen::{BOLD, Pen};
use crate::view::theme::Theme;
use crate::words::{grouped, percent};

const GAP: &str = "  ";
const LEAST_GAUGE_COLUMNS: usize = 7;
const MOST_GAUGE_COLUMNS: usize = 24;

pub struct StripPane<'a> {
    pub machine: &'a Machine,
}

impl StripPane<'_> {
    pub fn draw(&self, panel: &mut Panel) {
        let theme = panel.theme;
        let (counters, usage) = (self.machine.counters(), self.machine.usage());
        let pen = &mut Pen::new(panel.buffer, panel.area);
        figure(pen, theme, "live", &counters.live_bytes.to_string(), BOLD);
        figure(pen, theme, "reserved", &usage.reserved.to_string(), BOLD);
        if counters.faults > 0 {
            figure(pen, theme, "faults", &grouped(counters.faults), theme.bad());
        }
        figure(pen, theme, "utilised", &percent(usage.utilisation()), BOLD);
        if !self.machine.traits().is_inferred {
            figure(
                pen,
                theme,
                "walked",
                &grouped(counters.last_work.visits),
                BOLD,
            );
        }
        figure(
            pen,
            theme,
            "accesses",
            &grouped(counters.last_work.accesses()),
            BOLD,
        );
        if counters.fallbacks > 0 {
            figure(pen, theme, "fallbacks", &grouped(counters.fallbacks), BOLD);
        }
        let between_gaps = pen.columns_left().saturating_sub(2 * GAP.len());
        if between_gaps >= LEAST_GAUGE_COLUMNS {
            gauge(
                pen.plain(GAP),
                usage,
                theme,
                between_gaps.min(MOST_GAUGE_COLUMNS),
            );
        }
    }
}

fn figure(pen: &mut Pen, theme: Theme, name: &str, value: &str, style: Style) {
    let label = format!("{GAP}{name} ");
    pen.make_room(label.len() + value.len(), 0)
        .put(label, theme.accent())
        .put(value, style);
}
