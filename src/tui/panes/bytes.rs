//! The Bytes pane: the selection in hex, beside its meaning.

use ratatui::layout::Rect;

use super::Frame;
use crate::memory::{Address, Size};
use crate::view::pen::{BOLD, PLAIN, Pen};
use crate::view::picture::{HexRow, View, bytes_per_row};
use crate::view::scene::Piece;
use crate::words::{grouped, width};

pub(super) fn draw(frame: &mut Frame, spots: &mut Vec<(Rect, Address)>) {
    let view = frame.app.view(frame.side);
    let Some((cursor, piece)) = view
        .cursor
        .and_then(|(at, _)| Some((at, view.scene.piece_at(at)?)))
    else {
        frame.border("Bytes", "");
        let is_gone = frame.app.cursor(frame.side).is_some();
        frame.pen().paragraph(
            if is_gone {
                "The selected place is not mapped now."
            } else {
                "The bytes of the selection appear here. ↑ and ↓ select."
            },
            PLAIN,
        );
        return;
    };
    frame.border(
        "Bytes",
        &format!("{}, {}", view.scene.title_of(&piece), piece.extent.len),
    );
    let mut pen = frame.pen();
    let (width, height) = (pen.width(), pen.height());
    let per_row = bytes_per_row(width.min(if width >= 180 { width } else { 64 }));
    let hex_width = 14 + per_row.0 as usize * 25 / 8;
    let is_wide = width >= hex_width + 40;
    let all_rows = piece.extent.len.0.div_ceil(per_row.0);
    let rows = all_rows.min(if is_wide {
        height
    } else {
        height.saturating_sub(2).max(1)
    } as u64);
    let first = ((cursor - piece.extent.start) / per_row + 1).saturating_sub(rows);
    for row in first..first + rows {
        let row = (piece.extent.start + per_row * row)
            .extent(per_row)
            .clip(piece.extent);
        HexRow {
            view,
            row,
            pieces: &[piece],
        }
        .paint(&mut pen, spots, false);
        pen.newline();
    }
    let (x, y) = if is_wide {
        (hex_width + 1, 0)
    } else {
        (0, rows as usize)
    };
    meaning(&mut pen.part(x, y, width, height), view, &piece);
    if rows < all_rows {
        frame.footnote(
            &format!("{} more", piece.extent.len.saturating_sub(per_row * rows)),
            PLAIN,
        );
    }
}

fn meaning(pen: &mut Pen, view: View, piece: &Piece) {
    let View {
        scene,
        catalog,
        theme,
        ..
    } = view;
    let mut phrase = |text: String, style| {
        pen.make_room(width(&text), 0).put(text, style).plain("  ");
    };
    match piece.owner {
        Some(owner) => {
            let granted = scene.machine().granted(&owner);
            phrase(
                format!(" {} ", catalog.name(owner.name)),
                theme.owner(owner.name),
            );
            phrase(
                if granted == owner.size {
                    format!("all {granted} asked for")
                } else {
                    format!("asked {}, got {}", owner.size.0, granted.0)
                },
                PLAIN,
            );
            phrase(format!("allocated at {}", owner.born), PLAIN);
            if owner.is_text {
                phrase(format!("\"{}\"", scene.text_at(owner.extent())), BOLD);
            }
        }
        None => phrase(piece.role.word().into(), BOLD),
    }
    if let Some(rival) = piece.rival {
        phrase(
            format!("✗ also {}, from {}", catalog.name(rival.name), rival.born),
            theme.bad(),
        );
    } else if piece.is_contested() && scene.shows_breaks() {
        phrase("✗ also on the free chain".into(), theme.bad());
    }
    for field in scene.fields_of(piece) {
        let text = match (
            &*field.name,
            field.at.and_then(|at| scene.mem().peek_bits(at)),
        ) {
            ("tag", Some(bits)) => {
                format!(
                    "size {}, {}",
                    Size(bits & !1),
                    if bits & 1 == 1 { "in use" } else { "free" }
                )
            }
            _ => format!("{} = {}", field.name, scene.show(field.value)),
        };
        phrase(text, theme.accent());
    }
    if let Some(rank) = piece.rank {
        phrase(
            format!("number {} in line", grouped(rank as u64 + 1)),
            PLAIN,
        );
    }
    if let Some((former, (end, how))) = piece
        .former
        .filter(|_| piece.owner.is_none())
        .and_then(|former| Some((former, former.ended?)))
    {
        phrase(
            format!(
                "was {}, allocated at {}, {} at {}",
                catalog.name(former.name),
                former.born.op,
                how.verb(),
                end.op
            ),
            PLAIN,
        );
    }
    if let Some(site) = piece.allocation().and_then(|record| record.site) {
        pen.make_room(40, 0)
            .paragraph(&format!("from {}", catalog.site(site)), PLAIN);
    }
}
