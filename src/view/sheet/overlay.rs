//! An open sheet, drawn over the panes.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::widgets::{Clear, Widget};

use super::rows::{Sheet, SheetRow, TRIM_COLUMNS, width_of};
use crate::view::layout::{PANE_MARGIN, inside};
use crate::view::panes::{Emphasis, Panel};
use crate::view::pen::PLAIN;
use crate::view::theme::Theme;
use crate::words::width;

/// Enough for the footnote.
const LEAST_TEXT_COLUMNS: usize = 44;
/// A sliver of the panes on either side would only distract, so a sheet leaves this much or none.
const LEAST_COLUMNS_BESIDE: u16 = 12;
/// The bars stay in sight.
const ROWS_ABOVE: u16 = 1;
const ROWS_BELOW: u16 = 2;
const MARKER: &str = "▸ ";

pub struct Overlay<'a> {
    pub sheet: &'a Sheet,
    /// The chosen row; or the top one, in a sheet with nothing to choose.
    pub cursor: usize,
    pub window: Rect,
}

impl Overlay<'_> {
    pub fn draw(&self, buffer: &mut Buffer, theme: Theme) {
        let area = self.area();
        Clear.render(area, buffer);
        let mut panel = Panel {
            buffer,
            area,
            theme,
            emphasis: Emphasis::Focus,
        };
        panel.border(self.sheet.title(), "");
        panel.footnote(&self.keys(), PLAIN);
        let mut pen = panel.pen();
        let rows = self.sheet.rows().iter().enumerate();
        for (index, row) in rows.skip(self.top()).take(self.visible_rows()) {
            if self.sheet.has_picks() && index == self.cursor {
                pen.plain(MARKER).spans(&row.spans);
                let label = row
                    .spans
                    .first()
                    .map_or(0, |span| width(span.content.trim_end()));
                pen.tint(0, pen.y, width(MARKER) + label, theme.selected());
            } else {
                pen.plain("  ").spans(&row.spans);
            }
            pen.newline();
        }
    }

    pub fn visible_rows(&self) -> usize {
        inside(self.area()).height.into()
    }

    /// Whether a point is inside the border.
    pub fn contains(&self, point: Position) -> bool {
        inside(self.area()).contains(point)
    }

    pub fn row_at(&self, point: Position) -> Option<&SheetRow> {
        let below_top = point.y.checked_sub(inside(self.area()).y)?;
        self.sheet.rows().get(self.top() + usize::from(below_top))
    }

    /// Centred from side to side, and a third of the way down.
    fn area(&self) -> Rect {
        let (sheet, window) = (self.sheet, self.window);
        let widest_row = sheet
            .rows()
            .iter()
            .map(|row| width_of(&row.spans))
            .max()
            .unwrap_or(0);
        let text_columns = widest_row.max(width(sheet.title())).max(LEAST_TEXT_COLUMNS);
        let mut columns = (text_columns + TRIM_COLUMNS).min(window.width.into()) as u16;
        if window.width - columns < LEAST_COLUMNS_BESIDE {
            columns = window.width;
        }
        let room = window.height.saturating_sub(ROWS_ABOVE + ROWS_BELOW);
        let border_rows = usize::from(2 * PANE_MARGIN.vertical);
        let rows = (sheet.rows().len() + border_rows).min(room.into()) as u16;
        Rect::new(
            (window.width - columns) / 2,
            ROWS_ABOVE + (room - rows) / 3,
            columns,
            rows,
        )
    }

    /// The first row in sight.
    fn top(&self) -> usize {
        let visible = self.visible_rows();
        let wanted = if self.sheet.has_picks() {
            self.cursor.saturating_sub(visible / 2)
        } else {
            self.cursor
        };
        wanted.min(self.sheet.rows().len().saturating_sub(visible))
    }

    fn keys(&self) -> String {
        let mut keys = Vec::new();
        let below = self
            .sheet
            .rows()
            .len()
            .saturating_sub(self.top() + self.visible_rows());
        if below > 0 {
            keys.push(format!("↓ {below} more"));
        }
        if self.sheet.has_picks() {
            keys.push("Enter chooses".into());
        }
        keys.push("Esc closes".into());
        keys.join(" · ")
    }
}
