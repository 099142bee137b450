//! The Operations pane: the script around the position.

use ratatui::layout::{Position, Rect};

use super::Frame;
use crate::session::{Note, Script};
use crate::tui::App;
use crate::tui::layout::inside;
use crate::view::pen::{BOLD, PLAIN};
use crate::words::{clipped, grouped, printable};

/// The rows to show: each a position, or a note at it.
fn rows(script: &Script, position: u32, height: usize) -> Vec<(u32, Option<&Note>)> {
    let around = position.saturating_sub(height as u32)
        ..=position.saturating_add(height as u32).min(script.ops.len());
    let with_notes = |at| {
        [(at, None)].into_iter().chain(
            script
                .notes_at(at)
                .iter()
                .take(height)
                .map(move |note| (at, Some(note))),
        )
    };
    let mut rows: Vec<_> = around.flat_map(with_notes).collect();
    let current = rows.iter().position(|(at, _)| *at == position).unwrap_or(0);
    rows.drain(
        ..current
            .saturating_sub(height / 2)
            .min(rows.len().saturating_sub(height)),
    );
    rows.truncate(height);
    rows
}

pub(super) fn position_at(app: &App, area: Rect, point: Position) -> Option<u32> {
    let area = Some(inside(area)).filter(|area| area.contains(point))?;
    let rows = rows(
        &app.session.script,
        app.session.scene().frame.position(),
        area.height.into(),
    );
    rows.get(usize::from(point.y - area.y)).map(|(at, _)| *at)
}

pub(super) fn draw(frame: &mut Frame) {
    let (session, theme) = (&frame.app.session, frame.app.looks.theme);
    let (side, script) = (&session.sides[frame.side], &session.script);
    let position = side.scene.frame.position();
    frame.border("Operations", "");
    if let Some(title) = &session.title {
        frame.footnote(
            &clipped(
                title.rsplit(['/', '\\']).next().unwrap_or(title),
                usize::from(frame.area.width).saturating_sub(6),
            ),
            PLAIN,
        );
    }
    let mut pen = frame.pen();
    let rows = rows(script, position, pen.height());
    // Where a position would crowd out its operation, the status line's has to do.
    let digits = rows
        .last()
        .map(|(at, _)| grouped(*at).len())
        .filter(|digits| *digits <= 3 || digits + 20 <= pen.width())
        .unwrap_or(0);
    for (at, note) in rows {
        if let Some(note) = note {
            pen.column(digits)
                .put(format!("◆ {}", printable(&note.text)), theme.accent())
                .newline();
            continue;
        }
        let is_faulty = side
            .timeline
            .faults()
            .up_to(at)
            .last()
            .is_some_and(|fault| fault.at.op == at);
        let style = if is_faulty {
            theme.bad()
        } else if at == position {
            BOLD
        } else {
            PLAIN
        };
        let marker = if at == position {
            "▸"
        } else if is_faulty {
            "✗"
        } else {
            " "
        };
        pen.put(
            if digits == 0 {
                marker.into()
            } else {
                format!("{marker}{:>digits$} ", grouped(at))
            },
            if at == position {
                theme.selected()
            } else {
                style
            },
        );
        match at.checked_sub(1).map(|index| script.ops.get(index)) {
            None => _ = pen.put(" start", style),
            Some(entry) => {
                let name = entry.op.name();
                pen.plain(" ").put(script.catalog.spell(&entry.op), style);
                // The place is known only while the name still holds what this operation gave it.
                let record = name.and_then(|name| side.scene.machine().named(name));
                let record = record.filter(|record| {
                    record.born.op == at || record.ended.is_some_and(|(end, _)| end.op == at)
                });
                if let Some(record) = record.filter(|_| pen.columns_left() > 12) {
                    let place = if record.is_pooled() || record.address.is_null() {
                        side.scene.mem().place(record.address)
                    } else {
                        "heap".into()
                    };
                    pen.right(format!(" {place} "), theme.owner(record.name));
                }
            }
        }
        pen.newline();
    }
}
