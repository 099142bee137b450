//! The whole pool at once, shaded by how full it is.

use super::{Painter, View};
use crate::view::scene::Density;

const SHADES: [&str; 5] = ["·", "░", "▒", "▓", "█"];

impl Painter<'_, '_> {
    pub(super) fn map(&mut self, rows: usize) {
        let density = self
            .view
            .scene
            .density(self.pen.width() * rows.saturating_sub(1));
        self.pen
            .plain(format!("each cell is {}   empty ", density.cell_size));
        self.pen
            .put(SHADES.concat(), self.view.theme.accent())
            .plain(" full   ")
            .put("◆", self.view.theme.write())
            .plain(" here")
            .newline();
        self.shade(&density, 0, self.pen.width());
    }

    /// A few rows of map, above a picture that shows only a part.
    pub(super) fn strip(&mut self, rows: usize) {
        let (top, columns) = (self.pen.y, self.pen.width().saturating_sub(5));
        self.pen.put("map", self.view.theme.accent());
        self.shade(&self.view.scene.density(columns * rows), 5, columns);
        self.pen.at(0, top + rows);
    }

    fn shade(&mut self, density: &Density, x: usize, columns: usize) {
        let View {
            scene,
            theme,
            follow,
            ..
        } = self.view;
        let here = follow.and_then(|at| density.cell_of(scene, at));
        for (row, shares) in density.cells.chunks(columns.max(1)).enumerate() {
            self.pen.column(x);
            for (cell, &share) in (row * columns..).zip(shares) {
                let shade = if share > 0.95 {
                    4
                } else {
                    (share * 3.0).ceil() as usize
                };
                match shade {
                    _ if here == Some(cell) => self.pen.put("◆", theme.write()),
                    0 => self.pen.put(SHADES[0], theme.faint()),
                    _ => self.pen.put(SHADES[shade], theme.accent()),
                };
                self.spot(self.pen.x - 1, density.address_of(scene, cell));
            }
            self.pen.newline();
        }
    }
}
