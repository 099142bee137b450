//! Alloc searches the free list and splits what it finds. Free merges with the neighbours.

use super::list::{FreeList, Linking};
use super::steps::{self, Verdict};
use crate::allocators::tagged::{
    FreeBlock, SMALLEST_BLOCK, TAG, TAGS, Tag, block_size_for, fills_region, obtain_region,
    set_tags,
};
use crate::allocators::{Allocator, Freed, Object, Placement};
use crate::memory::{Address, Memory, Size};

/// Which of the free blocks that are large enough a search takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fit {
    First,
    Best,
    Worst,
    /// The first from where the last search stopped.
    Next,
}

#[derive(Clone, Debug)]
pub struct GeneralHeap {
    pub(super) list: FreeList,
    pub(super) fit: Fit,
    /// Where next fit starts its search; null for the start of the list.
    pub(super) rover: Address,
    pub(super) coalesces: bool,
    pub(super) region_size: Size,
}

impl Allocator for GeneralHeap {
    fn alloc<M: Memory>(&mut self, mem: &mut M, asked: Size) -> Result<Placement, M::Trap> {
        let need = block_size_for(asked);
        mem.step(steps::measured(asked, need))?;

        let found = self.search(mem, need)?;
        self.carve(mem, found, need)
    }

    fn free<M: Memory>(&mut self, mem: &mut M, object: Object) -> Result<Freed, M::Trap> {
        let block = object.address;
        let size = mem.load::<Tag>(block - TAG)?.size();
        set_tags(mem, block, Tag::free(size))?;
        mem.step(steps::unmarked(block, size))?;

        let mut freed = FreeBlock { block, size };
        let mut neighbours_place = None;
        if self.coalesces {
            neighbours_place = self.coalesce(mem, &mut freed)?;
        }

        // A region of the usual size stays while it is the only free space, or a loop of one alloc
        // and one free would call the system twice each time round.
        let can_spare = self.list.has_others() || freed.size + TAGS > self.region_size;
        if can_spare && fills_region(mem, freed.block, freed.size)? {
            self.release(mem, freed.block)?;
            return Ok(Freed::Pool);
        }

        let place = match neighbours_place {
            Some(place) => place,
            None => self.list.place_for(mem, freed.block)?,
        };
        self.push(mem, place, freed.block, freed.size)?;
        mem.step(steps::listed(freed, size, self.list.linking, place))?;
        Ok(Freed::Pool)
    }

    fn reset<M: Memory>(&mut self, mem: &mut M) -> Result<(), M::Trap> {
        mem.release_all();
        self.list = FreeList::new(self.list.linking);
        self.rover = Address::NULL;
        mem.step(steps::emptied())
    }
}

impl GeneralHeap {
    fn search<M: Memory>(&self, mem: &mut M, need: Size) -> Result<Option<FreeBlock>, M::Trap> {
        let mut leader = None;
        let mut block = self.start_of_search();
        while !block.is_null() {
            mem.visit(block)?;
            let tag: Tag = mem.load(block - TAG)?;
            let size = tag.size();
            let verdict = self.weigh(tag, need, leader);
            if verdict == Verdict::Chosen {
                mem.step(steps::weighed(block, size, need, verdict))?;
                return Ok(Some(FreeBlock { block, size }));
            }
            if verdict == Verdict::Leads {
                leader = Some(FreeBlock { block, size });
            }
            let next = self.list.after(mem, block, size)?;
            mem.step(steps::weighed(block, size, need, verdict))?;
            block = self.round_to_rover(next);
        }
        Ok(leader)
    }

    fn start_of_search(&self) -> Address {
        if self.rover.is_null() {
            self.list.first()
        } else {
            self.rover
        }
    }

    /// A search that began at the rover goes on from the end to the start, and ends at the rover.
    fn round_to_rover(&self, mut next: Address) -> Address {
        if next.is_null() && !self.rover.is_null() {
            next = self.list.first();
        }
        if next == self.rover {
            Address::NULL
        } else {
            next
        }
    }

    /// Judges a block against the need, and against the best one so far.
    #[inline]
    fn weigh(&self, tag: Tag, need: Size, leader: Option<FreeBlock>) -> Verdict {
        let size = tag.size();
        if self.list.linking == Linking::Implicit && !tag.is_free() {
            return Verdict::InUse;
        }
        if size < need {
            return Verdict::TooSmall;
        }
        match (self.fit, leader) {
            (Fit::First | Fit::Next, _) => Verdict::Chosen,
            (Fit::Best, _) if size == need => Verdict::Chosen,
            (Fit::Best, Some(leader)) if size >= leader.size => Verdict::NoBetter,
            (Fit::Worst, Some(leader)) if size <= leader.size => Verdict::NoBetter,
            _ => Verdict::Leads,
        }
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
        if self.fit == Fit::Next {
            self.rover = self.list.after(mem, block, size)?;
        }
        let place = self.list.remove(mem, block)?;
        if self.list.linking != Linking::Implicit {
            mem.step(steps::chosen(block, size))?;
        }

        let spare = size - need;
        if spare >= SMALLEST_BLOCK {
            size = need;
            set_tags(mem, block, Tag::free(size))?;
            self.push(mem, place, block + size, spare)?;
            if self.fit == Fit::Next {
                self.rover = block + size;
            }
            mem.step(steps::split(size, block + size, spare))?;
        }

        set_tags(mem, block, Tag::used(size))?;
        mem.step(steps::marked(block, size, need))?;
        Ok(Placement::Pool(block))
    }

    /// Merges a block with the free ones beside it. Returns the place that they had in the list.
    #[inline]
    fn coalesce<M: Memory>(
        &mut self,
        mem: &mut M,
        freed: &mut FreeBlock,
    ) -> Result<Option<Address>, M::Trap> {
        let mut place = None;
        let after: Tag = mem.load(freed.block + freed.size - TAG)?;
        if after.is_free() {
            place = Some(self.list.remove(mem, freed.block + freed.size)?);
            freed.size += after.size();
            self.merge(mem, *freed)?;
        }
        mem.step(steps::looked_after(after, freed.size))?;

        let before: Tag = mem.load(freed.block - TAGS)?;
        if before.is_free() {
            freed.block = freed.block - before.size();
            place = Some(self.list.remove(mem, freed.block)?);
            freed.size += before.size();
            self.merge(mem, *freed)?;
        }
        mem.step(steps::looked_before(before, freed.size))?;
        Ok(place)
    }

    /// Tags some blocks as one. The rover must not be left in the middle of it.
    fn merge<M: Memory>(&mut self, mem: &mut M, merged: FreeBlock) -> Result<(), M::Trap> {
        if self.fit == Fit::Next && merged.block.extent(merged.size).contains(self.rover) {
            self.rover = merged.block;
        }
        set_tags(mem, merged.block, Tag::free(merged.size))
    }

    /// Obtains a region, and lists all that lies between its fences as one block.
    #[cold]
    fn add_region<M: Memory>(
        &mut self,
        mem: &mut M,
        need: Size,
    ) -> Result<Option<FreeBlock>, M::Trap> {
        let Some(whole) = obtain_region(mem, need, self.region_size)? else {
            mem.step(steps::refused())?;
            return Ok(None);
        };
        self.list.add_region(mem, whole.block - TAGS);
        let place = self.list.place_for(mem, whole.block)?;
        self.list.insert(mem, place, whole.block)?;
        mem.step(steps::obtained(whole))?;
        Ok(Some(whole))
    }

    /// Gives back the region that a free block fills.
    #[cold]
    fn release<M: Memory>(&mut self, mem: &mut M, block: Address) -> Result<(), M::Trap> {
        let region = block - TAGS;
        mem.release(region)?;
        self.list.remove_region(region);
        if self.rover == block {
            self.rover = Address::NULL;
        }
        mem.step(steps::released(region))
    }

    /// Tags a block as free, and lists it after `place`.
    fn push<M: Memory>(
        &mut self,
        mem: &mut M,
        place: Address,
        block: Address,
        size: Size,
    ) -> Result<(), M::Trap> {
        set_tags(mem, block, Tag::free(size))?;
        self.list.insert(mem, place, block)
    }
}
