//! Objects of any size, drawn to scale: as spans with labels, or as bare cells.

use ratatui::layout::Rect;
use ratatui::style::Style;

use super::ends::Sides;
use super::marks;
use super::painter::Painter;
use super::scale::{GUTTER, Scale};
use super::view::View;
use crate::engine::Allocation;
use crate::memory::{Address, Extent, Size};
use crate::view::pen::PLAIN;
use crate::view::scene::{Piece, Role};
use crate::view::theme::Theme;
use crate::words::{clipped, width};

/// A row of spans has a line of marks under it.
pub const LINES: usize = 2;
/// Arrows keep to this much of the start of a free block.
const LINK_COLUMNS: u16 = 8;
const OFFSET_COLUMNS: usize = GUTTER - 1;
const MEBIBYTE: u64 = 1 << 20;
/// From here, an offset in hex is too wide for the gutter.
const LARGE_OFFSET: u64 = 16 * MEBIBYTE;
/// The texture stays in sight for this many columns on each side of a label.
const LABEL_MARGIN: usize = 1;

/// The texture of a kind of memory, which tells it from the others without colour.
pub fn pattern(role: Role, theme: Theme) -> (&'static str, Style) {
    match role {
        Role::Unknown => ("·", PLAIN),
        Role::Header | Role::Table | Role::Tag | Role::Word => ("▓", theme.faint()),
        Role::Padding => ("▒", theme.faint()),
        Role::Live => ("█", theme.accent()),
        Role::Free | Role::FreeTag => ("╌", theme.free()),
        Role::Moving => ("›", theme.write()),
        Role::Dead => ("×", theme.faint()),
        Role::Adrift => ("?", PLAIN),
        Role::Fresh => ("·", theme.faint()),
        Role::Abandoned => ("╱", theme.faint()),
    }
}

pub fn paint(painter: &mut Painter, scale: Scale, pieces: &[Piece]) {
    paint_offset(painter, scale.row.start);
    for piece in pieces {
        if scale.columns_in(piece.extent).is_empty() {
            continue;
        }
        match &piece.owner {
            Some(owner) => paint_live(painter, scale, piece, owner),
            None => paint_unowned(painter, scale, piece),
        }
        spot(painter, scale, piece, LINES);
    }
    painter.pen.newline();
    marks::paint(painter, scale, pieces);
}

pub fn paint_cells(painter: &mut Painter, scale: Scale, pieces: &[Piece]) {
    let view = painter.view;
    paint_offset(painter, scale.row.start);
    for piece in pieces {
        let columns = scale.columns_in(piece.extent);
        if columns.is_empty() {
            continue;
        }
        let (glyph, style) = match piece.owner {
            Some(_) if view.is_shown_contested(piece) => ("✗", view.theme.contested()),
            Some(owner) => ("#", view.theme.owner_edge(owner.name)),
            None => pattern(piece.role, view.theme),
        };
        painter.pen.fill(columns, glyph, style);
        spot(painter, scale, piece, 1);
    }
    if let Some(at) = view.selected_byte()
        && scale.row.contains(at)
    {
        let columns = scale.columns_over(at.extent(Size(1)));
        painter.pen.fill(columns, "»", view.theme.selected());
    }
}

/// One line for the rows of `extent`, which all lie inside `piece`. Leaves the pen under it.
pub fn paint_fold(painter: &mut Painter, extent: Extent, piece: &Piece) {
    let View { theme, catalog, .. } = painter.view;
    let (what, style) = match piece.owner {
        Some(owner) => {
            let name = catalog.name(owner.name);
            (format!("of {name}"), theme.owner(owner.name))
        }
        None => (piece.role.word().into(), PLAIN),
    };
    paint_offset(painter, extent.start);
    let text = format!("… {} more {what} …", extent.len);
    painter.pen.column(GUTTER).put(text, style);
    painter.spot_since(GUTTER, extent.start);
    painter.pen.newline();
}

fn paint_offset(painter: &mut Painter, at: Address) {
    let Size(offset) = at - painter.view.scene.mem().base_of(at);
    let text = if offset < LARGE_OFFSET {
        format!("{offset:04x}")
    } else {
        format!("{}M", offset / MEBIBYTE)
    };
    painter.pen.column(0);
    painter.pen.plain(format!("{text:>OFFSET_COLUMNS$}"));
}

fn spot(painter: &mut Painter, scale: Scale, piece: &Piece, lines: usize) {
    let columns = scale.columns_in(piece.extent);
    let pen = &painter.pen;
    let area = pen.rect(columns.start, pen.y, columns.len(), lines);
    let bar = Rect {
        height: area.height.min(1),
        ..area
    };
    painter.ends.solid.push(bar);
    if piece.extent.start >= scale.row.start && piece.rank.is_some() {
        let start = Rect {
            width: bar.width.min(LINK_COLUMNS),
            ..bar
        };
        painter
            .ends
            .add_bytes(piece.extent, start, Sides::AboveOrBelow);
    }
    painter.spot(area, piece.extent.start.max(scale.row.start));
}

/// The bytes that were asked for, under a label, and then those that rounding added: ` a 20  ]░░`.
fn paint_live(painter: &mut Painter, scale: Scale, piece: &Piece, owner: &Allocation) {
    let view = painter.view;
    let (fill, edge) = if view.is_shown_contested(piece) {
        (view.theme.contested(), view.theme.contested())
    } else {
        (
            view.theme.owner(owner.name),
            view.theme.owner_edge(owner.name),
        )
    };
    let all = scale.columns_in(piece.extent);
    let asked_end = scale.column(owner.extent().end()).clamp(all.start, all.end);
    let asked = all.start..asked_end;

    let label = if owner.is_text {
        let text = view.scene.text_at(scale.row.clip(owner.extent()));
        clipped(&text, asked.len())
    } else {
        let name = live_label(view, scale, piece, owner, asked.len());
        clipped(&name, all.len())
    };
    let pen = &mut painter.pen;
    pen.fill(asked.clone(), "#", edge);
    pen.fill(asked.end..all.end, "░", fill);
    pen.column(all.start).put(label, fill);
    if pen.x < asked.end {
        // The last column of an object is marked, so that neighbours of one colour stay apart.
        let ends_in_row = scale.row.contains(owner.extent().end() - Size(1));
        pen.fill(pen.x..asked.end - 1, " ", fill);
        pen.put(if ends_in_row { "]" } else { " " }, edge);
    }
}

/// The name, with the size too if that fits in `columns`.
fn live_label(
    view: View,
    scale: Scale,
    piece: &Piece,
    owner: &Allocation,
    columns: usize,
) -> String {
    let name = view.holder_names(piece);
    if piece.extent.start < scale.row.start {
        return format!("…{name}");
    }
    let mark = if view.is_shown_contested(piece) {
        "✗"
    } else {
        " "
    };
    let full = format!("{mark}{name} {}", owner.size.0);
    if width(&full) <= columns { full } else { name }
}

/// A texture, under the longest label that fits.
fn paint_unowned(painter: &mut Painter, scale: Scale, piece: &Piece) {
    let (glyph, style) = pattern(piece.role, painter.view.theme);
    let columns = scale.columns_in(piece.extent);
    painter.pen.fill(columns.clone(), glyph, style);
    if piece.extent.start < scale.row.start {
        return;
    }
    let label_style = if piece.role == Role::Free {
        style
    } else {
        PLAIN
    };
    for label in unowned_labels(painter.view, piece) {
        if width(&label) + 2 * LABEL_MARGIN <= columns.len() {
            painter.pen.column(columns.start + LABEL_MARGIN);
            painter.pen.put(label, label_style);
            break;
        }
    }
}

/// The longest first.
fn unowned_labels(view: View, piece: &Piece) -> Vec<String> {
    match (piece.role, piece.former) {
        (Role::Tag | Role::FreeTag | Role::Padding | Role::Adrift, _) => Vec::new(),
        (Role::Header, _) => vec!["header".into()],
        (Role::Dead, Some(former)) => {
            let name = view.catalog.name(former.name);
            vec![format!(" {name} dead "), name]
        }
        (Role::Dead, None) => vec![" dead ".into()],
        (role, _) => vec![
            format!(" {} {} ", role.word(), piece.extent.len),
            format!("{} {}", role.word(), piece.extent.len.0),
            piece.extent.len.0.to_string(),
        ],
    }
}
