//! The whole pool at once, shaded by how full it is.

use ratatui::style::Style;

use super::painter::Painter;
use super::view::View;
use crate::view::scene::Density;
use crate::view::theme::Theme;

const EMPTY: &str = "·";
/// Each stands for an equal range of shares.
const PARTLY_FULL: [&str; 3] = ["░", "▒", "▓"];
const FULL: &str = "█";
const FULL_ABOVE_SHARE: f32 = 0.95;
const HERE: &str = "◆";
/// The columns for the word before a strip.
const STRIP_INDENT: usize = 5;

/// A line of legend, and the map in the rest of `rows`.
pub fn paint(painter: &mut Painter, rows: usize) {
    let View { scene, theme, .. } = painter.view;
    let density = scene.density(painter.pen.width() * rows.saturating_sub(1));
    let shades = format!("{EMPTY}{}{FULL}", PARTLY_FULL.concat());
    painter
        .pen
        .plain(format!("each cell is {}   empty ", density.cell_size))
        .put(shades, theme.accent())
        .plain(" full   ")
        .put(HERE, theme.write())
        .plain(" here")
        .newline();
    paint_cells(painter, &density, 0);
}

/// A few rows of map, above a picture that shows only a part.
pub fn paint_strip(painter: &mut Painter, rows: usize) {
    let View { scene, theme, .. } = painter.view;
    let top = painter.pen.y;
    let columns = painter.pen.width().saturating_sub(STRIP_INDENT);
    painter.pen.put("map", theme.accent());
    paint_cells(painter, &scene.density(columns * rows), STRIP_INDENT);
    painter.pen.at(0, top + rows);
}

fn paint_cells(painter: &mut Painter, density: &Density, indent: usize) {
    let View { scene, theme, .. } = painter.view;
    let columns = painter.pen.width().saturating_sub(indent);
    let followed = painter.view.follow;
    let here = followed.and_then(|at| density.cell_of(scene.mem(), at));
    for (row, shares) in density.cells.chunks(columns.max(1)).enumerate() {
        for (column, &share) in shares.iter().enumerate() {
            let cell = row * columns + column;
            let (glyph, style) = if here == Some(cell) {
                (HERE, theme.write())
            } else {
                shade(share, theme)
            };
            painter.pen.column(indent + column).put(glyph, style);
            painter.spot_since(indent + column, density.address_of(cell));
        }
        painter.pen.newline();
    }
}

fn shade(share: f32, theme: Theme) -> (&'static str, Style) {
    if share == 0.0 {
        (EMPTY, theme.faint())
    } else if share > FULL_ABOVE_SHARE {
        (FULL, theme.accent())
    } else {
        let level = (share * PARTLY_FULL.len() as f32).ceil() as usize;
        (PARTLY_FULL[level - 1], theme.accent())
    }
}
