//! Accesses of any length, and calls to the system heap. None counts as the allocator's work.
//!
//! Each access goes as far as the first unmapped byte, and traps if there is one.

use super::{Sandbox, Trap};
use crate::memory::address::{Address, Extent, Size};
use crate::memory::journal::{AccessKind, CodeAddress};
use crate::memory::space::{AddressSpace, Contents};

impl Sandbox {
    pub fn read(&mut self, extent: Extent) -> Result<(), Trap> {
        self.access(AccessKind::Read, extent, None, |_, _| {})
    }

    pub fn fill(&mut self, extent: Extent, byte: u8) -> Result<(), Trap> {
        self.access(AccessKind::Write, extent, None, |space, mapped| {
            space.set_all(mapped, byte)
        })
    }

    pub fn write(&mut self, at: Address, bytes: &[u8]) -> Result<(), Trap> {
        self.write_from(None, at, bytes)
    }

    pub fn copy(&mut self, from: Extent, to: Address) -> Result<(), Trap> {
        self.read(from)?;
        self.paste(to.extent(from.len), &self.contents(from))
    }

    pub fn paste(&mut self, to: Extent, contents: &Contents) -> Result<(), Trap> {
        self.access(AccessKind::Write, to, None, |space, mapped| {
            space.set_contents(mapped, contents);
        })
    }

    #[inline]
    pub fn heap_alloc(&mut self, size: Size) -> Option<Address> {
        self.space.add_to_heap(size)
    }

    #[inline]
    pub fn heap_free(&mut self, block: Extent) {
        self.space.clear_in_heap(block);
    }

    pub(super) fn write_from(
        &mut self,
        source: Option<CodeAddress>,
        at: Address,
        bytes: &[u8],
    ) -> Result<(), Trap> {
        let extent = at.extent(Size(bytes.len() as u64));
        self.access(AccessKind::Write, extent, source, |space, mapped| {
            space.set_bytes(at, &bytes[..mapped.len.0 as usize]);
        })
    }

    pub(super) fn access(
        &mut self,
        kind: AccessKind,
        extent: Extent,
        source: Option<CodeAddress>,
        change: impl FnOnce(&mut AddressSpace, Extent),
    ) -> Result<(), Trap> {
        let mapped = self.mapped_prefix(extent);
        if !mapped.is_empty() {
            self.perform(kind, mapped, source, |space| change(space, mapped));
        }
        if mapped.len < extent.len {
            return Err(Trap::Unmapped(kind, mapped.end()));
        }
        Ok(())
    }
}
