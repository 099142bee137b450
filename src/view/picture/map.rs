//! The whole pool at once: how full each part is, and what is in it.

use ratatui::style::Style;

use super::painter::Painter;
use super::view::View;
use crate::view::pen::{BOLD, PLAIN};
use crate::view::scene::{Class, Density, MapCell, PINNED_BELOW, Tint};
use crate::view::theme::Theme;
use crate::words::{clipped, counted, grouped, percent};

const EMPTY: &str = "·";
/// Each stands for an equal range of shares.
const LEVELS: [&str; 7] = ["▁", "▂", "▃", "▅", "▆", "▇", "█"];
const MARK: &str = "▏";
const LETTERS: [&str; 6] = ["A", "B", "C", "D", "E", "F"];
/// The columns for the word before a strip.
const STRIP_INDENT: usize = 5;
/// The rows above the map, for its scale and for what pins it.
const CAPTION_ROWS: usize = 2;
const CLASSES_PER_ROW: usize = 2;

/// Two lines about it, the map, and its classes, in `rows`.
pub fn paint(painter: &mut Painter, rows: usize) {
    let View {
        scene, theme, tint, ..
    } = painter.view;
    let class_rows = if tint == Tint::Fullness {
        0
    } else {
        LETTERS.len() / CLASSES_PER_ROW
    };
    let map_rows = rows.saturating_sub(CAPTION_ROWS + class_rows).max(1);
    let density = scene.density(painter.pen.width() * map_rows, tint);
    let (name, _) = Tint::ALL[tint as usize];
    let by = if tint == Tint::Fullness {
        ""
    } else {
        " of its oldest object"
    };
    let scale = format!(
        "Each cell is {}, and shows the {name}{by}. ",
        density.cell_size
    );
    painter
        .pen
        .plain(scale)
        .put("C", theme.accent().bold())
        .plain(" changes that.")
        .newline();
    let (count, held, live) = density.pinned;
    if count > 0 {
        let regions = counted(count, scene.machine().traits().regions.noun);
        let below = percent(PINNED_BELOW);
        painter.pen.put(
            format!("{live} live pins {held}, in {regions} under {below} full."),
            BOLD,
        );
    }
    painter.pen.newline();
    paint_cells(painter, &density, 0);
    paint_classes(painter, &density);
}

/// A few rows of map, above a picture that shows only a part.
pub fn paint_strip(painter: &mut Painter, rows: usize) {
    let View { scene, theme, .. } = painter.view;
    let top = painter.pen.y;
    let columns = painter.pen.width().saturating_sub(STRIP_INDENT);
    painter.pen.put("map", theme.accent());
    paint_cells(
        painter,
        &scene.density(columns * rows, Tint::Fullness),
        STRIP_INDENT,
    );
    painter.pen.at(0, top + rows);
}

fn paint_cells(painter: &mut Painter, density: &Density, indent: usize) {
    let View {
        scene,
        theme,
        follow,
        ..
    } = painter.view;
    let columns = painter.pen.width().saturating_sub(indent);
    let here = follow.and_then(|at| density.cell_of(scene.mem().base_of(at), at));
    for (row, cells) in density.cells.chunks(columns.max(1)).enumerate() {
        for (column, cell) in cells.iter().enumerate() {
            let (glyph, style) = if here == Some(row * columns + column) {
                ("»", theme.selected())
            } else {
                look_of(cell, theme)
            };
            painter.pen.column(indent + column).put(glyph, style);
            painter.spot_since(indent + column, cell.start);
        }
        painter.pen.newline();
    }
}

fn look_of(cell: &MapCell, theme: Theme) -> (&'static str, Style) {
    let level = (cell.share() * LEVELS.len() as f64).ceil() as usize;
    match (cell.oldest, level) {
        _ if cell.is_mark => (MARK, PLAIN),
        (Some((_, class)), _) => (LETTERS[class], theme.class(class)),
        (None, 0) => (EMPTY, theme.faint()),
        // What is nearly empty is what to look at.
        (None, _) if cell.share() < PINNED_BELOW => (LEVELS[0], theme.write()),
        (None, _) => (LEVELS[level - 1], theme.accent()),
    }
}

fn paint_classes(painter: &mut Painter, density: &Density) {
    let View { catalog, theme, .. } = painter.view;
    let columns = painter.pen.width() / CLASSES_PER_ROW;
    for (number, &(class, count)) in density.classes.iter().enumerate() {
        let what = match class {
            Class::Size(size) => format!("of {size}"),
            Class::Born(first, last) => {
                format!("from operations {} to {}", grouped(first), grouped(last))
            }
            Class::Site(Some(site)) => format!("from {}", catalog.site(site)),
            Class::Site(None) => "with no call site".into(),
            Class::Others => "others".into(),
        };
        let pen = painter.pen.column(number % CLASSES_PER_ROW * columns);
        pen.put(LETTERS[number], theme.class(number));
        pen.plain(clipped(
            &format!(" {} {what}", grouped(count)),
            columns.saturating_sub(2),
        ));
        if (number + 1) % CLASSES_PER_ROW == 0 || number + 1 == density.classes.len() {
            pen.newline();
        }
    }
}
