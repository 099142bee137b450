//! Parts of a drawn screen.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

/// The upright lines of two panes side by side.
const MOST_BORDERS: usize = 4;

fn keeping_rows(screen: &Buffer, keeps: impl Fn(usize) -> bool) -> Buffer {
    let columns = usize::from(screen.area.width);
    let mut content = Vec::new();
    for (number, row) in screen.content.chunks(columns).enumerate() {
        if keeps(number) {
            content.extend_from_slice(row);
        }
    }
    let area = Rect::new(0, 0, screen.area.width, (content.len() / columns) as u16);
    Buffer { area, content }
}

/// Without the first and last lines, which name keys.
pub fn without_key_bars(screen: &Buffer) -> Buffer {
    let last = usize::from(screen.area.height) - 1;
    keeping_rows(screen, |number| number != 0 && number != last)
}

/// A pane, with no two empty rows together inside its border, and none at its foot.
pub fn without_empty_rows(pane: &Buffer) -> Buffer {
    let rows: Vec<_> = pane.content.chunks(pane.area.width.into()).collect();
    let is_empty = |number: usize| {
        let marks = rows[number].iter().filter(|cell| cell.symbol() != " ");
        let is_border = |symbol| "│|".contains(symbol);
        marks.clone().count() <= MOST_BORDERS && marks.map(|cell| cell.symbol()).all(is_border)
    };
    let last = rows.len() - 1;
    keeping_rows(pane, |number| {
        number == last || !is_empty(number) || number + 1 < last && !is_empty(number + 1)
    })
}
