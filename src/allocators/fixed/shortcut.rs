//! Starts each walk at the block where it would end. A block weighs 1 if it has room.

use super::algorithm::{MemoryPool, N_FREE, P_NEXT};
use crate::allocators::{Allocator, Freed, Object, Placement, RankedList, Shortcut};
use crate::memory::{Address, Counting, Size, peek};

/// At each block that it passes, a walk reads one field of the header, and `pNext`.
const READS_PER_BLOCK: u64 = 2;
const HAS_ROOM: u64 = 1;

fn weight_of(block: Address, mem: &impl Counting) -> u64 {
    u64::from(peek::<u16>(mem, block + N_FREE) != Some(0))
}

impl Shortcut for MemoryPool {
    fn copy_list(&self, mem: &impl Counting) -> Option<RankedList> {
        let mut blocks = Vec::new();
        let mut block = self.head;
        while !block.is_null() {
            blocks.push((block, weight_of(block, mem)));
            block = peek(mem, block + P_NEXT).unwrap_or(Address::NULL);
        }
        Some(RankedList::of(&blocks))
    }

    fn alloc_by<M: Counting>(
        &mut self,
        list: &mut RankedList,
        mem: &mut M,
        size: Size,
    ) -> Result<Placement, M::Trap> {
        if size > self.unit {
            return self.alloc(mem, size);
        }
        let found = list.first_from(HAS_ROOM);
        let passed = found.map_or(list.len(), |block| block.rank);
        mem.count_walk(passed, READS_PER_BLOCK * passed);
        let placement = self.find_room(mem, found.map_or(Address::NULL, |block| block.node))?;
        match found {
            Some(block) if weight_of(block.node, mem) == 0 => list.set_weight(block.node, 0),
            None if placement != Placement::Refused => {
                list.push(self.head, weight_of(self.head, mem))
            }
            _ => {}
        }
        Ok(placement)
    }

    fn free_by<M: Counting>(
        &mut self,
        list: &mut RankedList,
        mem: &mut M,
        object: Object,
    ) -> Result<Freed, M::Trap> {
        if object.size > self.unit {
            return self.free(mem, object);
        }
        let block = mem.region_start(object.address);
        if block == self.head {
            list.set_weight(block, HAS_ROOM);
            return self.free(mem, object);
        }
        let passed = list.find(block).map_or(0, |owner| owner.rank);
        mem.count_walk(passed, READS_PER_BLOCK * passed);
        let freed = self.find_owner(mem, list.before(block), block, object.address)?;
        list.remove(block);
        if self.head == block {
            list.push(block, HAS_ROOM);
        }
        Ok(freed)
    }
}
