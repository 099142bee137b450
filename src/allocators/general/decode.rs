//! Reads the state of `general` back from its bytes.

use super::algorithm::{Fit, GeneralHeap};
use super::design::DESIGN;
use super::list::Linking;
use crate::allocators::layout::{Chain, ChainEnd, Decode, Field, Outline, RegionView, Traits};
use crate::allocators::tagged::decode::{self, whole_tag};
use crate::allocators::tagged::{LINKS, TAGS};
use crate::memory::{Address, Extent, Peek, Sandbox, Size};

/// The free blocks that a walk over the tags passes. Where tags are broken, `region` says so.
fn unlinked_list(mem: &Sandbox, regions: &[Address], limit: usize) -> Chain {
    let mut chain = Chain::follow("free blocks", Address::NULL, limit, |_| None);
    chain.block_overhead = Some(TAGS);
    chain.is_linked = false;
    for &region in regions {
        let mut block = region + TAGS;
        while let Some(tag) = whole_tag(mem, block) {
            if chain.nodes.len() == limit {
                chain.end = ChainEnd::Unread;
                return chain;
            }
            if tag.is_free() {
                chain.nodes.push(block.extent(tag.size() - TAGS));
            }
            block = block + tag.size();
        }
    }
    chain.end = ChainEnd::Counted;
    chain
}

impl Decode for GeneralHeap {
    fn traits(&self) -> Traits {
        let mut traits = DESIGN.traits();
        if self.list.linking == Linking::Implicit {
            traits.free_fields = &[];
        }
        traits
    }

    fn fields(&self) -> Vec<Field> {
        let mut fields = Vec::new();
        if self.list.linking != Linking::Implicit {
            fields.push(Field::pointer("head", self.list.head));
        }
        if self.fit == Fit::Next {
            fields.push(Field::pointer("rover", self.rover));
        }
        fields
    }

    fn outline(&self, mem: &Sandbox, limit: usize) -> Outline {
        if self.list.linking == Linking::Implicit {
            return Outline::of_heap(mem, vec![unlinked_list(mem, &self.list.regions, limit)]);
        }
        let chain = decode::free_list(mem, "free list", "head", self.list.head, limit);
        Outline {
            breaks: Vec::from_iter(LINKS.check(mem, &chain)),
            ..Outline::of_heap(mem, vec![chain])
        }
    }

    fn region(&self, mem: &Sandbox, region: Extent) -> RegionView {
        decode::region(mem, region)
    }

    fn granted(&self, mem: &dyn Peek, at: Address, size: Size) -> Size {
        decode::granted(mem, at, size)
    }

    fn overhead(&self, regions: u64, blocks: u64) -> Size {
        decode::overhead(regions, blocks)
    }

    fn weight(&self) -> usize {
        size_of_val(&self.list.regions[..])
    }
}
