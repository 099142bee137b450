use super::{ALIGN, DESIGN, GeneralHeap, LINKS, SMALLEST_BLOCK, TAG, TAGS, Tag};
use crate::allocators::layout::{
    Break, Chain, ChainEnd, Decode, Field, Outline, RegionView, SpanKind, Traits,
};
use crate::memory::{Address, Extent, Sandbox, Size};
use crate::words::percent;

/// The tag of the block at `block`, if it has a possible size and its footer agrees.
fn whole_tag(mem: &Sandbox, block: Address) -> Option<Tag> {
    let room = mem.region(block)?.extent.end() - block;
    let tag = Tag(mem.peek(block - TAG)?);
    let possible =
        (SMALLEST_BLOCK..=room).contains(&tag.size()) && tag.size().0.is_multiple_of(ALIGN.0);
    (possible && mem.peek(block + tag.size() - TAGS) == Some(tag.0)).then_some(tag)
}

impl Decode for GeneralHeap {
    fn traits(&self) -> Traits {
        DESIGN.traits()
    }

    fn fields(&self) -> Vec<Field> {
        vec![Field::pointer("head", self.head)]
    }

    fn outline(&self, mem: &Sandbox, limit: usize) -> Outline {
        let chain = Chain::follow("free list", self.head, limit, |at| {
            let tag = whole_tag(mem, at).filter(|tag| !tag.in_use())?;
            Some((at.extent(tag.size() - TAGS), mem.peek(at + LINKS.next)?))
        });
        let sizes = chain.nodes.iter().map(|node| node.len);
        let (free, largest) = (sizes.clone().sum::<Size>(), sizes.max().unwrap_or_default());
        // External fragmentation: the share of the free bytes that one request could not get.
        let mut figure = percent((free - largest).share_of(free));
        if chain.end == ChainEnd::Unread {
            figure += &format!(" of the first {limit}");
        }
        let figures = vec![
            ("fragmentation", figure),
            ("largest free", largest.to_string()),
        ];
        let breaks = LINKS.check(mem, &chain).into_iter().collect();
        Outline {
            figures,
            breaks,
            ..Outline::flat(
                mem,
                vec![Chain {
                    mixes_sizes: true,
                    ..chain
                }],
            )
        }
    }

    fn region(&self, mem: &Sandbox, region: Extent) -> RegionView {
        let mut breaks = Vec::new();
        let mut parts = vec![(SpanKind::Tag, region.start + TAG)];
        let mut block = region.start + TAGS;
        while block < region.end() {
            let Some(tag) = whole_tag(mem, block) else {
                let why = format!(
                    "the tags of the block at {} do not agree on a size",
                    mem.place(block)
                );
                breaks.push(Break {
                    at: block - TAG,
                    why,
                });
                parts.push((SpanKind::Used, region.end() - TAG));
                break;
            };
            let kind = if tag.in_use() {
                SpanKind::Used
            } else {
                SpanKind::Free
            };
            let next = block + tag.size();
            parts.extend([
                (SpanKind::Tag, block),
                (kind, next - TAGS),
                (SpanKind::Tag, next - TAG),
            ]);
            block = next;
        }
        parts.push((SpanKind::Tag, region.end()));
        for at in [region.start, region.end() - TAG] {
            if mem.peek(at) != Some(Tag::FENCE.0) {
                breaks.push(Break {
                    at,
                    why: format!("the fence tag at {} is overwritten", mem.place(at)),
                });
            }
        }
        RegionView {
            breaks,
            ..RegionView::cut(region, parts)
        }
    }

    fn granted(&self, mem: &Sandbox, at: Address, size: Size) -> Size {
        // A remainder too small to split off stays with the block.
        let rounded = size.at_least_one().align_up(ALIGN);
        let tagged = mem.peek(at - TAG).map(|tag| Tag(tag).size() - TAGS);
        tagged
            .filter(|&tagged| tagged == rounded + ALIGN)
            .unwrap_or(rounded)
    }

    fn overhead(&self, regions: u64, blocks: u64) -> Size {
        TAGS * (regions + blocks)
    }
}
