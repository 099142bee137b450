//! An allocator's fields in a row: `nSize 128   nFree 3 ⇒ 2   nFirst 5`.

use ratatui::style::Style;

use super::painter::Painter;
use super::view::View;
use crate::allocators::layout::{Field, Holder, Value};
use crate::view::pen::BOLD;
use crate::words::width;

const WIDE_GAP: usize = 3;
const NARROW_GAP: usize = 2;

/// A field's value as it is shown.
struct Reading {
    text: String,
    style: Style,
}

impl Reading {
    fn of(view: View, field: &Field) -> Self {
        let View { scene, theme, .. } = view;
        if let Some(old) = scene.old_value(field) {
            return Self {
                text: scene.change(old, field.value),
                style: theme.write(),
            };
        }
        let touch = field.at.and_then(|at| scene.touch_on(at));
        Self {
            text: scene.show(field.value),
            style: touch.map_or(BOLD, |kind| view.touch_style(kind)),
        }
    }

    /// A number of the allocator's own that does not stand out, such as a setting.
    fn is_minor(&self, field: &Field) -> bool {
        let is_number = matches!(field.value, Value::Number(_));
        is_number && field.at.is_none() && self.style == BOLD
    }
}

/// Shows the old value of any that has just changed. Further lines start at `indent`.
pub fn paint(painter: &mut Painter, fields: &[Field], indent: usize) {
    let view = painter.view;
    let room = painter.room();
    for field in fields {
        let reading = Reading::of(view, field);
        let columns = field.name.len() + 1 + width(&reading.text);
        let needs_a_line = columns > painter.pen.columns_left();
        if needs_a_line && reading.is_minor(field) && !room.is_tall() {
            continue;
        }
        let name_style = match field.at {
            Some(at) if view.is_selected(at) => view.theme.selected(),
            _ => view.theme.accent(),
        };
        let x = painter.pen.make_room(columns, indent).x;
        painter.pen.put(&field.name, name_style).plain(" ");
        painter.pen.put(reading.text, reading.style);
        painter.label_since(x, Holder::Named(field.name.to_string()));
        if let Some(at) = field.at {
            painter.spot_since(x, at.start);
            painter.label_since(x, Holder::Word(at.start));
        }
        painter.pen.x += if room.is_wide() { WIDE_GAP } else { NARROW_GAP };
    }
}

/// Shows only those that fit on this line, and does not follow their changes.
pub fn paint_quietly(painter: &mut Painter, fields: &[Field]) {
    let View { scene, theme, .. } = painter.view;
    let pen = &mut painter.pen;
    for field in fields {
        let value = scene.show(field.value);
        if field.name.len() + value.len() < pen.columns_left() {
            pen.put(&field.name, theme.accent());
            pen.plain(format!(" {value}   "));
        }
    }
}
