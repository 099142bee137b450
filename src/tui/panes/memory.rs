//! The Memory pane: the painted picture, its key, and what to press while there is nothing in it.

use super::Frame;
use crate::memory::Size;
use crate::view::pen::{BOLD, PLAIN, Pen};
use crate::view::picture::{Zoom, pattern};
use crate::view::scene::Role;
use crate::words::counted;

pub(super) fn draw(frame: &mut Frame) {
    let side = &frame.app.session.sides[frame.side];
    let zoom = Zoom::ALL
        .iter()
        .find(|(_, zoom)| *zoom == frame.app.zoom && *zoom != Zoom::Objects);
    frame.border(
        "Memory",
        &format!(
            "{}{}",
            side.spec,
            zoom.map(|(name, _)| format!(" · {name}"))
                .unwrap_or_default()
        ),
    );
    let picture = &side.picture.buffer;
    for position in picture.area.intersection(frame.buffer.area).positions() {
        frame.buffer[position].clone_from(&picture[position]);
    }
    let hidden = side
        .picture
        .hidden
        .iter()
        .zip(["above", "below"])
        .filter(|(bytes, _)| **bytes > Size::ZERO);
    let hidden: Vec<String> = hidden
        .map(|(bytes, place)| format!("{bytes} {place}"))
        .collect();
    let regions = counted(
        side.scene.regions.len() as u64,
        side.scene.machine().traits().regions.noun,
    );
    let note = if hidden.is_empty() {
        String::new()
    } else {
        format!("{regions}; {}", hidden.join(", "))
    };
    if !note.is_empty() {
        frame.footnote(&note, PLAIN);
    }
    if side.scene.frame.position() == 0 && frame.app.course.is_none() {
        welcome(frame, side.picture.used_rows);
    } else if frame.app.zoom != Zoom::Map {
        legend(frame, note.len() + 4);
    }
}

fn legend(frame: &mut Frame, keep_clear: usize) {
    let (theme, design) = (
        frame.app.looks.theme,
        frame.app.session.sides[frame.side].scene.machine().traits(),
    );
    let mut items = vec![
        ("●", theme.write(), "written"),
        ("○", theme.read().not_underlined(), "read"),
    ];
    if design.has_unit && frame.app.zoom == Zoom::Objects {
        items.extend([("[ ]", PLAIN, "live"), ("( )", theme.free(), "free")]);
    } else {
        let roles = if design.recycles {
            [Role::Free, Role::Fresh]
        } else {
            [Role::Dead, Role::Abandoned]
        };
        items.push(("░", PLAIN, "rounding"));
        let roles = roles
            .into_iter()
            .chain(design.regions.has_header.then_some(Role::Header));
        items.extend(
            roles.map(|role| (pattern(role, theme).0, pattern(role, theme).1, role.word())),
        );
    }
    let mut pen = frame.edge(frame.area.bottom() - 1);
    for (glyph, style, word) in items {
        if pen.columns_left() > keep_clear + word.len() + 6 {
            pen.plain(" ").put(glyph, style).plain(format!(" {word} "));
        }
    }
}

fn welcome(frame: &mut Frame, used_rows: usize) {
    let (app, side) = (frame.app, frame.side);
    let (theme, summary) = (
        app.looks.theme,
        app.session.sides[side].spec.design().summary,
    );
    let keys: &[(&str, &str)] = match app.session.len() {
        0 => &[
            ("a", "allocate, and f to free"),
            ("w", "watch a random workload"),
            ("L", "take the course: poolscope learn"),
        ],
        _ => &[
            ("→", "run the first operation"),
            ("Space", "play them all"),
            ("G", "go to the end"),
        ],
    };
    let mut pen = frame.pen();
    let (columns, rows) = (pen.width().min(62), pen.height().saturating_sub(used_rows));
    let (x, y) = (
        (pen.width() - columns) / 2,
        used_rows + rows.saturating_sub(7) / 2,
    );
    let mut pen: Pen = pen.part(x, y, columns, rows);
    if pen.rows_left() >= 6 {
        pen.paragraph(summary, BOLD).newline();
    }
    for (key, what) in keys.iter().take(pen.rows_left()) {
        pen.put(format!("{key:>5}  "), theme.accent().bold())
            .plain(what)
            .newline();
    }
}
