//! Looks up the block that a search would choose. A free block weighs its size.

use super::algorithm::{Fit, GeneralHeap};
use super::list::Linking;
use crate::allocators::tagged::{FreeBlock, LINKS, TAG, TAGS, Tag, block_size_for};
use crate::allocators::{Allocator, Freed, Object, Placement, RankedList, Shortcut};
use crate::memory::{Address, Counting, Size, peek};

/// A search reads each block's tag, and then its link unless it stops there.
const READS_PER_BLOCK: u64 = 2;

fn tag_at(at: Address, mem: &impl Counting) -> Tag {
    peek(mem, at).unwrap_or(Tag::FENCE)
}

impl GeneralHeap {
    /// An operation lists one block at most, and that at the head.
    fn note_head(&self, list: &mut RankedList, mem: &impl Counting) {
        if !self.list.head.is_null() && !list.contains(self.list.head) {
            list.push(self.list.head, tag_at(self.list.head - TAG, mem).size().0);
        }
    }
}

impl Shortcut for GeneralHeap {
    fn copy_list(&self, mem: &impl Counting) -> Option<RankedList> {
        if self.list.linking != Linking::Lifo || self.fit == Fit::Next || !self.coalesces {
            return None;
        }
        let mut blocks = Vec::new();
        let mut block = self.list.head;
        while !block.is_null() {
            blocks.push((block, tag_at(block - TAG, mem).size().0));
            block = peek(mem, block + LINKS.next).unwrap_or(Address::NULL);
        }
        Some(RankedList::of(&blocks))
    }

    fn alloc_by<M: Counting>(
        &mut self,
        list: &mut RankedList,
        mem: &mut M,
        size: Size,
    ) -> Result<Placement, M::Trap> {
        let need = block_size_for(size);
        let found = match self.fit {
            Fit::First | Fit::Next => list.first_from(need.0),
            Fit::Best => list.lightest_from(need.0),
            Fit::Worst => list.heaviest().filter(|block| block.weight >= need.0),
        };
        let ends_search =
            |weight| self.fit == Fit::First || self.fit == Fit::Best && weight == need.0;
        match found.filter(|block| ends_search(block.weight)) {
            Some(block) => mem.count_walk(block.rank + 1, READS_PER_BLOCK * block.rank + 1),
            None => mem.count_walk(list.len(), READS_PER_BLOCK * list.len()),
        }
        let chosen = found.map(|found| FreeBlock {
            block: found.node,
            size: Size(found.weight),
        });
        if let Some(chosen) = chosen {
            list.remove(chosen.block);
        }
        let placement = self.carve(mem, chosen, need)?;
        self.note_head(list, mem);
        Ok(placement)
    }

    fn free_by<M: Counting>(
        &mut self,
        list: &mut RankedList,
        mem: &mut M,
        object: Object,
    ) -> Result<Freed, M::Trap> {
        let block = object.address;
        let after = block + tag_at(block - TAG, mem).size();
        if tag_at(after - TAG, mem).is_free() {
            list.remove(after);
        }
        let before = tag_at(block - TAGS, mem);
        if before.is_free() {
            list.remove(block - before.size());
        }
        let freed = self.free(mem, object)?;
        self.note_head(list, mem);
        Ok(freed)
    }
}
