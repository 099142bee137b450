//! A checked address space with repeatable addresses.
//!
//! Each region has a slot of 2^40 addresses to itself, so a shift finds an address's region and
//! everything between regions is unmapped. The system heap, which takes the fallbacks, lies above
//! them all. Clones share their bytes until one of them writes.

mod bulk;
mod places;

use std::collections::VecDeque;
use std::rc::Rc;

pub use places::Naming;

use super::sparse::SparseBytes;
use super::{Access, AccessKind, Address, Extent, Journal, Memory, Narrate, Size, Word};

const SLOT_BITS: u32 = 40;
const HEAP_START: Address = Address(1 << 63);
const HEAP_END: Address = Address(0xA << 60);
/// Mapped bytes on either side of the heap's blocks, so that a small overrun there is no crash.
const HEAP_MARGIN: Size = Size(4096);
/// A released slot is reused only after this many others, so stale pointers stay unmapped for long.
const QUARANTINE: usize = 4096;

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

/// A piece of memory obtained from the system.
#[derive(Clone, Debug)]
pub struct Region {
    pub number: u64,
    pub extent: Extent,
    held: bool,
    bytes: SparseBytes,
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

#[derive(Clone, Debug)]
pub struct Sandbox {
    naming: Naming,
    units: Option<(Size, Size)>,
    slots: Vec<Rc<Region>>,
    released_slots: VecDeque<usize>,
    newest_slot: usize,
    /// Ends after the newest fallback: the heap never reuses an address.
    heap: Rc<Region>,
    tally: Tally,
    /// Brent's cycle test: the node to compare with, and the stops made in this search.
    search: (Address, u64),
    journal: Option<Box<Journal>>,
    /// Bytes under watch, and the number of writes that have touched them.
    tripwire: (Extent, u64),
}

#[inline]
fn slot_of(at: Address) -> usize {
    ((at.0 >> SLOT_BITS) as usize).wrapping_sub(1)
}

impl Sandbox {
    /// The largest region that the system grants.
    pub const LARGEST_REGION: Size = Size(1 << SLOT_BITS);

    pub fn new(naming: Naming) -> Self {
        let extent = HEAP_START.extent(HEAP_MARGIN * 2);
        Self {
            naming,
            units: None,
            slots: Vec::new(),
            released_slots: VecDeque::new(),
            newest_slot: 0,
            heap: Rc::new(Region {
                number: 0,
                extent,
                held: true,
                bytes: SparseBytes::default(),
            }),
            tally: Tally::default(),
            search: (Address::NULL, 0),
            journal: None,
            tripwire: Default::default(),
        }
    }

    #[inline]
    pub fn tally(&self) -> &Tally {
        &self.tally
    }

    /// Whether an address belongs to the system heap rather than to a pool.
    #[inline]
    pub fn is_heap(at: Address) -> bool {
        (HEAP_START..HEAP_END).contains(&at)
    }

    /// The held region that contains `at`.
    #[inline]
    pub fn region(&self, at: Address) -> Option<&Region> {
        self.slots
            .get(slot_of(at))
            .map(Rc::as_ref)
            .filter(|region| region.held && region.extent.contains(at))
    }

    /// The held regions, in the order obtained.
    pub fn regions(&self) -> Vec<&Region> {
        let mut regions: Vec<_> = self
            .slots
            .iter()
            .map(Rc::as_ref)
            .filter(|region| region.held)
            .collect();
        regions.sort_by_key(|region| region.number);
        regions
    }

    #[inline]
    fn mapping(&self, at: Address) -> Option<&Region> {
        self.region(at)
            .or_else(|| self.heap.extent.contains(at).then_some(&*self.heap))
    }

    /// The bytes behind an address that `mapping` has accepted.
    #[inline]
    fn bytes_mut(&mut self, at: Address) -> &mut SparseBytes {
        &mut Rc::make_mut(self.slots.get_mut(slot_of(at)).unwrap_or(&mut self.heap)).bytes
    }

    /// Reads a word without counting or logging it; `None` if any of it is unmapped.
    #[inline]
    pub fn peek_bits(&self, word: Extent) -> Option<u64> {
        let region = self
            .mapping(word.start)
            .filter(|region| word.end() <= region.extent.end())?;
        Some(region.bytes.word(
            (word.start - region.extent.start).0,
            word.len.0.min(8) as usize,
        ))
    }

    #[inline]
    pub fn peek<W: Word>(&self, at: Address) -> Option<W> {
        self.peek_bits(at.extent(W::WIDTH)).map(W::from_bits)
    }

    /// Starts a new search for the purposes of `visit`.
    #[inline]
    pub fn begin_search(&mut self) {
        self.search = (Address::NULL, 0);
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

    /// Counts the writes to `extent` from now on.
    pub fn set_tripwire(&mut self, extent: Extent) {
        self.tripwire = (extent, 0);
    }

    pub fn tripwire_hits(&self) -> u64 {
        self.tripwire.1
    }

    /// The bytes of real memory that a clone made now would keep alive by itself.
    pub fn unshared_bytes(&self) -> usize {
        let own = self
            .slots
            .iter()
            .chain([&self.heap])
            .filter(|region| Rc::strong_count(region) == 1);
        let tables = (self.slots.len() + self.released_slots.len()) * size_of::<usize>();
        tables
            + own
                .map(|region| size_of::<Region>() + region.bytes.unshared_bytes())
                .sum::<usize>()
    }

    #[inline]
    fn log(&mut self, access: Access) {
        if access.kind == AccessKind::Write && !self.tripwire.0.is_empty() {
            self.tripwire.1 += u64::from(self.tripwire.0.intersects(access.extent));
        }
        if let Some(journal) = &mut self.journal {
            journal.access(access);
        }
    }

    #[cold]
    fn log_step(&mut self, step: impl Narrate) -> Result<(), Trap> {
        let Some(mut journal) = self.journal.take() else {
            return Ok(());
        };
        let pause = journal.close_step(|| step.tell(self));
        self.journal = Some(journal);
        if pause { Err(Trap::Paused) } else { Ok(()) }
    }

    fn release_slot(&mut self, slot: usize) {
        let Region { number, extent, .. } = *self.slots[slot];
        self.slots[slot] = Rc::new(Region {
            number,
            extent,
            held: false,
            bytes: SparseBytes::default(),
        });
        self.released_slots.push_back(slot);
        self.tally.released += 1;
        self.tally.reserved -= extent.len;
    }
}

impl Memory for Sandbox {
    type Trap = Trap;

    fn obtain(&mut self, size: Size, _align: Size) -> Option<Address> {
        if size > Self::LARGEST_REGION {
            return None;
        }
        let reused =
            (self.released_slots.len() > QUARANTINE).then(|| self.released_slots.pop_front());
        let slot = reused.flatten().unwrap_or(self.slots.len());
        let base =
            Some(Address((slot as u64 + 1) << SLOT_BITS)).filter(|&base| base < HEAP_START)?;
        let (number, extent) = (self.tally.obtained, base.extent(size));
        let region = Rc::new(Region {
            number,
            extent,
            held: true,
            bytes: SparseBytes::default(),
        });
        match self.slots.get_mut(slot) {
            Some(old) => *old = region,
            None => self.slots.push(region),
        }
        self.newest_slot = slot;
        self.tally.obtained += 1;
        self.tally.reserved += size;
        Some(base)
    }

    fn release(&mut self, base: Address) -> Result<(), Trap> {
        self.region(base)
            .filter(|region| region.extent.start == base)
            .ok_or(Trap::BadRelease(base))?;
        self.release_slot(slot_of(base));
        Ok(())
    }

    fn release_all(&mut self) {
        // Slots are taken in turn, so the held ones mostly lie just before the newest.
        for slot in (self.newest_slot + 1..self.slots.len())
            .chain(0..=self.newest_slot)
            .rev()
        {
            if self.tally.regions() == 0 {
                break;
            }
            if self.slots[slot].held {
                self.release_slot(slot);
            }
        }
    }

    #[inline]
    fn load<W: Word>(&mut self, at: Address) -> Result<W, Trap> {
        let extent = at.extent(W::WIDTH);
        let bits = self
            .peek_bits(extent)
            .ok_or(Trap::Unmapped(AccessKind::Read, at))?;
        self.tally.reads += 1;
        self.log(Access {
            kind: AccessKind::Read,
            extent,
            old: bits,
            new: bits,
        });
        Ok(W::from_bits(bits))
    }

    #[inline]
    fn store<W: Word>(&mut self, at: Address, value: W) -> Result<(), Trap> {
        let extent = at.extent(W::WIDTH);
        let region = self
            .mapping(at)
            .filter(|region| extent.end() <= region.extent.end());
        let offset = at
            - region
                .ok_or(Trap::Unmapped(AccessKind::Write, at))?
                .extent
                .start;
        let old = if self.journal.is_some() {
            self.peek_bits(extent).unwrap_or(0)
        } else {
            0
        };
        self.bytes_mut(at)
            .set_word(offset.0, W::WIDTH.0 as usize, value.bits());
        self.tally.writes += 1;
        self.log(Access {
            kind: AccessKind::Write,
            extent,
            old,
            new: value.bits(),
        });
        Ok(())
    }

    #[inline]
    fn visit(&mut self, node: Address) -> Result<(), Trap> {
        let (landmark, stops) = &mut self.search;
        if node == *landmark {
            return Err(Trap::Loop(node));
        }
        *stops += 1;
        if stops.is_power_of_two() {
            *landmark = node;
        }
        self.tally.visits += 1;
        Ok(())
    }

    #[inline]
    fn step(&mut self, step: impl Narrate) -> Result<(), Trap> {
        if self.journal.is_some() {
            self.log_step(step)
        } else {
            Ok(())
        }
    }
}
