//! A list of operations in 16 bytes each, cheap to copy and to send to another thread.

use std::num::NonZeroU32;
use std::sync::Arc;

use super::{Entry, NameId, Op, SiteId};
use crate::memory::Size;

/// How many operations a full chunk holds.
pub const CHUNK: usize = 1 << 14;

/// What a stretch touches must fit in the cache.
const STRETCH: usize = 128;

const KIND_BITS: u32 = 2;
const KIND_MASK: u32 = (1 << KIND_BITS) - 1;

const ALLOC: u32 = 0;
const REALLOC: u32 = 1;
const FREE: u32 = 2;
/// `size` is an index into the chunk's `rare`.
const RARE: u32 = 3;

/// A trace may have a billion operations, so the common ones are squeezed into four words.
#[derive(Clone, Copy, Debug)]
struct Packed {
    /// The kind in the low [`KIND_BITS`], and the site above them.
    kind_and_site: u32,
    line: u32,
    name: u32,
    size: u32,
}

/// A run of operations.
#[derive(Clone, Debug, Default)]
pub struct Chunk {
    packed: Vec<Packed>,
    /// Whatever is not a plain alloc, realloc or free.
    rare: Vec<Op>,
}

impl Chunk {
    pub fn with_capacity(entries: usize) -> Self {
        Self {
            packed: Vec::with_capacity(entries),
            rare: Vec::new(),
        }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.packed.len()
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = Entry> {
        Stretch {
            chunk: self,
            packed: &self.packed,
        }
        .iter()
    }

    /// The same in short stretches, for a replay that looks ahead.
    pub fn stretches(&self) -> impl Iterator<Item = Stretch<'_>> {
        self.packed.chunks(STRETCH).map(|packed| Stretch {
            chunk: self,
            packed,
        })
    }

    #[inline(always)]
    pub fn push(&mut self, Entry { op, line, site }: Entry) {
        let small = |size: Size| size.0 <= u32::MAX.into();
        let (kind, name, size) = match op {
            Op::Alloc {
                name,
                size: Some(size),
                at: None,
            } if small(size) => (ALLOC, name.0, size.0 as u32),
            Op::Realloc {
                name,
                size,
                at: None,
            } if small(size) => (REALLOC, name.0, size.0 as u32),
            Op::Free {
                name,
                offset: Size::ZERO,
            } => (FREE, name.0, 0),
            rare => {
                self.rare.push(rare);
                (RARE, 0, self.rare.len() as u32 - 1)
            }
        };
        let kind_and_site = kind | site.map_or(0, |site| site.0.get() << KIND_BITS);
        self.packed.push(Packed {
            kind_and_site,
            line,
            name,
            size,
        });
    }

    #[inline(always)]
    fn unpack(&self, packed: &Packed) -> Entry {
        let (name, size) = (NameId(packed.name), Size(packed.size.into()));
        let op = match packed.kind_and_site & KIND_MASK {
            ALLOC => Op::alloc(name, size),
            REALLOC => Op::realloc(name, size),
            FREE => Op::free(name),
            _ => self.rare[packed.size as usize].clone(),
        };
        Entry {
            op,
            line: packed.line,
            site: NonZeroU32::new(packed.kind_and_site >> KIND_BITS).map(SiteId),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Stretch<'a> {
    chunk: &'a Chunk,
    packed: &'a [Packed],
}

impl Stretch<'_> {
    #[inline]
    pub fn iter(self) -> impl Iterator<Item = Entry> {
        // Left to itself, the compiler makes a call for each entry of a replay.
        self.packed.iter().map(
            #[inline(always)]
            move |packed| self.chunk.unpack(packed),
        )
    }

    #[inline]
    pub fn freed_names(self) -> impl Iterator<Item = NameId> + Clone {
        let frees = self
            .packed
            .iter()
            .filter(|packed| packed.kind_and_site == FREE);
        frees.map(|packed| NameId(packed.name))
    }
}

#[derive(Clone, Debug, Default)]
pub struct OpLog {
    /// All but the last are full.
    chunks: Vec<Arc<Chunk>>,
    len: u32,
}

impl OpLog {
    pub fn len(&self) -> u32 {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The entry at `index`, counted from 0: the one that follows position `index`.
    #[inline(always)]
    pub fn get(&self, index: u32) -> Entry {
        let chunk = &self.chunks[index as usize / CHUNK];
        chunk.unpack(&chunk.packed[index as usize % CHUNK])
    }

    pub fn iter(&self) -> impl Iterator<Item = Entry> {
        self.chunks.iter().flat_map(|chunk| chunk.iter())
    }

    pub fn chunks(&self) -> impl Iterator<Item = &Chunk> {
        self.chunks.iter().map(Arc::as_ref)
    }

    /// Adds a run of operations. A full chunk that follows full ones is taken without copying.
    pub fn append(&mut self, chunk: Chunk) {
        if chunk.len() != CHUNK || self.len as usize != self.chunks.len() * CHUNK {
            return self.extend(chunk.iter());
        }
        self.len += CHUNK as u32;
        self.chunks.push(Arc::new(chunk));
    }

    pub fn truncate(&mut self, len: u32) {
        self.len = self.len.min(len);
        let whole = self.len as usize / CHUNK;
        self.chunks.truncate(whole + 1);
        if let Some(last) = self.chunks.get_mut(whole) {
            Arc::make_mut(last)
                .packed
                .truncate(self.len as usize % CHUNK);
        }
    }
}

impl Extend<Entry> for OpLog {
    fn extend<I: IntoIterator<Item = Entry>>(&mut self, entries: I) {
        let mut entries = entries.into_iter().peekable();
        while entries.peek().is_some() {
            let number = self.len as usize / CHUNK;
            self.chunks.resize_with(number + 1, Arc::default);
            let chunk = Arc::make_mut(&mut self.chunks[number]);
            chunk.packed.reserve_exact(CHUNK - chunk.packed.len());
            for entry in entries.by_ref().take(CHUNK - chunk.len()) {
                chunk.push(entry);
                self.len += 1;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_survive_packing_truncation_and_sharing() {
        let entry = |n: u32| {
            let name = NameId(n);
            let ops = [
                Op::alloc(name, Size(n.into())),
                Op::free(name),
                Op::realloc(name, Size(1 << 40)),
                Op::Enter,
            ];
            Entry {
                op: ops[n as usize % 4].clone(),
                line: n,
                site: NonZeroU32::new(n % 3).map(SiteId),
            }
        };
        let total = 2 * CHUNK as u32 + 5;
        let mut log = OpLog::default();
        log.extend((0..total).map(entry));
        let copy = log.clone();
        for len in [2 * CHUNK as u32, CHUNK as u32 + 1, 0] {
            log.truncate(len);
            log.extend([entry(7)]);
            assert!(log.iter().eq((0..len).chain([7]).map(entry)));
            assert_eq!(log.get(len), entry(7));
        }
        assert!(copy.iter().eq((0..total).map(entry)));
    }
}
