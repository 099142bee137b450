//! What the program does, rather than its allocator: ranges of bytes, and calls to the system heap.
//! None of it counts as the allocator's work.

use std::ops::Range;
use std::rc::Rc;

use super::{HEAP_END, HEAP_MARGIN, Sandbox, SparseBytes, Trap};
use crate::memory::{Access, AccessKind, Address, Extent, Size};

impl Sandbox {
    /// The mapped bytes at the start of `extent`, without counting or logging them.
    pub fn peek_bytes(&self, extent: Extent) -> Vec<u8> {
        let Some((bytes, range)) = self.mapped_prefix(extent) else {
            return Vec::new();
        };
        let mut out = vec![0; (range.end - range.start) as usize];
        bytes.read(range.start, &mut out);
        out
    }

    pub fn read(&mut self, extent: Extent) -> Result<(), Trap> {
        self.access(AccessKind::Read, extent, |_, _| {})
    }

    pub fn fill(&mut self, extent: Extent, byte: u8) -> Result<(), Trap> {
        self.access(AccessKind::Write, extent, |mem, range| {
            mem.bytes_mut(extent.start).fill(range, byte)
        })
    }

    pub fn write(&mut self, at: Address, bytes: &[u8]) -> Result<(), Trap> {
        self.access(
            AccessKind::Write,
            at.extent(Size(bytes.len() as u64)),
            |mem, range| {
                mem.bytes_mut(at)
                    .write(range.start, &bytes[..(range.end - range.start) as usize]);
            },
        )
    }

    pub fn copy(&mut self, from: Extent, to: Address) -> Result<(), Trap> {
        self.read(from)?;
        let Some((bytes, source)) = self.mapped_prefix(from) else {
            return Ok(());
        };
        let excerpt = bytes.excerpt(source.clone());
        self.access(AccessKind::Write, to.extent(from.len), |mem, range| {
            let source = source.start..source.start + (range.end - range.start);
            mem.bytes_mut(to).paste(range.start, &excerpt, source);
        })
    }

    /// Takes a block from the system heap, 16 bytes after the one before.
    #[inline]
    pub fn heap_alloc(&mut self, size: Size) -> Option<Address> {
        let block = self.heap.extent.end() - HEAP_MARGIN;
        let taken = size.align_up(Size(16)) + Size(16);
        if size > Self::LARGEST_REGION || block + taken + HEAP_MARGIN > HEAP_END {
            return None;
        }
        Rc::make_mut(&mut self.heap).extent.len += taken;
        Some(block)
    }

    /// Forgets a heap block's bytes. It stays mapped, as it mostly would in C.
    #[inline]
    pub fn heap_free(&mut self, block: Extent) {
        if !self.heap.bytes.is_blank()
            && Self::is_heap(block.start)
            && let Some((_, range)) = self.mapped_prefix(block)
        {
            self.bytes_mut(block.start).fill(range, 0);
        }
    }

    fn mapped_prefix(&self, extent: Extent) -> Option<(&SparseBytes, Range<u64>)> {
        let region = self.mapping(extent.start)?;
        let offset = (extent.start - region.extent.start).0;
        Some((
            &region.bytes,
            offset..offset + extent.clip(region.extent).len.0,
        ))
    }

    /// Applies `act` up to the first unmapped byte, and traps if there is one.
    fn access(
        &mut self,
        kind: AccessKind,
        extent: Extent,
        act: impl FnOnce(&mut Self, Range<u64>),
    ) -> Result<(), Trap> {
        if extent.is_empty() {
            return Ok(());
        }
        let (_, range) = self
            .mapped_prefix(extent)
            .ok_or(Trap::Unmapped(kind, extent.start))?;
        let done = extent.start.extent(Size(range.end - range.start));
        let old = self.peek_bits(done).unwrap_or(0);
        act(self, range);
        self.log(Access {
            kind,
            extent: done,
            old,
            new: self.peek_bits(done).unwrap_or(0),
        });
        if done == extent {
            Ok(())
        } else {
            Err(Trap::Unmapped(kind, done.end()))
        }
    }
}
