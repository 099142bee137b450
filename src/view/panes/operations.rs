//! The Operations pane: the script around the position.

use ratatui::layout::{Position, Rect};
use ratatui::style::Style;

use super::panel::Panel;
use crate::engine::{Allocation, FaultLog};
use crate::session::{Note, Op, Script};
use crate::view::layout::inside;
use crate::view::pen::{BOLD, PLAIN, Pen};
use crate::view::scene::Scene;
use crate::view::theme::Theme;
use crate::words::{clipped, grouped, printable};

/// What the file's name leaves of the bottom border.
const FILE_NAME_MARGIN: usize = 6;
/// Positions this short are always shown, and longer ones only if the operation keeps its room.
const SHORT_POSITION_COLUMNS: usize = 3;
const OPERATION_COLUMNS: usize = 20;
const LEAST_PLACE_COLUMNS: usize = 13;

pub struct OperationsPane<'a> {
    pub script: &'a Script,
    pub scene: &'a Scene,
    pub faults: &'a FaultLog,
    /// The file that the script came from.
    pub source: Option<&'a str>,
}

/// A row of the pane: the operation that leads to a position, or a note at it.
struct Listed<'a> {
    position: u32,
    note: Option<&'a Note>,
}

impl OperationsPane<'_> {
    pub fn draw(&self, panel: &mut Panel) {
        let theme = panel.theme;
        panel.border("Operations", "");
        if let Some(source) = self.source {
            let file_name = source.rsplit(['/', '\\']).next().unwrap_or(source);
            let room = usize::from(panel.area.width).saturating_sub(FILE_NAME_MARGIN);
            panel.footnote(&clipped(file_name, room), PLAIN);
        }
        let mut pen = panel.pen();
        let rows = self.rows(pen.height());
        let digits = position_columns(&rows, pen.width());
        for row in rows {
            match row.note {
                Some(note) => {
                    pen.column(digits)
                        .put(format!("◆ {}", printable(&note.text)), theme.accent());
                }
                None => self.draw_row(&mut pen, theme, row.position, digits),
            }
            pen.newline();
        }
    }

    /// The position at a point, when the pane is drawn in `area`.
    pub fn position_at(&self, area: Rect, point: Position) -> Option<u32> {
        let area = inside(area);
        if !area.contains(point) {
            return None;
        }
        let rows = self.rows(area.height.into());
        Some(rows.get(usize::from(point.y - area.y))?.position)
    }

    /// As many rows as fit, with the current one as near the middle as can be.
    fn rows(&self, height: usize) -> Vec<Listed<'_>> {
        let current = self.scene.frame.position();
        let first = current.saturating_sub(height as u32);
        let last = current
            .saturating_add(height as u32)
            .min(self.script.ops.len());
        let mut rows = Vec::new();
        for position in first..=last {
            rows.push(Listed {
                position,
                note: None,
            });
            for note in self.script.notes_at(position).iter().take(height) {
                rows.push(Listed {
                    position,
                    note: Some(note),
                });
            }
        }
        let current_row = rows
            .iter()
            .position(|row| row.position == current)
            .unwrap_or(0);
        let top = current_row
            .saturating_sub(height / 2)
            .min(rows.len().saturating_sub(height));
        rows.into_iter().skip(top).take(height).collect()
    }

    fn draw_row(&self, pen: &mut Pen, theme: Theme, position: u32, digits: usize) {
        let is_current = position == self.scene.frame.position();
        let latest_fault = self.faults.up_to(position).last();
        let is_faulty = latest_fault.is_some_and(|fault| fault.at.op == position);
        let (marker, marker_style, style) = match (is_current, is_faulty) {
            (true, true) => ("▸", theme.selected(), theme.bad()),
            (true, false) => ("▸", theme.selected(), BOLD),
            (false, true) => ("✗", theme.bad(), theme.bad()),
            (false, false) => (" ", PLAIN, PLAIN),
        };
        if digits == 0 {
            pen.put(marker, marker_style);
        } else {
            pen.put(
                format!("{marker}{:>digits$} ", grouped(position)),
                marker_style,
            );
        }
        if position == 0 {
            pen.put(" start", style);
        } else {
            self.draw_operation(pen, theme, position, style);
        }
    }

    fn draw_operation(&self, pen: &mut Pen, theme: Theme, position: u32, style: Style) {
        let op = self.script.ops.get(position - 1).op.gist();
        pen.plain(" ").put(self.script.catalog.spell(&op), style);
        if pen.columns_left() >= LEAST_PLACE_COLUMNS
            && let Some(record) = self.allocation_of(&op, position)
        {
            let place = if record.is_pooled() || record.address.is_null() {
                self.scene.mem().place(record.address)
            } else {
                "heap".into()
            };
            pen.right(format!(" {place} "), theme.owner(record.name));
        }
    }

    /// What an operation made or ended. That is known only while its name still holds it.
    fn allocation_of(&self, op: &Op, position: u32) -> Option<Allocation> {
        let record = self.scene.machine().named(op.name()?)?;
        let ended_here = record.ended.is_some_and(|(end, _)| end.op == position);
        if record.born.op == position || ended_here {
            Some(record)
        } else {
            None
        }
    }
}

/// None where a position would crowd out its operation. The status line's has to do then.
fn position_columns(rows: &[Listed], width: usize) -> usize {
    let digits = rows.last().map_or(0, |row| grouped(row.position).len());
    if digits <= SHORT_POSITION_COLUMNS || digits + OPERATION_COLUMNS <= width {
        digits
    } else {
        0
    }
}
