//! Reads a drawn screen back, row by row.

use ratatui::buffer::{Buffer, Cell};

use crate::words::width;

/// A cell that is seen. A wide character covers the cell after its own.
pub struct Glyph<'a> {
    pub column: usize,
    pub cell: &'a Cell,
}

impl Glyph<'_> {
    pub fn is_styled_like(&self, other: &Self) -> bool {
        self.cell.fg == other.cell.fg
            && self.cell.bg == other.cell.bg
            && self.cell.modifier == other.cell.modifier
    }
}

pub fn rows(screen: &Buffer) -> impl Iterator<Item = Vec<Glyph<'_>>> {
    let columns = usize::from(screen.area.width).max(1);
    screen.content.chunks(columns).map(glyphs_of)
}

fn glyphs_of(row: &[Cell]) -> Vec<Glyph<'_>> {
    let mut glyphs = Vec::new();
    let mut column = 0;
    while let Some(cell) = row.get(column) {
        glyphs.push(Glyph { column, cell });
        column += width(cell.symbol()).max(1);
    }
    glyphs
}

pub fn text_of(glyphs: &[Glyph]) -> String {
    glyphs.iter().map(|glyph| glyph.cell.symbol()).collect()
}
