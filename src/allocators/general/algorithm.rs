//! Alloc searches the free list and splits what it finds. Free merges with the neighbours.

use super::steps::{self, Verdict};
use super::tag::{TAG, TAGS, Tag, set_tags};
use crate::allocators::linked::Links;
use crate::allocators::{Allocator, Freed, Object, Placement};
use crate::memory::{Address, Memory, Size};

pub const ALIGN: Size = Size(16);
/// Two tags and two links.
pub const SMALLEST_BLOCK: Size = Size(32);
/// What a free block holds.
pub const LINKS: Links = Links {
    next: Size(0),
    prev: Size(8),
};

/// Which of the free blocks that are large enough a search takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fit {
    First,
    Best,
    Worst,
}

#[derive(Clone, Debug)]
pub struct GeneralHeap {
    /// The free list, newest first.
    pub(super) head: Address,
    pub(super) fit: Fit,
    region_size: Size,
}

/// A block on the free list. Its size counts both tags.
#[derive(Clone, Copy)]
pub(super) struct FreeBlock {
    pub block: Address,
    pub size: Size,
}

impl Allocator for GeneralHeap {
    fn alloc<M: Memory>(&mut self, mem: &mut M, asked: Size) -> Result<Placement, M::Trap> {
        let need = block_size_for(asked);
        mem.step(steps::measured(asked, need))?;

        let found = self.search(mem, need)?;
        self.carve(mem, found, need)
    }

    fn free<M: Memory>(&mut self, mem: &mut M, object: Object) -> Result<Freed, M::Trap> {
        let mut block = object.address;
        let mut size = mem.load::<Tag>(block - TAG)?.size();
        set_tags(mem, block, Tag::free(size))?;
        mem.step(steps::unmarked(block, size))?;

        let after: Tag = mem.load(block + size - TAG)?;
        if after.is_free() {
            LINKS.unlink(mem, &mut self.head, block + size)?;
            size += after.size();
            set_tags(mem, block, Tag::free(size))?;
        }
        mem.step(steps::looked_after(after, size))?;

        let before: Tag = mem.load(block - TAGS)?;
        if before.is_free() {
            block = block - before.size();
            LINKS.unlink(mem, &mut self.head, block)?;
            size += before.size();
            set_tags(mem, block, Tag::free(size))?;
        }
        mem.step(steps::looked_before(before, size))?;

        // A region of the usual size stays while it is the only free space, or a loop of one alloc
        // and one free would call the system twice each time round.
        let can_spare = !self.head.is_null() || size + TAGS > self.region_size;
        if can_spare && fills_region(mem, block, size)? {
            let region = block - TAGS;
            mem.release(region)?;
            mem.step(steps::released(region))?;
        } else {
            self.push(mem, block, size)?;
            mem.step(steps::pushed(block, size))?;
        }
        Ok(Freed::Pool)
    }

    fn reset<M: Memory>(&mut self, mem: &mut M) -> Result<(), M::Trap> {
        mem.release_all();
        self.head = Address::NULL;
        mem.step(steps::emptied())
    }
}

impl GeneralHeap {
    pub(super) fn new(fit: Fit, region_size: Size) -> Self {
        Self {
            head: Address::NULL,
            fit,
            region_size: region_size.align_up(ALIGN),
        }
    }

    fn search<M: Memory>(&self, mem: &mut M, need: Size) -> Result<Option<FreeBlock>, M::Trap> {
        let mut leader = None;
        let mut block = self.head;
        while !block.is_null() {
            mem.visit(block)?;
            let size = mem.load::<Tag>(block - TAG)?.size();
            let verdict = self.weigh(size, need, leader);
            if verdict == Verdict::Chosen {
                mem.step(steps::weighed(block, size, need, verdict))?;
                return Ok(Some(FreeBlock { block, size }));
            }
            if verdict == Verdict::Leads {
                leader = Some(FreeBlock { block, size });
            }
            let next: Address = mem.load(block + LINKS.next)?;
            mem.step(steps::weighed(block, size, need, verdict))?;
            block = next;
        }
        Ok(leader)
    }

    /// Takes what is needed of the block that the search found, or else of a new region.
    #[inline]
    pub(super) fn carve<M: Memory>(
        &mut self,
        mem: &mut M,
        mut found: Option<FreeBlock>,
        need: Size,
    ) -> Result<Placement, M::Trap> {
        if found.is_none() {
            found = self.add_region(mem, need)?;
        }
        let Some(FreeBlock { block, mut size }) = found else {
            return Ok(Placement::Refused);
        };
        LINKS.unlink(mem, &mut self.head, block)?;
        mem.step(steps::chosen(block, size))?;

        let spare = size - need;
        if spare >= SMALLEST_BLOCK {
            size = need;
            set_tags(mem, block, Tag::free(size))?;
            self.push(mem, block + size, spare)?;
            mem.step(steps::split(size, block + size, spare))?;
        }

        set_tags(mem, block, Tag::used(size))?;
        mem.step(steps::marked(block, size))?;
        Ok(Placement::Pool(block))
    }

    /// Judges a free block of `size` against the need, and against the best one so far.
    #[inline]
    fn weigh(&self, size: Size, need: Size, leader: Option<FreeBlock>) -> Verdict {
        if size < need {
            return Verdict::TooSmall;
        }
        match (self.fit, leader) {
            (Fit::First, _) => Verdict::Chosen,
            (Fit::Best, _) if size == need => Verdict::Chosen,
            (Fit::Best, Some(leader)) if size >= leader.size => Verdict::NoBetter,
            (Fit::Worst, Some(leader)) if size <= leader.size => Verdict::NoBetter,
            _ => Verdict::Leads,
        }
    }

    /// Obtains a region, and lists all that lies between its fences as one block.
    #[cold]
    fn add_region<M: Memory>(
        &mut self,
        mem: &mut M,
        need: Size,
    ) -> Result<Option<FreeBlock>, M::Trap> {
        let bytes = (need + TAGS).max(self.region_size);
        let Some(region) = mem.obtain(bytes, ALIGN) else {
            mem.step(steps::refused())?;
            return Ok(None);
        };
        mem.store(region, Tag::FENCE)?;
        mem.store(region + bytes - TAG, Tag::FENCE)?;
        let block = region + TAGS;
        let size = bytes - TAGS;
        self.push(mem, block, size)?;
        mem.step(steps::obtained(region, bytes))?;
        Ok(Some(FreeBlock { block, size }))
    }

    /// Tags a block as free and puts it at the head of the list.
    fn push<M: Memory>(&mut self, mem: &mut M, block: Address, size: Size) -> Result<(), M::Trap> {
        set_tags(mem, block, Tag::free(size))?;
        LINKS.push(mem, &mut self.head, block)
    }
}

#[inline]
pub(super) fn block_size_for(asked: Size) -> Size {
    asked.at_least_one().align_up(ALIGN) + TAGS
}

/// Whether there is a fence on both sides of a block.
fn fills_region<M: Memory>(mem: &mut M, block: Address, size: Size) -> Result<bool, M::Trap> {
    let before: Tag = mem.load(block - TAGS)?;
    if before != Tag::FENCE {
        return Ok(false);
    }
    let after: Tag = mem.load(block + size - TAG)?;
    Ok(after == Tag::FENCE)
}
