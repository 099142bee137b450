//! An open sheet.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::widgets::{Clear, Widget};

use super::{Frame, Target};
use crate::tui::App;
use crate::tui::layout::{Pane, inside};
use crate::tui::sheet::Sheet;
use crate::view::pen::PLAIN;
use crate::words::width;

fn area_of(screen: Rect, sheet: &Sheet) -> Rect {
    let widths = sheet.rows.iter().map(|row| {
        row.spans
            .iter()
            .map(|span| width(&span.content))
            .sum::<usize>()
    });
    let columns = (widths.max().unwrap_or(0).max(width(&sheet.title)).max(44) + 6)
        .min(screen.width.into()) as u16;
    // A sliver of the panes on either side would only distract.
    let columns = if columns + 12 > screen.width {
        screen.width
    } else {
        columns
    };
    let room = screen.height.saturating_sub(3);
    let rows = (sheet.rows.len() + 2).min(room.into()) as u16;
    Rect::new(
        (screen.width - columns) / 2,
        1 + (room - rows) / 3,
        columns,
        rows,
    )
}

/// How many rows of a sheet are seen at once.
pub fn sheet_rows(screen: Rect, sheet: &Sheet) -> usize {
    inside(area_of(screen, sheet)).height.into()
}

pub(super) fn target_at(screen: Rect, sheet: &Sheet, point: Position) -> Option<Target> {
    let area = inside(area_of(screen, sheet));
    if !area.contains(point) {
        return Some(Target::Choice(None));
    }
    let row = sheet
        .rows
        .get(sheet.top(area.height.into()) + usize::from(point.y - area.y))?;
    row.choice
        .clone()
        .map(|choice| Target::Choice(Some(choice)))
}

pub(super) fn draw(app: &App, buffer: &mut Buffer, sheet: &Sheet) {
    let area = area_of(app.area, sheet);
    Clear.render(area, buffer);
    let mut frame = Frame {
        app,
        buffer,
        pane: Pane::Lesson,
        side: 0,
        area,
    };
    frame.border(&sheet.title, "");
    let (rows, has_choices) = (sheet_rows(app.area, sheet), sheet.has_choices());
    let top = sheet.top(rows);
    let below = sheet.rows.len().saturating_sub(top + rows);
    let more = if below > 0 {
        format!("↓ {below} more · ")
    } else {
        String::new()
    };
    frame.footnote(
        &format!(
            "{more}{}Esc closes",
            if has_choices { "Enter chooses · " } else { "" }
        ),
        PLAIN,
    );
    let mut pen = frame.pen();
    for (index, row) in sheet.rows.iter().enumerate().skip(top).take(rows) {
        let is_chosen = has_choices && index == sheet.cursor;
        pen.plain(if is_chosen { "▸ " } else { "  " })
            .spans(&row.spans);
        if is_chosen {
            pen.tint(
                0,
                pen.y,
                2 + row
                    .spans
                    .first()
                    .map_or(0, |span| width(span.content.trim_end())),
                app.looks.theme.selected(),
            );
        }
        pen.newline();
    }
}
