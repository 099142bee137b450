//! An allocator's fields in a row: `nSize 128   nFree 3 ⇒ 2   nFirst 5`.

use std::cmp::Reverse;

use ratatui::style::Style;

use super::painter::Painter;
use super::view::View;
use crate::allocators::layout::{Field, Group, Holder, Value};
use crate::view::pen::{BOLD, PLAIN};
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

    /// The width of the field's name and its value.
    fn columns(&self, field: &Field) -> usize {
        field.name.len() + 1 + width(&self.text)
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
        let columns = reading.columns(field);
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

/// Leaves the variables that matter most, as many as fill about `rows`, in their order. Returns how
/// many were left out.
pub fn thin(painter: &Painter, fields: &mut Vec<Field>, rows: usize) -> usize {
    let view = painter.view;
    let importance = |field: &Field| {
        let is_in_play = field
            .at
            .is_some_and(|at| view.is_selected(at) || view.scene.touch_on(at).is_some());
        let points_into_pool =
            matches!(field.value, Value::Pointer(to) if view.scene.mem().region(to).is_some());
        (is_in_play, points_into_pool)
    };
    let mut order: Vec<usize> = (0..fields.len()).collect();
    order.sort_by_cached_key(|&index| Reverse(importance(&fields[index])));
    let mut is_kept = vec![false; fields.len()];
    let mut columns_left = rows * painter.pen.width();
    for index in order {
        let field = &fields[index];
        let columns = Reading::of(view, field).columns(field) + WIDE_GAP;
        let Some(left) = columns_left.checked_sub(columns) else {
            break;
        };
        (is_kept[index], columns_left) = (true, left);
    }
    let mut verdicts = is_kept.iter();
    fields.retain(|_| verdicts.next() == Some(&true));
    is_kept.len() - fields.len()
}

/// For a group that is not the current one. Shows only those that fit on this line.
pub fn paint_quietly(painter: &mut Painter, group: &Group) {
    let View { scene, theme, .. } = painter.view;
    let pen = &mut painter.pen;
    let old_fields = scene
        .frame
        .previous
        .0
        .decoder()
        .fields_owned_by(group.owner);
    for field in &group.fields {
        let has_changed = |old: &&Field| old.name == field.name && old.value != field.value;
        let (text, style) = match old_fields.iter().find(has_changed) {
            Some(old) => (scene.change(old.value, field.value), theme.write()),
            None => (scene.show(field.value), PLAIN),
        };
        if field.name.len() + width(&text) < pen.columns_left() {
            pen.put(&field.name, theme.accent()).plain(" ");
            pen.put(text, style).plain("   ");
        }
    }
}
