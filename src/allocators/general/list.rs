//! The three ways to keep a free list, behind the few things that the algorithm asks of one.

use crate::allocators::tagged::{LINKS, TAG, TAGS, Tag};
use crate::memory::{Address, Memory, Size};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Linking {
    /// Free blocks are linked, the newest first.
    Lifo,
    /// They are linked in address order.
    Sorted,
    /// Nothing is linked. A walk goes over every block, free or not, by its size.
    Implicit,
}

#[derive(Clone, Debug)]
pub struct FreeList {
    pub linking: Linking,
    /// The first block of a linked list.
    pub head: Address,
    /// The regions that an implicit list runs through, in address order.
    pub regions: Vec<Address>,
}

impl FreeList {
    pub fn new(linking: Linking) -> Self {
        Self {
            linking,
            head: Address::NULL,
            regions: Vec::new(),
        }
    }

    /// Where a walk starts, or null.
    #[inline]
    pub fn first(&self) -> Address {
        match self.linking {
            Linking::Implicit => self.first_of_region(0),
            Linking::Lifo | Linking::Sorted => self.head,
        }
    }

    /// Where a walk goes from `block`, or null.
    #[inline]
    pub fn after<M: Memory>(
        &self,
        mem: &mut M,
        block: Address,
        size: Size,
    ) -> Result<Address, M::Trap> {
        if self.linking != Linking::Implicit {
            return mem.load(block + LINKS.next);
        }
        let next = block + size;
        if mem.load::<Tag>(next - TAG)? != Tag::FENCE {
            return Ok(next);
        }
        Ok(self.first_of_region(self.regions_below(mem, block)))
    }

    /// The block after which `block` belongs; null for the head. Only a sorted list has to look.
    #[inline]
    pub fn place_for<M: Memory>(&self, mem: &mut M, block: Address) -> Result<Address, M::Trap> {
        let mut place = Address::NULL;
        if self.linking == Linking::Sorted {
            mem.begin_search();
            let mut node = self.head;
            while !node.is_null() && mem.lies_below(node, block) {
                mem.visit(node)?;
                place = node;
                node = mem.load(node + LINKS.next)?;
            }
        }
        Ok(place)
    }

    #[inline]
    pub fn insert<M: Memory>(
        &mut self,
        mem: &mut M,
        place: Address,
        block: Address,
    ) -> Result<(), M::Trap> {
        match self.linking {
            Linking::Lifo => LINKS.push(mem, &mut self.head, block),
            Linking::Sorted => LINKS.insert(mem, &mut self.head, place, block),
            Linking::Implicit => Ok(()),
        }
    }

    /// Returns the place that the block had, which suits whatever is made of it.
    #[inline]
    pub fn remove<M: Memory>(&mut self, mem: &mut M, block: Address) -> Result<Address, M::Trap> {
        match self.linking {
            Linking::Lifo | Linking::Sorted => LINKS.unlink(mem, &mut self.head, block),
            Linking::Implicit => Ok(Address::NULL),
        }
    }

    /// Whether there is somewhere else to look, than in the one region that has been emptied.
    pub fn has_others(&self) -> bool {
        !self.head.is_null() || self.regions.len() > 1
    }

    pub fn add_region<M: Memory>(&mut self, mem: &M, region: Address) {
        if self.linking == Linking::Implicit {
            self.regions.insert(self.regions_below(mem, region), region);
        }
    }

    pub fn remove_region(&mut self, region: Address) {
        self.regions.retain(|&held| held != region);
    }

    fn regions_below<M: Memory>(&self, mem: &M, at: Address) -> usize {
        self.regions
            .partition_point(|&region| mem.lies_below(region, at))
    }

    fn first_of_region(&self, index: usize) -> Address {
        match self.regions.get(index) {
            Some(&region) => region + TAGS,
            None => Address::NULL,
        }
    }
}
