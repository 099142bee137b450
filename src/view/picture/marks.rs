//! The line under a row of spans: the selection, the bytes just read and written, and the
//! allocator's pointers.

use super::painter::Painter;
use super::scale::Scale;
use super::view::View;
use crate::allocators::layout::{Field, Value};
use crate::memory::{AccessKind, Address, Extent, Size, Word};
use crate::view::scene::{Piece, Role, Scene};

pub fn touch_mark(kind: AccessKind) -> &'static str {
    match kind {
        AccessKind::Read => "○",
        AccessKind::Write => "●",
    }
}

pub fn paint(painter: &mut Painter, scale: Scale, pieces: &[Piece]) {
    let view = painter.view;
    for piece in pieces {
        if view.is_selected(piece.extent) && piece.extent.start >= scale.row.start {
            let column = scale.columns_over(piece.extent).start;
            // It makes way for another mark, and then points at that.
            let is_taken = is_marked(view.scene, piece.extent.start);
            let pen = painter.pen.column(column.saturating_sub(is_taken.into()));
            pen.put("»", view.theme.accent().bold());
        }
    }
    for touched in view.scene.touches(scale.row).iter() {
        let columns = scale.columns_over(touched.extent);
        let style = view.mark_style(touched.kind);
        // A word gets one mark, and the Steps pane names it.
        let columns = if touched.extent.len <= Address::WIDTH {
            columns.start..columns.start + 1
        } else {
            columns
        };
        painter.pen.fill(columns, touch_mark(touched.kind), style);
    }
    paint_pointers(painter, scale, pieces);
}

fn is_marked(scene: &Scene, at: Address) -> bool {
    let points_here = |field: &Field| field.value == Value::Pointer(at);
    scene.touch_on(at.extent(Size(1))).is_some() || scene.fields.iter().any(points_here)
}

/// A name goes to the right of its arrow, as `↑top`, or where that has no room to the left.
fn paint_pointers(painter: &mut Painter, scale: Scale, pieces: &[Piece]) {
    let View { scene, theme, .. } = painter.view;
    let pen = &mut painter.pen;
    let row_end = scale.column(scale.row.end());
    // Only one name may run past the row's end, so that two do not cover each other there.
    let mut may_overhang = true;
    for field in scene.machine().fields().iter().rev() {
        let Value::Pointer(at) = field.value else {
            continue;
        };
        if !points_into(scene, scale.row, at) || starts_a_header(pieces, at) {
            continue;
        }
        let style = match scene.old_value(field) {
            Some(_) => theme.write(),
            None => theme.accent(),
        };
        let name = &field.name;
        let arrow = scale.column(at);
        let name_end = arrow + 1 + name.len();
        if name_end <= pen.width() && (may_overhang || name_end <= row_end) {
            pen.column(arrow).put(format!("↑{name}"), style);
            may_overhang = false;
        } else {
            let x = arrow.min(pen.width() - 1).saturating_sub(name.len());
            pen.column(x).put(format!("{name}↑"), style);
        }
    }
}

/// A pointer just past a region belongs to the region's last row.
fn points_into(scene: &Scene, row: Extent, at: Address) -> bool {
    row.contains(at) || (at == row.end() && scene.mem().region(at).is_none())
}

fn starts_a_header(pieces: &[Piece], at: Address) -> bool {
    pieces
        .iter()
        .any(|piece| piece.role == Role::Header && piece.extent.start == at)
}
