//! Reads the state of `general` back from its bytes.

use super::algorithm::{ALIGN, GeneralHeap, LINKS, SMALLEST_BLOCK};
use super::design::DESIGN;
use super::tag::{TAG, TAGS, Tag};
use crate::allocators::layout::{
    Block, Break, Chain, ChainEnd, Decode, Field, Holder, Occupancy, Outline, RegionView, SpanKind,
    Traits,
};
use crate::memory::{Address, Extent, Peek, Sandbox, Size, peek};
use crate::words::percent;

/// The tag of the block at `block`, if it has a possible size and its footer agrees.
fn whole_tag(mem: &Sandbox, block: Address) -> Option<Tag> {
    let room = mem.region(block)?.extent.end() - block;
    let tag: Tag = mem.peek(block - TAG)?;
    let size = tag.size();
    if !(SMALLEST_BLOCK..=room).contains(&size) || !size.0.is_multiple_of(ALIGN.0) {
        return None;
    }
    let footer: Tag = mem.peek(block + size - TAGS)?;
    if footer == tag { Some(tag) } else { None }
}

fn figures(free_list: &Chain) -> Vec<(&'static str, String)> {
    let mut free = Size::ZERO;
    let mut largest = Size::ZERO;
    for node in &free_list.nodes {
        free += node.len + TAGS;
        largest = largest.max(node.len + TAGS);
    }
    // External fragmentation: the share of the free bytes that one request could not get.
    let mut fragmentation = percent((free - largest).share_of(free));
    if free_list.end == ChainEnd::Unread {
        fragmentation += &format!(" of the first {}", free_list.nodes.len());
    }
    vec![
        ("fragmentation", fragmentation),
        ("largest free block", largest.to_string()),
    ]
}

impl Decode for GeneralHeap {
    fn traits(&self) -> Traits {
        DESIGN.traits()
    }

    fn fields(&self) -> Vec<Field> {
        vec![Field::pointer("head", self.head)]
    }

    fn outline(&self, mem: &Sandbox, limit: usize) -> Outline {
        let mut chain = Chain::follow("free list", self.head, limit, |at| {
            let tag = whole_tag(mem, at).filter(|tag| tag.is_free())?;
            Some((at.extent(tag.size() - TAGS), mem.peek(at + LINKS.next)?))
        });
        chain.block_overhead = Some(TAGS);
        chain.root = Some(Holder::Named("head".into()));
        Outline {
            figures: figures(&chain),
            breaks: Vec::from_iter(LINKS.check(mem, &chain)),
            ..Outline::flat(mem, vec![chain])
        }
    }

    fn region(&self, mem: &Sandbox, region: Extent) -> RegionView {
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

    fn granted(&self, mem: &dyn Peek, at: Address, size: Size) -> Size {
        // A remainder too small to split off stays with the block.
        let rounded = size.at_least_one().align_up(ALIGN);
        match peek::<Tag>(mem, at - TAG) {
            Some(tag) if tag.size() - TAGS == rounded + ALIGN => rounded + ALIGN,
            _ => rounded,
        }
    }

    fn overhead(&self, regions: u64, blocks: u64) -> Size {
        TAGS * (regions + blocks)
    }
}
