//! Reads tagged blocks back from their bytes.

use super::block::{ALIGN, LINKS, SMALLEST_BLOCK};
use super::tag::{TAG, TAGS, Tag};
use crate::allocators::layout::{
    Block, Break, Chain, FieldDef, Holder, Occupancy, RegionView, SpanKind,
};
use crate::memory::{Address, Extent, Peek, Sandbox, Size, peek};

pub const FREE_FIELDS: &[FieldDef] = &[
    FieldDef::pointer("next", LINKS.next),
    FieldDef::pointer("prev", LINKS.prev),
];

/// The tag of the block at `block`, if it has a possible size and its footer agrees.
pub fn whole_tag(mem: &Sandbox, block: Address) -> Option<Tag> {
    let room = mem.region(block)?.extent.end() - block;
    let tag: Tag = mem.peek(block - TAG)?;
    let size = tag.size();
    if !(SMALLEST_BLOCK..=room).contains(&size) || !size.0.is_multiple_of(ALIGN.0) {
        return None;
    }
    let footer: Tag = mem.peek(block + size - TAGS)?;
    if footer == tag { Some(tag) } else { None }
}

/// The list of free blocks that starts at `head`, which is kept in `root`.
pub fn free_list(mem: &Sandbox, name: &str, root: &str, head: Address, limit: usize) -> Chain {
    let mut chain = Chain::follow(name, head, limit, |at| {
        let tag = whole_tag(mem, at).filter(|tag| tag.is_free())?;
        Some((at.extent(tag.size() - TAGS), mem.peek(at + LINKS.next)?))
    });
    chain.block_overhead = Some(TAGS);
    chain.held_by(Holder::Named(root.into()))
}

pub fn region(mem: &Sandbox, region: Extent) -> RegionView {
    let mut breaks = Vec::new();
    let mut parts = vec![(SpanKind::Tag, region.start + TAG)];
    let mut blocks = Vec::new();
    let mut block = region.start + TAGS;
    while block < region.end() {
        let Some(tag) = whole_tag(mem, block) else {
            let name = mem.place(block);
            breaks.push(Break {
                at: block - TAG,
                why: format!("the tags of the block at {name} do not agree on a size"),
            });
            parts.push((SpanKind::Used, region.end() - TAG));
            break;
        };
        let (edge, kind, occupancy) = if tag.is_free() {
            (SpanKind::FreeTag, SpanKind::Free, Occupancy::Free)
        } else {
            (SpanKind::Tag, SpanKind::Used, Occupancy::Used)
        };
        blocks.push(Block {
            extent: (block - TAG).extent(tag.size()),
            occupancy,
        });
        let next = block + tag.size();
        parts.extend([(edge, block), (kind, next - TAGS), (edge, next - TAG)]);
        block = next;
    }
    parts.push((SpanKind::Tag, region.end()));
    for at in [region.start, region.end() - TAG] {
        if mem.peek(at) != Some(Tag::FENCE) {
            breaks.push(Break {
                at,
                why: format!("the fence tag at {} is overwritten", mem.place(at)),
            });
        }
    }
    RegionView {
        breaks,
        blocks,
        ..RegionView::cut(region, parts)
    }
}

pub fn granted(mem: &dyn Peek, at: Address, size: Size) -> Size {
    // A remainder too small to split off stays with the block.
    let rounded = size.at_least_one().align_up(ALIGN);
    match peek::<Tag>(mem, at - TAG) {
        Some(tag) if tag.size() - TAGS == rounded + ALIGN => rounded + ALIGN,
        _ => rounded,
    }
}

/// The fences of each region, and the tags of each live block.
pub fn overhead(regions: u64, blocks: u64) -> Size {
    TAGS * (regions + blocks)
}
