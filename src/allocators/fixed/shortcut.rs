//! Starts each walk at the block where it would end. A block weighs 1 if it has room.

use super::algorithm::{MemoryPool, N_FREE, P_NEXT};
use crate::allocators::{Allocator, Freed, Object, Placement, RankedList, Shortcut};
use crate::memory::{Address, Sandbox, Size, Trap};

/// At each block that it passes, a walk reads one field of the header, and `pNext`.
const READS_PER_BLOCK: u64 = 2;
const HAS_ROOM: u64 = 1;

fn weight_of(block: Address, mem: &Sandbox) -> u64 {
    u64::from(mem.peek::<u16>(block + N_FREE) != Some(0))
}

impl Shortcut for MemoryPool {
    fn copy_list(&self, mem: &Sandbox) -> RankedList {
        let mut blocks = Vec::new();
        let mut block = self.head;
        while !block.is_null() {
            blocks.push((block, weight_of(block, mem)));
            block = mem.peek(block + P_NEXT).unwrap_or(Address::NULL);
        }
        RankedList::of(&blocks)
    }

    fn alloc_by(
        &mut self,
        list: &mut RankedList,
        mem: &mut Sandbox,
        size: Size,
    ) -> Result<Placement, Trap> {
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

    fn free_by(
        &mut self,
        list: &mut RankedList,
        mem: &mut Sandbox,
        object: Object,
    ) -> Result<Freed, Trap> {
        if object.size > self.unit {
            return self.free(mem, object);
        }
        let block = mem.base_of(object.address);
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
