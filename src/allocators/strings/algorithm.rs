//! Strings are packed into the current chunk, whose header leads back to the one before.

use rustc_hash::FxHashMap;

use super::steps;
use crate::allocators::{Allocator, Freed, Object, Placement, REGION_ALIGN};
use crate::memory::{Address, Memory, Size};

// A chunk's header.
pub const M_PHDR_PREV: Size = Size(0);
pub const M_CB: Size = Size(8);
pub const HEADER: Size = Size(16);

pub const WCHAR: Size = Size(2);
/// A larger request gets no new chunk.
const LARGEST_REQUEST: Size = Size(2 << 20);

#[derive(Clone, Debug)]
pub struct StringChunks {
    /// `m_pchNext`; never above `limit`.
    pub(super) next: Address,
    /// `m_pchLimit`.
    pub(super) limit: Address,
    /// `m_phdrCur`.
    pub(super) current: Address,
    /// `m_dwGranularity`, of which every chunk's size is a multiple.
    pub(super) granularity: Size,
    /// Where the filling of each older chunk stopped. Only the picture needs it.
    pub(super) stopped_at: FxHashMap<Address, Address>,
}

impl Allocator for StringChunks {
    #[inline]
    fn alloc<M: Memory>(&mut self, mem: &mut M, asked: Size) -> Result<Placement, M::Trap> {
        let size = asked.at_least_one().align_up(WCHAR);
        mem.step(steps::measured(asked, size, self.left()))?;
        if size > self.left() && !self.add_chunk(mem, size)? {
            return Ok(Placement::Refused);
        }
        let p = self.next;
        self.next = p + size;
        mem.step(steps::bumped(size, self.next, self.left()))?;
        Ok(Placement::Pool(p))
    }

    #[inline]
    fn free<M: Memory>(&mut self, mem: &mut M, object: Object) -> Result<Freed, M::Trap> {
        mem.step(steps::ignored(object.size))?;
        Ok(Freed::Pool)
    }

    #[inline]
    fn reset<M: Memory>(&mut self, mem: &mut M) -> Result<(), M::Trap> {
        self.next = Address::NULL;
        self.limit = Address::NULL;
        self.stopped_at.clear();
        while !self.current.is_null() {
            let chunk = self.current;
            mem.visit(chunk)?;
            let previous: Address = mem.load(chunk + M_PHDR_PREV)?;
            let size: Size = mem.load(chunk + M_CB)?;
            mem.step(steps::header_read(chunk, previous))?;

            mem.release(chunk)?;
            self.current = previous;
            mem.step(steps::released(chunk, size))?;
        }
        mem.step(steps::emptied())
    }
}

impl StringChunks {
    pub(super) fn new(granularity: Size) -> Self {
        Self {
            next: Address::NULL,
            limit: Address::NULL,
            current: Address::NULL,
            granularity,
            stopped_at: FxHashMap::default(),
        }
    }

    /// Moves on to a chunk with room for `size`; `false` if there can be none.
    #[cold]
    fn add_chunk<M: Memory>(&mut self, mem: &mut M, size: Size) -> Result<bool, M::Trap> {
        if size > LARGEST_REQUEST {
            mem.step(steps::too_large(size))?;
            return Ok(false);
        }

        let bytes = (HEADER + size).round_up(self.granularity);
        let Some(chunk) = mem.obtain(bytes, REGION_ALIGN) else {
            mem.step(steps::refused())?;
            return Ok(false);
        };
        let previous = self.current;
        mem.store(chunk + M_PHDR_PREV, previous)?;
        mem.store(chunk + M_CB, bytes)?;
        mem.step(steps::obtained(chunk, bytes, previous))?;

        let tail = self.left();
        if M::IS_DRAWN && !previous.is_null() {
            self.stopped_at.insert(previous, self.next);
        }
        self.current = chunk;
        self.next = chunk + HEADER;
        self.limit = chunk + bytes;
        mem.step(steps::switched(chunk, previous, tail))?;
        Ok(true)
    }

    /// What remains of the current chunk.
    #[inline]
    pub(super) fn left(&self) -> Size {
        self.limit - self.next
    }
}
