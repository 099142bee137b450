//! Which addresses are mapped, and what they hold. Clones share their bytes until one writes.

mod contents;
mod page;
mod pinned;
mod pinning;
mod places;
mod region;
mod slots;
mod sparse;

use std::ops::Range;
use std::rc::Rc;

pub use contents::Contents;
pub use region::{Naming, Region, RegionName};

use super::address::{Address, Extent, Size};
use super::word::Word;
use contents::WORD_BYTES;
use pinned::Pinned;
use slots::{SLOT_SIZE, SLOTS_END, Slots};
use sparse::SparseBytes;

/// The system heap, which takes the fallbacks, lies above every region.
const HEAP_START: Address = SLOTS_END;
const HEAP_END: Address = Address(0xA << 60);
/// Mapped bytes on either side of the heap's blocks, so that a small overrun there is no crash.
const HEAP_MARGIN: Size = Size(4096);
/// The alignment of the heap's blocks, and the gap between two of them.
const HEAP_GRAIN: Size = Size(16);

/// An allocator's regions are all in slots or all pinned, so the two kinds never meet.
#[derive(Clone, Debug)]
pub struct AddressSpace {
    naming: Naming,
    /// The offset of every region's first unit, and the distance between units.
    units: Option<(Size, Size)>,
    slots: Slots,
    pinned: Pinned,
    /// The variables of real code. They are mapped, but are no regions.
    globals: Pinned,
    /// Ends after the newest fallback: the heap never reuses an address.
    heap: Rc<Region>,
}

impl AddressSpace {
    /// The largest region that the system grants.
    pub const LARGEST_REGION: Size = SLOT_SIZE;

    /// An address on the system heap, for a fallback whose place does not matter.
    pub const HEAP_ADDRESS: Address = HEAP_START;

    pub(super) fn new(naming: Naming) -> Self {
        Self {
            naming,
            units: None,
            slots: Slots::default(),
            pinned: Pinned::default(),
            globals: Pinned::default(),
            heap: Rc::new(Region::new(0, HEAP_START.extent(HEAP_MARGIN * 2))),
        }
    }

    /// Whether an address belongs to the system heap rather than to a pool.
    #[inline]
    pub fn is_heap(at: Address) -> bool {
        (HEAP_START..HEAP_END).contains(&at)
    }

    /// The held region that contains `at`.
    #[inline]
    pub fn region(&self, at: Address) -> Option<&Region> {
        match self.slots.near(at) {
            Some(region) if region.is_held && region.extent.contains(at) => Some(region),
            Some(_) => None,
            None => self.pinned.holding(at),
        }
    }

    /// The region that `at` is in or near, even if it has been released.
    pub fn region_near(&self, at: Address) -> Option<&Region> {
        self.slots.near(at).or_else(|| self.pinned.near(at))
    }

    /// The start of the region that `at` is in or near, or null.
    pub fn base_of(&self, at: Address) -> Address {
        self.region_near(at)
            .map_or(Address::NULL, |region| region.extent.start)
    }

    /// The held regions, in the order obtained.
    pub fn regions(&self) -> Vec<&Region> {
        let all = self.slots.all().chain(self.pinned.all()).map(Rc::as_ref);
        let mut regions: Vec<&Region> = all.filter(|region| region.is_held).collect();
        regions.sort_by_key(|region| region.number);
        regions
    }

    /// Reads a word without counting or logging it; `None` if any of it is unmapped.
    #[inline]
    pub fn peek_bits(&self, word: Extent) -> Option<u64> {
        let region = self.mapping(word.start)?;
        if word.end() > region.extent.end() {
            return None;
        }
        let offset = word.start - region.extent.start;
        let width = word.len.0.min(WORD_BYTES as u64) as usize;
        Some(region.bytes.word(offset.0, width))
    }

    #[inline]
    pub fn peek<W: Word>(&self, at: Address) -> Option<W> {
        self.peek_bits(at.extent(W::WIDTH)).map(W::from_bits)
    }

    /// The mapped bytes at the start of `extent`, without counting or logging them.
    pub fn peek_bytes(&self, extent: Extent) -> Vec<u8> {
        let Some((bytes, range)) = self.mapped_range(extent) else {
            return Vec::new();
        };
        let mut out = vec![0; (range.end - range.start) as usize];
        bytes.read(range.start, &mut out);
        out
    }

    /// The same bytes, however many, without copying them.
    pub fn contents(&self, extent: Extent) -> Contents {
        match self.mapped_range(extent) {
            Some((bytes, range)) if !range.is_empty() => Contents::of(bytes, range),
            _ => Contents::default(),
        }
    }

    /// The parts of `extent` that may hold something other than zeros.
    pub fn written_parts(&self, extent: Extent) -> Vec<Extent> {
        let Some((bytes, range)) = self.mapped_range(extent) else {
            return Vec::new();
        };
        let parts = bytes.stored_parts(range.clone());
        parts
            .map(|part| {
                (extent.start + Size(part.start - range.start)).extent(Size(part.end - part.start))
            })
            .collect()
    }

    /// The bytes of `extent` up to the first that is unmapped.
    #[inline]
    pub fn mapped_prefix(&self, extent: Extent) -> Extent {
        match self.mapping(extent.start) {
            Some(region) => extent.clip(region.extent),
            None => extent.start.extent(Size::ZERO),
        }
    }

    /// The bytes of real memory that a clone made now would keep alive by itself.
    pub fn unshared_bytes(&self) -> usize {
        let mut bytes = self.slots.weight() + self.pinned.weight() + self.globals.weight();
        let pinned = self.pinned.all().chain(self.globals.all());
        for region in self.slots.all().chain(pinned).chain([&self.heap]) {
            if Rc::strong_count(region) == 1 {
                bytes += size_of::<Region>() + region.bytes.unshared_bytes();
            }
        }
        bytes
    }

    #[inline]
    fn mapping(&self, at: Address) -> Option<&Region> {
        if self.heap.extent.contains(at) {
            return Some(&self.heap);
        }
        self.region(at).or_else(|| self.globals.holding(at))
    }

    fn mapped_range(&self, extent: Extent) -> Option<(&SparseBytes, Range<u64>)> {
        let region = self.mapping(extent.start)?;
        let offset = (extent.start - region.extent.start).0;
        Some((
            &region.bytes,
            offset..offset + extent.clip(region.extent).len.0,
        ))
    }
}

/// Changes, which only the sandbox makes. It has checked that the bytes are mapped.
impl AddressSpace {
    /// The bytes behind an address, and its offset in them.
    #[inline]
    fn bytes_mut(&mut self, at: Address) -> (&mut SparseBytes, u64) {
        let shared = match self.slots.near_mut(at) {
            Some(region) => region,
            None => self
                .pinned
                .holding_mut(at)
                .or_else(|| self.globals.holding_mut(at))
                .unwrap_or(&mut self.heap),
        };
        let region = Rc::make_mut(shared);
        (&mut region.bytes, (at - region.extent.start).0)
    }

    #[inline]
    pub(super) fn set_word(&mut self, word: Extent, bits: u64) {
        let (bytes, offset) = self.bytes_mut(word.start);
        bytes.set_word(offset, word.len.0 as usize, bits);
    }

    pub(super) fn set_bytes(&mut self, at: Address, new: &[u8]) {
        let (bytes, offset) = self.bytes_mut(at);
        bytes.write(offset, new);
    }

    pub(super) fn set_all(&mut self, extent: Extent, byte: u8) {
        let (bytes, offset) = self.bytes_mut(extent.start);
        bytes.fill(offset..offset + extent.len.0, byte);
    }

    pub(super) fn set_contents(&mut self, extent: Extent, contents: &Contents) {
        let (bytes, offset) = self.bytes_mut(extent.start);
        contents.paste_into(bytes, offset, extent.len.0);
    }

    pub(super) fn set_units(&mut self, first: Size, stride: Size) {
        self.units = Some((first, stride));
    }

    pub(super) fn add_in_slot(&mut self, number: u64, size: Size) -> Option<Address> {
        self.slots.obtain(number, size)
    }

    /// `base` is the start of a held region.
    pub(super) fn remove(&mut self, base: Address) {
        match self.slots.near(base) {
            Some(_) => self.slots.release(base),
            None => self.pinned.release(base),
        }
    }

    /// The starts of the held regions, the newest in a slot first.
    pub(super) fn bases(&self) -> Vec<Address> {
        let mut bases = self.slots.held();
        bases.extend(self.pinned.all().map(|region| region.extent.start));
        bases
    }

    /// Takes a block from the system heap, a little after the one before.
    #[inline]
    pub(super) fn add_to_heap(&mut self, size: Size) -> Option<Address> {
        let block = self.heap.extent.end() - HEAP_MARGIN;
        let taken = size.align_up(HEAP_GRAIN) + HEAP_GRAIN;
        if size > Self::LARGEST_REGION || block + taken + HEAP_MARGIN > HEAP_END {
            return None;
        }
        Rc::make_mut(&mut self.heap).extent.len += taken;
        Some(block)
    }

    /// Forgets a heap block's bytes. It stays mapped, as it mostly would in C.
    #[inline]
    pub(super) fn clear_in_heap(&mut self, block: Extent) {
        if !self.heap.bytes.is_blank() && self.heap.extent.contains(block.start) {
            self.set_all(block.clip(self.heap.extent), 0);
        }
    }
}
