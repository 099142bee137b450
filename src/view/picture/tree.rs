//! Blocks that are halves of halves, as their tree. Each node is as wide as its bytes.
//!
//! ```text
//! 256 B          ╭───────────────┴───────────────╮
//! 128 B  ╭───────┴───────╮       ╌╌╌╌╌╌╌╌╌╌╌0x80 free╌╌╌╌╌╌╌╌╌╌╌
//!  64 B [ a 50        ]░░ ╌╌0x40 free╌╌
//! ```

use super::painter::Painter;
use super::spans::pattern;
use super::view::View;
use crate::allocators::layout::Tree;
use crate::memory::{Address, Extent, Size};
use crate::view::pen::PLAIN;
use crate::view::scene::{Detail, Piece, Role};
use crate::words::{clipped, width};

const MOST_LEVELS: u32 = 5;
const LEAST_LEAF_COLUMNS: usize = 3;
const SIZE_COLUMNS: usize = 8;
/// The tree leaves this many rows to the blocks below it.
const ROWS_SPARED: usize = 4;

/// The part of a tree that is drawn, and its scale.
struct Branch<'a> {
    detail: &'a Detail,
    extent: Extent,
    levels: u32,
    leaf_columns: usize,
    top: usize,
}

/// Draws the branch that holds what is followed, as far down as that block.
pub fn paint(painter: &mut Painter, tree: Tree) {
    let scene = painter.view.scene;
    let Some(focus) = focus(painter.view) else {
        return;
    };
    let columns = painter.pen.width().saturating_sub(SIZE_COLUMNS);
    let rows = painter.pen.rows_left().saturating_sub(ROWS_SPARED) as u32;
    let by_width = (columns / LEAST_LEAF_COLUMNS).checked_ilog2().unwrap_or(0) + 1;
    let levels = ((tree.root / tree.leaf).ilog2() + 1).min(MOST_LEVELS.min(by_width).min(rows));
    let Some(detail) = scene.detail_at(focus).filter(|_| levels > 1) else {
        return;
    };
    let leaves = 1 << (levels - 1);
    let block = detail.view.block_at(focus);
    let len = tree
        .root
        .min(block.map_or(tree.root, |it| it.extent.len) * leaves);
    if scene.regions.len() > 1 {
        let (name, top) = (scene.mem().region_name(focus), painter.pen.y);
        let pen = painter.pen.at(0, top);
        pen.put(format!("the tree of {name}"), painter.view.theme.faint());
        painter
            .ends
            .solid
            .push(painter.pen.rect(0, top, columns, 1));
        painter.pen.at(0, top + 1);
    }
    let branch = Branch {
        detail: &detail,
        extent: Address(focus.0 / len.0 * len.0).extent(len),
        levels,
        leaf_columns: columns / leaves as usize,
        top: painter.pen.y,
    };
    branch.paint(painter);
}

/// A byte of the block that the selection or the step is about.
fn focus(view: View) -> Option<Address> {
    let scene = view.scene;
    let first = scene.regions.first().map(|region| region.extent.start);
    let followed = view.follow.filter(|&at| scene.mem().region(at).is_some());
    let at = followed.or(first)?;
    Some(scene.described_by(at).unwrap_or(at))
}

impl Branch<'_> {
    fn paint(&self, painter: &mut Painter) {
        for level in 0..self.levels {
            let size = Size(self.extent.len.0 >> level);
            let pen = painter.pen.at(0, self.top + level as usize);
            pen.put(format!("{size:>7}"), painter.view.theme.accent());
        }
        self.paint_node(painter, self.extent, 0, SIZE_COLUMNS);
        let rows = self.levels as usize;
        let area = painter.pen.rect(0, self.top, painter.pen.width(), rows);
        painter.ends.solid.push(area);
        painter.pen.at(0, self.top + rows);
    }

    fn paint_node(&self, painter: &mut Painter, node: Extent, level: u32, left: usize) {
        let columns = self.leaf_columns << (self.levels - 1 - level);
        let faint = painter.view.theme.faint();
        painter.pen.at(left, self.top + level as usize);
        let Some(block) = self.detail.view.block_at(node.start) else {
            return;
        };
        if block.extent.len >= node.len {
            let pieces = painter.view.scene.pieces(self.detail, node);
            if let Some(piece) = pieces.first() {
                paint_leaf(painter, piece, columns - 1);
                painter.spot_since(left, node.start);
            }
        } else if level + 1 == self.levels {
            painter.pen.centred("┴", columns - 1, faint);
        } else {
            let middle = |start: usize, columns: usize| start + columns / 2 - 1;
            let (half, right) = (columns / 2, left + columns / 2);
            let (from, to) = (middle(left, half), middle(right, half));
            let pen = painter.pen.fill(from..to, "─", faint).put("╮", faint);
            pen.column(from).put("╭", faint);
            pen.column(middle(left, columns)).put("┴", faint);
            let lower = node.start.extent(Size(node.len.0 / 2));
            self.paint_node(painter, lower, level + 1, left);
            self.paint_node(painter, lower.end().extent(lower.len), level + 1, right);
        }
    }
}

/// A block, with the longest of its labels that fits.
fn paint_leaf(painter: &mut Painter, piece: &Piece, columns: usize) {
    let view = painter.view;
    let start = piece.extent.start;
    let offset = format!("{:#x}", (start - view.scene.mem().base_of(start)).0);
    let fitting = |labels: [String; 2], room: usize| {
        let fits = labels.into_iter().find(|label| width(label) <= room);
        fits.unwrap_or_default()
    };
    let inner = columns.saturating_sub(2);
    let pen = &mut painter.pen;
    if let Some(owner) = piece.owner {
        let (fill, edge) = (
            view.theme.owner(owner.name),
            view.theme.owner_edge(owner.name),
        );
        let name = view.holder_names(piece);
        let short = clipped(&name, inner).to_string();
        let label = fitting([format!("{name} at {offset}"), short], inner);
        pen.put("[", edge)
            .centred(&label, inner, fill)
            .put("]", edge);
    } else if piece.role == Role::Moving {
        let (label, ink) = (fitting([offset, String::new()], inner), view.theme.write());
        pen.put("‹", ink).centred(&label, inner, ink).put("›", ink);
    } else {
        let (texture, ink) = pattern(piece.role, view.theme);
        let label = fitting(
            [format!(" {offset} {} ", piece.role.word()), offset],
            columns,
        );
        let spare = columns - width(&label);
        // With no room for its texture, only the ink can say what it is.
        let label_style = if spare == 0 { ink } else { PLAIN };
        pen.put(texture.repeat(spare / 2), ink)
            .put(label, label_style);
        pen.put(texture.repeat(spare - spare / 2), ink);
    }
}
