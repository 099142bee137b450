//! The sizes of tagged blocks, and the regions that hold them.

use super::tag::{TAG, TAGS, Tag, set_tags};
use crate::allocators::linked::Links;
use crate::memory::{Address, Memory, Size};

pub const ALIGN: Size = Size(16);
/// Two tags and two links.
pub const SMALLEST_BLOCK: Size = Size(32);
/// What a free block holds.
pub const LINKS: Links = Links {
    next: Size(0),
    prev: Size(8),
};

/// A block that is free. Its size counts both tags.
#[derive(Clone, Copy)]
pub struct FreeBlock {
    pub block: Address,
    pub size: Size,
}

#[inline]
pub fn block_size_for(asked: Size) -> Size {
    asked.at_least_one().align_up(ALIGN) + TAGS
}

/// Obtains a region with room for `need`, and tags all between its fences as one free block.
pub fn obtain_region<M: Memory>(
    mem: &mut M,
    need: Size,
    usual_size: Size,
) -> Result<Option<FreeBlock>, M::Trap> {
    let bytes = (need + TAGS).max(usual_size);
    let Some(region) = mem.obtain(bytes, ALIGN) else {
        return Ok(None);
    };
    mem.store(region, Tag::FENCE)?;
    mem.store(region + bytes - TAG, Tag::FENCE)?;
    let (block, size) = (region + TAGS, bytes - TAGS);
    set_tags(mem, block, Tag::free(size))?;
    Ok(Some(FreeBlock { block, size }))
}

/// Whether there is a fence on both sides of a block.
pub fn fills_region<M: Memory>(mem: &mut M, block: Address, size: Size) -> Result<bool, M::Trap> {
    let before: Tag = mem.load(block - TAGS)?;
    if before != Tag::FENCE {
        return Ok(false);
    }
    let after: Tag = mem.load(block + size - TAG)?;
    Ok(after == Tag::FENCE)
}
