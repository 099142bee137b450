//! The top of the picture, which stays in sight however the regions scroll.
//!
//! ```text
//! pBlock → B1 → B0 → null    nUnitSize 16     the list of regions, fields and figures
//! free chain  3 → 1 → null                    chains that cross regions
//! ✗ the free chain loops from 1 back to 3     breaks
//! ╭───[2]━━━[0]───╮                           the queue, if there is one
//! ```

use super::painter::Painter;
use super::view::{View, Zoom};
use super::{breaks, chains, fields, ring};
use crate::allocators::layout::{Chain, Field, Holder};
use crate::engine::breaks_of;
use crate::words::counted;

/// The chains get one row in this many.
const ROWS_PER_CHAIN: usize = 5;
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
    if is_inferred {
        // A variable that starts a chain is shown with that.
        own_fields.retain(|field| outline.chains().all(|chain| chain.name != field.name));
    }
    if !is_inferred || !own_fields.is_empty() {
        fields::paint(painter, &own_fields, 0);
        paint_figures(painter);
        painter.pen.newline();
    }

    // Where rows are few, a queue's ring stands in for its chain.
    if !is_grouped && (is_tall || outline.queue.is_none()) {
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

/// Segregated lists can be many. Those that hold the selection or the action come first then.
fn paint_chains(painter: &mut Painter) {
    let view = painter.view;
    let mut all: Vec<&Chain> = view.scene.outline.chains().collect();
    let most = (painter.pen.height() / ROWS_PER_CHAIN).max(1);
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
    for chain in all {
        chains::paint_free(painter, chain, None, 0);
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
