//! What is wrong with the bookkeeping: the first break in words, and a count of the others.

use super::painter::Painter;
use crate::allocators::layout::Break;
use crate::words::counted;

const TWO_LINES_FROM_ROWS: usize = 11;

pub fn paint(painter: &mut Painter, breaks: &[Break]) {
    let [first, others @ ..] = breaks else {
        return;
    };
    if !painter.view.scene.shows_breaks() {
        return;
    }
    let mut text = format!("✗ {}", first.why);
    if !others.is_empty() {
        text += &format!(" (and {})", counted(others.len() as u64, "more break"));
    }
    let room = painter.room();
    let most_lines = if room.rows >= TWO_LINES_FROM_ROWS {
        2
    } else {
        1
    };
    let top = painter.pen.y;
    let mut pen = painter.pen.part(0, top, room.columns, most_lines);
    let lines = pen.paragraph(&text, painter.view.theme.bad()).y;
    painter.spot(painter.pen.rect(0, top, room.columns, lines), first.at);
    painter.pen.at(0, top + lines);
}
