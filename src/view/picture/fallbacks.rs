//! The last line of the picture: the newest of the objects that the system heap serves.
//!
//! ```text
//! heap  5 fallbacks, 80 B  … [c 16 B]▸[d 16 B] [e 16 B]
//! ```

use super::painter::Painter;
use super::view::View;
use crate::engine::Allocation;
use crate::view::pen::BOLD;
use crate::view::scene::Scene;
use crate::words::{clipped, counted, width};

const NAME_COLUMNS: usize = 10;
/// Around a label go two brackets, and a space or the mark of the selection.
const TRIM_COLUMNS: usize = 3;
const ELLIPSIS: &str = " …";

/// The rows that `paint` needs.
pub fn rows(scene: &Scene) -> usize {
    usize::from(!scene.fallbacks.is_empty())
}

pub fn paint(painter: &mut Painter) {
    let view = painter.view;
    let listed = &view.scene.fallbacks;
    if listed.is_empty() {
        return;
    }
    let counters = view.scene.machine().counters();
    let count = counters.live_objects - counters.pooled_objects;
    let bytes = counters.live_bytes - counters.pooled_bytes;

    let pen = &mut painter.pen;
    let last_row = pen.height().saturating_sub(1);
    pen.at(0, pen.y.min(last_row)).put("heap", BOLD);
    pen.plain(format!("  {}, {bytes} ", counted(count, "fallback")));

    let first = first_shown(view, pen.columns_left().saturating_sub(width(ELLIPSIS)));
    if first > 0 || count > listed.len() as u64 {
        pen.plain(ELLIPSIS);
    }
    for record in &listed[first..] {
        paint_one(painter, record);
    }
    painter.pen.newline();
}

/// Goes back from the selected fallback, or else from the newest, for as long as they fit.
fn first_shown(view: View, mut columns: usize) -> usize {
    let listed = &view.scene.fallbacks;
    let selected = listed
        .iter()
        .position(|record| view.is_selected(record.extent()));
    let mut first = selected.map_or(listed.len(), |index| index + 1);
    while first > 0 {
        let needed = width(&label(view, &listed[first - 1])) + TRIM_COLUMNS;
        if needed > columns {
            break;
        }
        columns -= needed;
        first -= 1;
    }
    first
}

fn label(view: View, record: &Allocation) -> String {
    let name = clipped(&view.catalog.name(record.name), NAME_COLUMNS);
    format!("{name} {}", record.size)
}

fn paint_one(painter: &mut Painter, record: &Allocation) {
    let view = painter.view;
    let is_selected = view.is_selected(record.extent());
    let edge = view.theme.owner_edge(record.name);
    let x = painter.pen.x;
    painter
        .pen
        .put(if is_selected { "▸" } else { " " }, view.theme.accent())
        .put("[", edge)
        .put(label(view, record), view.theme.owner(record.name))
        .put("]", edge);
    painter.spot_since(x, record.address);
}
