//! The top of the picture, which stays in sight however the regions scroll.
//!
//! ```text
//! pBlock → B1 → B0 → null    nUnitSize 16     the list of regions, fields and figures
//! free chain  3 → 1 → null                    chains that cross regions
//! ✗ the free chain loops from 1 back to 3     breaks
//! ╭───[2]━━━[0]───╮                           the queue, if there is one
//!     ╭───┴───╮                               or the tree
//! ```

use super::painter::Painter;
use super::view::{View, Zoom};
use super::{breaks, chains, fields, ring, tree};
use crate::allocators::layout::{Chain, ChainEnd, Field, Holder};
use crate::engine::breaks_of;
use crate::words::{counted, width};

/// The chains get one row in this many.
const ROWS_PER_CHAIN: usize = 5;
/// Real code can have hundreds, which must leave room for its memory.
const ROWS_PER_LINE_OF_VARIABLES: usize = 6;
const FIGURE_GAP: usize = 3;

pub fn paint(painter: &mut Painter) {
    let View { scene, zoom, .. } = painter.view;
    let outline = &scene.outline;
    let is_tall = painter.room().is_tall();
    // A titled group has a heading of its own for its fields and chains.
    let is_grouped = outline.groups.iter().any(|group| !group.title.is_empty());

    let mut own_fields = if is_grouped {
        Vec::new()
    } else {
        scene.fields.clone()
    };
    if let Some(list) = &outline.list {
        let root = own_fields.remove(0);
        paint_region_list(painter, &root, list);
    }
    let is_inferred = scene.machine().traits().is_inferred;
    let mut left_out = 0;
    if is_inferred {
        // A variable that starts a chain is shown with that.
        own_fields.retain(|field| outline.chains().all(|chain| chain.name != field.name));
        let rows = (painter.pen.height() / ROWS_PER_LINE_OF_VARIABLES).max(1);
        left_out = fields::thin(painter, &mut own_fields, rows);
    }
    if !is_inferred || !own_fields.is_empty() {
        fields::paint(painter, &own_fields, 0);
        if left_out > 0 {
            let more = format!("+{left_out} more");
            let pen = painter.pen.make_room(more.len(), 0);
            pen.put(more, painter.view.theme.faint()).x += FIGURE_GAP;
        }
        paint_figures(painter);
        painter.pen.newline();
    }

    if let Some(tree) = outline.tree
        && zoom == Zoom::Objects
    {
        tree::paint(painter, tree);
    }
    // Where rows are few, a queue's ring or a tree stands in for the chains.
    let has_stand_in = outline.queue.is_some() || outline.tree.is_some();
    if !is_grouped && (is_tall || !has_stand_in) {
        paint_chains(painter);
    }
    breaks::paint(painter, &breaks_of(scene.mem(), Some(outline), &[]));
    if is_tall {
        painter.pen.y += 1;
    }
    if let Some(queue) = outline.queue
        && zoom == Zoom::Objects
    {
        ring::paint(painter, queue);
    }
}

/// Segregated lists can be many. The empty ones go first then, and those that hold the selection or
/// the action stay longest.
fn paint_chains(painter: &mut Painter) {
    let view = painter.view;
    let mut all: Vec<&Chain> = view.scene.outline.chains().collect();
    let most = (painter.pen.height() / ROWS_PER_CHAIN).max(1);
    if all.len() > most + 1 {
        all.retain(|chain| !chain.nodes.is_empty() || chain.end != ChainEnd::Null);
    }
    let mut left_out = 0;
    if all.len() > most + 1 {
        all.sort_by_key(|chain| {
            !chain
                .nodes
                .iter()
                .any(|node| view.is_selected(*node) || view.follow == Some(node.start))
        });
        left_out = all.split_off(most).len();
    }
    let name_columns = all.iter().map(|chain| width(&chain.name)).max();
    for chain in all {
        let indent = name_columns.unwrap_or(0) - width(&chain.name);
        let is_table = !view.scene.machine().traits().is_inferred;
        chains::paint_free(painter, chain, None, if is_table { indent } else { 0 });
    }
    if left_out > 0 {
        painter
            .pen
            .plain(format!("and {}", counted(left_out as u64, "more list")))
            .newline();
    }
}

/// `root` is the field that points to the first region.
fn paint_region_list(painter: &mut Painter, root: &Field, list: &Chain) {
    let View { scene, theme, .. } = painter.view;
    let style = match scene.old_value(root) {
        Some(_) => theme.write(),
        None => theme.accent(),
    };
    painter.pen.put(&root.name, style);
    painter.label_since(0, Holder::Named(root.name.to_string()));
    let half_a_line = painter.pen.width() / 2;
    chains::paint_regions(painter, list, half_a_line);
    painter.pen.plain("    ");
}

fn paint_figures(painter: &mut Painter) {
    let View { scene, theme, .. } = painter.view;
    let pen = &mut painter.pen;
    for (name, value) in &scene.outline.figures {
        pen.make_room(name.len() + 1 + value.len(), 0);
        pen.put(name, theme.accent()).plain(format!(" {value}"));
        pen.x += FIGURE_GAP;
    }
}
