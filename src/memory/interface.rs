//! What every allocator is written against.

use super::address::{Address, Extent, Size};
use super::listing::Narration;
use super::space::AddressSpace;
use super::word::Word;

/// A step that can explain itself. It is asked only while someone is watching.
pub trait Narrate {
    fn narrate(self, mem: &AddressSpace) -> Narration;
}

impl<F: FnOnce(&AddressSpace) -> Narration> Narrate for F {
    fn narrate(self, mem: &AddressSpace) -> Narration {
        self(mem)
    }
}

/// What an allocator may do to the memory that it manages.
pub trait Memory {
    /// Why an operation stopped early. Native memory never stops one.
    type Trap;

    /// Whether a picture may be drawn of it. Elsewhere, notes that only a picture needs are not
    /// kept, since keeping them could itself run out of memory.
    const IS_DRAWN: bool = false;

    /// Obtains a region from the system, or `None` if there is no room. `align` is a power of two.
    fn obtain(&mut self, size: Size, align: Size) -> Option<Address>;

    /// Gives back the region that starts at `base`.
    fn release(&mut self, base: Address) -> Result<(), Self::Trap>;

    /// Gives back every region.
    fn release_all(&mut self);

    fn load<W: Word>(&mut self, at: Address) -> Result<W, Self::Trap>;

    fn store<W: Word>(&mut self, at: Address, value: W) -> Result<(), Self::Trap>;

    /// Address order. A simulation puts each new region above all the others.
    fn lies_below(&self, low: Address, high: Address) -> bool {
        low < high
    }

    /// Forgets the stops that have been made, before another walk over the same nodes.
    fn begin_search(&mut self) {}

    /// Marks one stop of a search. A search that comes back to a node would never end, and traps.
    fn visit(&mut self, node: Address) -> Result<(), Self::Trap>;

    /// Marks the end of a step that people can stop at.
    fn step(&mut self, step: impl Narrate) -> Result<(), Self::Trap>;
}

/// Memory that can be looked at without the look being counted.
pub trait Peek {
    /// `None` if any of the word is unmapped.
    fn bits_at(&self, word: Extent) -> Option<u64>;
}

/// A simulated memory, which counts what is done to it.
pub trait Counting: Memory + Peek {
    /// For the part of a walk that a short cut has skipped.
    fn count_walk(&mut self, visits: u64, reads: u64);

    /// The start of the region that `at` is in.
    fn region_start(&self, at: Address) -> Address;
}

#[inline]
pub fn peek<W: Word>(mem: &(impl Peek + ?Sized), at: Address) -> Option<W> {
    mem.bits_at(at.extent(W::WIDTH)).map(W::from_bits)
}
