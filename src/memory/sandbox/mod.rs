//! Checked memory: each access is bounds-checked, counted, and logged on request.

mod bulk;
mod real_code;
mod search;
#[cfg(test)]
mod tests;

use std::ops::Deref;

use super::address::{Address, Extent, Size};
use super::interface::{Counting, Memory, Narrate, Peek};
use super::journal::{Access, AccessKind, CodeAddress, Journal};
use super::space::{AddressSpace, Naming};
use super::word::Word;
use search::Search;

/// Why the sandbox stopped an operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trap {
    Unmapped(AccessKind, Address),
    /// A search came back to this node.
    Loop(Address),
    /// Something that is not a region was given back to the system.
    BadRelease(Address),
    /// The journal asked to stop at this step.
    Paused,
}

/// What has been done to a sandbox since it was made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub reads: u64,
    pub writes: u64,
    pub visits: u64,
    pub obtained: u64,
    pub released: u64,
    pub reserved: Size,
}

impl Tally {
    pub fn regions(&self) -> u64 {
        self.obtained - self.released
    }

    pub fn accesses(&self) -> u64 {
        self.reads + self.writes
    }
}

/// Bytes under watch, and the number of writes that have touched them.
#[derive(Clone, Copy, Debug, Default)]
struct Tripwire {
    extent: Extent,
    hits: u64,
}

/// Looking at the memory needs no checks, so the sandbox dereferences to its address space.
#[derive(Clone, Debug)]
pub struct Sandbox {
    space: AddressSpace,
    tally: Tally,
    search: Search,
    journal: Option<Box<Journal>>,
    tripwire: Tripwire,
}

impl Deref for Sandbox {
    type Target = AddressSpace;

    #[inline]
    fn deref(&self) -> &AddressSpace {
        &self.space
    }
}

impl Sandbox {
    pub fn new(naming: Naming) -> Self {
        Self {
            space: AddressSpace::new(naming),
            tally: Tally::default(),
            search: Search::default(),
            journal: None,
            tripwire: Tripwire::default(),
        }
    }

    #[inline]
    pub fn tally(&self) -> &Tally {
        &self.tally
    }

    /// Has places named by unit, where every region's units start at `first`, `stride` apart.
    pub fn name_units(&mut self, first: Size, stride: Size) {
        self.space.set_units(first, stride);
    }

    pub fn open_journal(&mut self, journal: Journal) {
        self.journal = Some(Box::new(journal));
    }

    pub fn close_journal(&mut self) -> Journal {
        self.journal
            .take()
            .map(|journal| *journal)
            .unwrap_or_default()
    }

    /// Whether a journal is open, so that steps matter.
    #[inline]
    pub fn is_logging(&self) -> bool {
        self.journal.is_some()
    }

    /// Whether the step that is under way will be narrated.
    pub fn keeps_step(&self) -> bool {
        self.journal
            .as_ref()
            .is_some_and(|journal| journal.keeps_step())
    }

    /// Counts the writes to `extent` from now on.
    pub fn set_tripwire(&mut self, extent: Extent) {
        self.tripwire = Tripwire { extent, hits: 0 };
    }

    pub fn tripwire_hits(&self) -> u64 {
        self.tripwire.hits
    }

    fn count_region(&mut self, size: Size) {
        self.tally.obtained += 1;
        self.tally.reserved += size;
    }

    /// Every access ends here. `extent` is mapped, and `change` makes a write.
    #[inline]
    fn perform(
        &mut self,
        kind: AccessKind,
        extent: Extent,
        source: Option<CodeAddress>,
        change: impl FnOnce(&mut AddressSpace),
    ) {
        let watched = self.tripwire.extent;
        if kind == AccessKind::Write && !watched.is_empty() && watched.intersects(extent) {
            self.tripwire.hits += 1;
        }
        match &mut self.journal {
            Some(journal) if journal.wants_access() => {
                let old = self.space.contents(extent);
                change(&mut self.space);
                let new = self.space.contents(extent);
                journal.add_access(Access {
                    kind,
                    extent,
                    old,
                    new,
                    source,
                });
            }
            _ => change(&mut self.space),
        }
    }
}

impl Peek for Sandbox {
    #[inline]
    fn bits_at(&self, word: Extent) -> Option<u64> {
        self.peek_bits(word)
    }
}

impl Counting for Sandbox {
    #[inline]
    fn count_walk(&mut self, visits: u64, reads: u64) {
        self.tally.visits += visits;
        self.tally.reads += reads;
    }

    fn region_start(&self, at: Address) -> Address {
        self.base_of(at)
    }
}

impl Memory for Sandbox {
    type Trap = Trap;

    const IS_DRAWN: bool = true;

    fn obtain(&mut self, size: Size, _align: Size) -> Option<Address> {
        let base = self.space.add_in_slot(self.tally.obtained, size)?;
        self.count_region(size);
        Some(base)
    }

    fn release(&mut self, base: Address) -> Result<(), Trap> {
        let size = match self.region(base) {
            Some(region) if region.extent.start == base => region.counted,
            _ => return Err(Trap::BadRelease(base)),
        };
        self.space.remove(base);
        self.tally.released += 1;
        self.tally.reserved -= size;
        Ok(())
    }

    fn release_all(&mut self) {
        for base in self.space.bases() {
            self.space.remove(base);
            self.tally.released += 1;
        }
        self.tally.reserved = Size::ZERO;
    }

    #[inline]
    fn load<W: Word>(&mut self, at: Address) -> Result<W, Trap> {
        let word = self.peek(at).ok_or(Trap::Unmapped(AccessKind::Read, at))?;
        self.tally.reads += 1;
        self.perform(AccessKind::Read, at.extent(W::WIDTH), None, |_| {});
        Ok(word)
    }

    #[inline]
    fn store<W: Word>(&mut self, at: Address, value: W) -> Result<(), Trap> {
        let word = at.extent(W::WIDTH);
        if self.mapped_prefix(word) != word {
            return Err(Trap::Unmapped(AccessKind::Write, at));
        }
        self.tally.writes += 1;
        self.perform(AccessKind::Write, word, None, |space| {
            space.set_word(word, value.bits())
        });
        Ok(())
    }

    fn lies_below(&self, low: Address, high: Address) -> bool {
        let rank = |at| (self.region(at).map(|region| region.number), at);
        rank(low) < rank(high)
    }

    #[inline]
    fn begin_search(&mut self) {
        self.search = Search::default();
    }

    #[inline]
    fn visit(&mut self, node: Address) -> Result<(), Trap> {
        if self.search.comes_back_to(node) {
            return Err(Trap::Loop(node));
        }
        self.tally.visits += 1;
        Ok(())
    }

    #[inline]
    fn step(&mut self, step: impl Narrate) -> Result<(), Trap> {
        if let Some(journal) = &mut self.journal
            && journal.close_step(|| step.narrate(&self.space))
        {
            return Err(Trap::Paused);
        }
        Ok(())
    }
}
