//! Real memory, from the global allocator.

use std::alloc::{self, Layout};
use std::convert::Infallible;
use std::ptr;

use rustc_hash::FxHashMap;

use super::{Address, Memory, Narrate, Size, Word};

/// Unchecked memory. It owns its regions, and gives back those that remain when dropped.
#[derive(Debug)]
pub struct Native {
    regions: FxHashMap<Address, Layout>,
    reserved: usize,
}

impl Native {
    /// # Safety
    ///
    /// Loads and stores are not checked. The value may serve one allocator only, which must be
    /// asked to free nothing but its own live blocks, and whose blocks must not be overrun.
    pub unsafe fn new() -> Self {
        Self { regions: FxHashMap::default(), reserved: 0 }
    }

    /// The sum of the sizes of the regions held.
    pub fn reserved(&self) -> usize {
        self.reserved
    }

    #[inline]
    pub fn pointer<T>(at: Address) -> *mut T {
        ptr::with_exposed_provenance_mut(at.0 as usize)
    }

    #[inline]
    pub fn address<T>(pointer: *mut T) -> Address {
        Address(pointer.expose_provenance() as u64)
    }

    #[cfg(test)]
    pub fn regions(&self) -> impl Iterator<Item = super::Extent> {
        self.regions.iter().map(|(base, layout)| base.extent(Size(layout.size() as u64)))
    }
}

impl Memory for Native {
    type Trap = Infallible;

    fn obtain(&mut self, size: Size, align: Size) -> Option<Address> {
        let size = usize::try_from(size.at_least_one().0).ok()?;
        let layout = Layout::from_size_align(size, usize::try_from(align.0).ok()?).ok()?;
        self.regions.try_reserve(1).ok()?;
        // SAFETY: the layout's size is at least 1.
        let base = Self::address(unsafe { alloc::alloc(layout) });
        if base.is_null() {
            return None;
        }
        self.regions.insert(base, layout);
        self.reserved += size;
        Some(base)
    }

    fn release(&mut self, base: Address) -> Result<(), Infallible> {
        if let Some(layout) = self.regions.remove(&base) {
            self.reserved -= layout.size();
            // SAFETY: `obtain` allocated this base with this layout, and it has left the table.
            unsafe { alloc::dealloc(Self::pointer(base), layout) };
        }
        Ok(())
    }

    fn release_all(&mut self) {
        self.reserved = 0;
        for (base, layout) in self.regions.drain() {
            // SAFETY: as in `release`.
            unsafe { alloc::dealloc(Self::pointer(base), layout) };
        }
    }

    #[inline(always)]
    fn load<W: Word>(&mut self, at: Address) -> Result<W, Infallible> {
        // SAFETY: by the contract of `new` the allocator's bookkeeping is whole, so it loads only
        // words that it stored in its own regions.
        Ok(unsafe { Self::pointer::<W>(at).read_unaligned() })
    }

    #[inline(always)]
    fn store<W: Word>(&mut self, at: Address, value: W) -> Result<(), Infallible> {
        // SAFETY: likewise it stores only in its own regions, outside every live block.
        unsafe { Self::pointer::<W>(at).write_unaligned(value) };
        Ok(())
    }

    #[inline(always)]
    fn visit(&mut self, _node: Address) -> Result<(), Infallible> {
        Ok(())
    }

    #[inline(always)]
    fn step(&mut self, _step: impl Narrate) -> Result<(), Infallible> {
        Ok(())
    }
}

impl Drop for Native {
    fn drop(&mut self) {
        self.release_all();
    }
}
