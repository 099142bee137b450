//! The lines above a group of regions, and above a region.

use std::slice;

use super::painter::Painter;
use super::view::{View, Zoom};
use super::{breaks, chains, fields};
use crate::allocators::layout::{Chain, Holder, RegionView};
use crate::engine::breaks_of;
use crate::memory::{Extent, Size};
use crate::view::pen::BOLD;
use crate::words::counted;

const GROUP_INDENT: usize = 2;
/// A group's chains get one row in this many.
const ROWS_PER_CHAIN: usize = 4;
/// From this width, a region's chain always has room beside its fields.
const CHAIN_BESIDE_FROM_COLUMNS: usize = 96;
/// More fields than this fill a narrower line.
const MOST_FIELDS_BESIDE_CHAIN: usize = 4;
const LEAST_CHAIN_COLUMNS: usize = 14;

/// Whether the regions have rows to spare.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spacing {
    Airy,
    Tight,
}

/// The title, fields and chains of the outline's group at `index`.
pub fn paint_group(painter: &mut Painter, index: usize) {
    let group = &painter.view.scene.outline.groups[index];
    if group.title.is_empty() {
        return;
    }
    paint_title(painter, &group.title);
    painter.pen.plain("   ");
    if index == 0 {
        fields::paint(painter, &group.fields, GROUP_INDENT);
    } else {
        fields::paint_quietly(painter, group);
    }
    painter.pen.newline();
    paint_group_chains(painter, &group.chains);
}

fn paint_title(painter: &mut Painter, title: &str) {
    let accent = painter.view.theme.accent();
    painter.pen.put(title, accent.bold());
}

fn paint_group_chains(painter: &mut Painter, all: &[Chain]) {
    let most = painter.pen.height() / ROWS_PER_CHAIN;
    // One last list takes no more room than the line that would count it.
    let count = if all.len() <= most + 1 {
        all.len()
    } else {
        most
    };
    let (shown, left_out) = all.split_at(count);
    for chain in shown {
        chains::paint_free(painter, chain, None, GROUP_INDENT);
    }
    if !left_out.is_empty() {
        let more = counted(left_out.len() as u64, "more list");
        painter.pen.column(GROUP_INDENT);
        painter.pen.plain(format!("and {more}")).newline();
    }
}

/// Just the title and size of each group from `first` on, for as long as there are rows.
pub fn paint_group_titles(painter: &mut Painter, first: usize) {
    let groups = &painter.view.scene.outline.groups;
    for group in groups.iter().skip(first).take(painter.pen.rows_left()) {
        let bytes: Size = group.regions.iter().map(|region| region.len).sum();
        paint_title(painter, &group.title);
        painter.pen.plain(format!("   {bytes}")).newline();
    }
}

/// A region's name, fields, free chain and breaks.
pub fn paint_region(painter: &mut Painter, region: Extent, inside: &RegionView, spacing: Spacing) {
    let View { scene, theme, .. } = painter.view;
    // A queue has one region, and its arrows need the room.
    if scene.outline.queue.is_some() && painter.view.zoom == Zoom::Objects {
        return;
    }
    let name = format!(" {} ", scene.mem().region_name(region.start));
    let is_new = scene.frame.before.mem().region(region.start).is_none();
    let style = if is_new { theme.write() } else { BOLD };
    painter.pen.put(&name, style.reversed());
    painter.spot_since(0, region.start);
    painter.label_since(0, Holder::Region(region.start));
    let gap = "  ";
    painter.pen.plain(gap);
    let indent = name.len() + gap.len();

    if inside.fields.is_empty() {
        let noun = scene.machine().traits().regions.noun;
        painter.pen.plain(format!("{noun} of {}", region.len));
    } else {
        fields::paint(painter, &inside.fields, indent);
    }
    // Arrows need the row below, and say the same.
    let has_arrows = painter.view.has_links();
    let has_room = !has_arrows || painter.pen.columns_left() >= LEAST_CHAIN_COLUMNS;
    if let Some(chain) = inside.chain.as_ref().filter(|_| has_room) {
        if !has_arrows && chain_goes_below(painter, inside, spacing) {
            painter.pen.newline().column(indent);
        }
        chains::paint_free(painter, chain, Some(region), painter.pen.x);
    } else {
        painter.pen.newline();
    }
    let found = breaks_of(scene.mem(), None, slice::from_ref(inside));
    breaks::paint(painter, &found);
}

/// This must not depend on values that come and go, or the units would jump from step to step.
fn chain_goes_below(painter: &Painter, inside: &RegionView, spacing: Spacing) -> bool {
    let is_narrow = painter.pen.width() < CHAIN_BESIDE_FROM_COLUMNS;
    let has_many_fields = inside.fields.len() > MOST_FIELDS_BESIDE_CHAIN;
    let is_line_full = painter.pen.columns_left() < LEAST_CHAIN_COLUMNS;
    is_line_full || (is_narrow && (spacing == Spacing::Airy || has_many_fields))
}
