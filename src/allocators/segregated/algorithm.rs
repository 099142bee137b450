//! Alloc searches only the lists that can hold a fit. Free merges, and lists by the merged size.

use super::classes::{Classes, MOST_CLASSES};
use super::steps::{self, Side};
use crate::allocators::tagged::{
    FreeBlock, LINKS, SMALLEST_BLOCK, TAG, TAGS, Tag, block_size_for, fills_region, obtain_region,
    set_tags,
};
use crate::allocators::{Allocator, Freed, Object, Placement};
use crate::memory::{Address, Memory, Size};

#[derive(Clone, Debug)]
pub struct SegregatedHeap {
    /// The first free block of each class. Each list has its newest first.
    pub(super) heads: [Address; MOST_CLASSES],
    pub(super) classes: Classes,
    pub(super) region_size: Size,
}

impl Allocator for SegregatedHeap {
    fn alloc<M: Memory>(&mut self, mem: &mut M, asked: Size) -> Result<Placement, M::Trap> {
        let need = block_size_for(asked);
        mem.step(steps::measured(asked, need, self.classes))?;

        let mut found = self.search(mem, need)?;
        if found.is_none() {
            found = self.add_region(mem, need)?;
        }
        let Some(FreeBlock { block, mut size }) = found else {
            return Ok(Placement::Refused);
        };
        self.unlink(mem, block, size)?;
        mem.step(steps::chosen(block, size, self.classes))?;

        let spare = size - need;
        if spare >= SMALLEST_BLOCK {
            size = need;
            set_tags(mem, block, Tag::free(size))?;
            set_tags(mem, block + size, Tag::free(spare))?;
            self.push(mem, block + size, spare)?;
            mem.step(steps::split(block + size, spare, self.classes))?;
        }

        set_tags(mem, block, Tag::used(size))?;
        mem.step(steps::marked(block, size, need))?;
        Ok(Placement::Pool(block))
    }

    fn free<M: Memory>(&mut self, mem: &mut M, object: Object) -> Result<Freed, M::Trap> {
        let mut block = object.address;
        let own_size = mem.load::<Tag>(block - TAG)?.size();
        let mut size = own_size;
        set_tags(mem, block, Tag::free(size))?;
        mem.step(steps::unmarked(block, size))?;

        let after: Tag = mem.load(block + size - TAG)?;
        if after.is_free() {
            self.unlink(mem, block + size, after.size())?;
            size += after.size();
            set_tags(mem, block, Tag::free(size))?;
        }
        mem.step(steps::looked(Side::After, after, size))?;

        let before: Tag = mem.load(block - TAGS)?;
        if before.is_free() {
            block = block - before.size();
            self.unlink(mem, block, before.size())?;
            size += before.size();
            set_tags(mem, block, Tag::free(size))?;
        }
        mem.step(steps::looked(Side::Before, before, size))?;

        if fills_region(mem, block, size)? && self.can_spare(size) {
            mem.release(block - TAGS)?;
            mem.step(steps::released(block - TAGS))?;
        } else {
            self.push(mem, block, size)?;
            mem.step(steps::listed(
                FreeBlock { block, size },
                own_size,
                self.classes,
            ))?;
        }
        Ok(Freed::Pool)
    }

    fn reset<M: Memory>(&mut self, mem: &mut M) -> Result<(), M::Trap> {
        mem.release_all();
        self.heads = [Address::NULL; MOST_CLASSES];
        mem.step(steps::emptied())
    }
}

impl SegregatedHeap {
    /// First fit, in the request's own class and then in each larger one.
    fn search<M: Memory>(&self, mem: &mut M, need: Size) -> Result<Option<FreeBlock>, M::Trap> {
        for class in self.classes.of(need)..self.classes.0 {
            let mut block = self.heads[class];
            if block.is_null() {
                mem.step(steps::found_empty(class, self.classes))?;
            }
            while !block.is_null() {
                mem.visit(block)?;
                let size = mem.load::<Tag>(block - TAG)?.size();
                if size >= need {
                    mem.step(steps::weighed(block, size, need))?;
                    return Ok(Some(FreeBlock { block, size }));
                }
                let next = mem.load(block + LINKS.next)?;
                mem.step(steps::weighed(block, size, need))?;
                block = next;
            }
        }
        Ok(None)
    }

    #[cold]
    fn add_region<M: Memory>(
        &mut self,
        mem: &mut M,
        need: Size,
    ) -> Result<Option<FreeBlock>, M::Trap> {
        let region = obtain_region(mem, need, self.region_size)?;
        if let Some(whole) = region {
            self.push(mem, whole.block, whole.size)?;
        }
        mem.step(steps::asked_for_region(region))?;
        Ok(region)
    }

    /// An empty region of the usual size stays while it is the only free space.
    fn can_spare(&self, whole: Size) -> bool {
        whole + TAGS > self.region_size || self.heads.iter().any(|head| !head.is_null())
    }

    fn push<M: Memory>(&mut self, mem: &mut M, block: Address, size: Size) -> Result<(), M::Trap> {
        LINKS.push(mem, &mut self.heads[self.classes.of(size)], block)
    }

    fn unlink<M: Memory>(
        &mut self,
        mem: &mut M,
        block: Address,
        size: Size,
    ) -> Result<(), M::Trap> {
        LINKS.unlink(mem, &mut self.heads[self.classes.of(size)], block)?;
        Ok(())
    }
}
