//! What is said of the steps that every heap of tagged blocks takes.

use super::block::FreeBlock;
use super::tag::{TAGS, Tag};
use crate::memory::{Address, AddressSpace, Size};

pub const REFUSED: &str = "The system has no room for such a region, so the answer is null.";

pub fn measured(asked: Size, need: Size) -> String {
    format!("A request for {asked} needs a block of {need}, with its two tags.")
}

pub fn obtained(mem: &AddressSpace, whole: FreeBlock) -> String {
    let (region, bytes) = (mem.place(whole.block - TAGS), whole.size + TAGS);
    format!("No free block is large enough, so {region} is obtained, {bytes} long.")
}

pub fn marked(mem: &AddressSpace, block: Address, size: Size, need: Size) -> String {
    let block = mem.place(block);
    let marking = format!("Both tags of the block at {block} now say {size}, in use.");
    if size == need {
        return marking;
    }
    format!(
        "The spare {} are too few for a block. {marking}",
        size - need
    )
}

pub fn unmarked(mem: &AddressSpace, block: Address, size: Size) -> String {
    let block = mem.place(block);
    format!("The tag before {block} says {size}. Both tags now say free.")
}

pub fn coalescing(side: &str, neighbour: Tag, size: Size) -> String {
    if neighbour.is_free() {
        format!("The block {side} is free, so the two coalesce into one of {size}.")
    } else {
        format!("What lies {side} is in use, so nothing coalesces on that side.")
    }
}

pub fn released(mem: &AddressSpace, region: Address) -> String {
    let region = mem.place(region);
    format!("The block is all of {region}, which goes back to the system.")
}

/// The subject of a sentence. `own_size` is that of the block that was freed, before any merge.
pub fn freed_block(mem: &AddressSpace, freed: FreeBlock, own_size: Size) -> String {
    let FreeBlock { block, size } = freed;
    let kind = if size == own_size {
        "A free"
    } else {
        "The merged"
    };
    format!("{kind} block of {size}, at {},", mem.place(block))
}
