//! The regions of the built-in allocators, at repeatable addresses.
//!
//! Each has a slot of 2^40 addresses to itself, so a shift finds an address's region and everything
//! between regions is unmapped.

use std::collections::VecDeque;
use std::rc::Rc;

use super::region::Region;
use crate::memory::address::{Address, Size};

const SLOT_BITS: u32 = 40;
pub const SLOT_SIZE: Size = Size(1 << SLOT_BITS);
/// Where the slots end, and the system heap begins.
pub const SLOTS_END: Address = Address(1 << 63);
/// A released slot is reused only after this many others, so stale pointers stay unmapped for long.
const QUARANTINE: usize = 4096;

#[derive(Clone, Debug, Default)]
pub struct Slots {
    regions: Vec<Rc<Region>>,
    /// The oldest first.
    released: VecDeque<usize>,
    newest: usize,
}

/// The first 2^40 addresses have no slot, so that null is in none.
#[inline]
fn slot_of(at: Address) -> usize {
    ((at.0 >> SLOT_BITS) as usize).wrapping_sub(1)
}

impl Slots {
    /// The region in the slot that `at` falls in, even if it is released or does not reach so far.
    #[inline]
    pub fn near(&self, at: Address) -> Option<&Region> {
        self.regions.get(slot_of(at)).map(Rc::as_ref)
    }

    #[inline]
    pub fn near_mut(&mut self, at: Address) -> Option<&mut Rc<Region>> {
        self.regions.get_mut(slot_of(at))
    }

    /// Released ones too.
    pub fn all(&self) -> impl Iterator<Item = &Rc<Region>> {
        self.regions.iter()
    }

    /// The base of the new region, or `None` if there is no room.
    pub fn obtain(&mut self, number: u64, size: Size) -> Option<Address> {
        if size > SLOT_SIZE {
            return None;
        }
        let mut slot = self.regions.len();
        if self.released.len() > QUARANTINE {
            slot = self.released.pop_front()?;
        }
        let base = Address((slot as u64 + 1) << SLOT_BITS);
        if base >= SLOTS_END {
            return None;
        }
        let region = Rc::new(Region::new(number, base.extent(size)));
        match self.regions.get_mut(slot) {
            Some(old) => *old = region,
            None => self.regions.push(region),
        }
        self.newest = slot;
        Some(base)
    }

    /// `base` is the start of a held region.
    pub fn release(&mut self, base: Address) {
        let slot = slot_of(base);
        self.regions[slot] = Rc::new(self.regions[slot].released());
        self.released.push_back(slot);
    }

    /// The bases of the held regions, from the newest backwards.
    pub fn held(&self) -> Vec<Address> {
        let count = self.regions.len() - self.released.len();
        // Slots are taken in turn, so the held ones mostly lie just before the newest.
        let (earlier, later) = self
            .regions
            .split_at(self.regions.len().min(self.newest + 1));
        let backwards = earlier.iter().rev().chain(later.iter().rev());
        let held = backwards.filter(|region| region.is_held).take(count);
        held.map(|region| region.extent.start).collect()
    }

    /// The bytes of real memory that its tables take.
    pub fn weight(&self) -> usize {
        (self.regions.len() + self.released.len()) * size_of::<usize>()
    }
}
