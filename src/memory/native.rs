//! Real memory, from the global allocator.

use std::alloc::{self, Layout};
use std::convert::Infallible;
use std::ptr;

use rustc_hash::FxHashMap;

use super::address::{Address, Size};
use super::interface::{Memory, Narrate};
use super::word::Word;

const LARGEST_RESIDENT: usize = 64 << 10;

/// One small region stays out of the table, and is kept when released. A pool that is filled and
/// reset over and over then needs neither the table nor the global allocator.
#[derive(Clone, Copy, Debug)]
struct Resident {
    base: Address,
    layout: Layout,
    /// Whether it has been released, and waits for a request of the same layout.
    is_idle: bool,
}

/// Unchecked memory. It owns its regions, and gives back those that remain when dropped.
#[derive(Debug)]
pub struct Native {
    regions: FxHashMap<Address, Layout>,
    resident: Option<Resident>,
    reserved: usize,
}

impl Native {
    /// # Safety
    ///
    /// Loads and stores are not checked. The value may serve one allocator only, which must be
    /// asked to free nothing but its own live blocks, and whose blocks must not be overrun.
    pub unsafe fn new() -> Self {
        Self {
            regions: FxHashMap::default(),
            resident: None,
            reserved: 0,
        }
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

    #[inline(never)]
    fn allocate(&mut self, layout: Layout) -> Option<Address> {
        self.regions.try_reserve(1).ok()?;
        // SAFETY: `obtain` makes the layout's size at least 1.
        let base = Self::address(unsafe { alloc::alloc(layout) });
        if base.is_null() {
            return None;
        }
        if self.resident.is_none() && layout.size() <= LARGEST_RESIDENT {
            self.resident = Some(Resident {
                base,
                layout,
                is_idle: false,
            });
        } else {
            self.regions.insert(base, layout);
        }
        Some(base)
    }

    #[inline(never)]
    fn deallocate(&mut self, base: Address) {
        if let Some(layout) = self.regions.remove(&base) {
            self.reserved -= layout.size();
            // SAFETY: `allocate` made this base with this layout, and it has left the table.
            unsafe { alloc::dealloc(Self::pointer(base), layout) };
        }
    }

    #[inline(never)]
    fn empty_table(&mut self) {
        for (base, layout) in self.regions.drain() {
            // SAFETY: `allocate` made this base with this layout, and it has left the table.
            unsafe { alloc::dealloc(Self::pointer(base), layout) };
        }
    }

    #[cfg(test)]
    pub fn regions(&self) -> Vec<super::Extent> {
        let mut held = self.regions.clone();
        if let Some(resident) = self.resident
            && !resident.is_idle
        {
            held.insert(resident.base, resident.layout);
        }
        held.into_iter()
            .map(|(base, layout)| base.extent(Size(layout.size() as u64)))
            .collect()
    }
}

impl Memory for Native {
    type Trap = Infallible;

    #[inline]
    fn obtain(&mut self, size: Size, align: Size) -> Option<Address> {
        let size = usize::try_from(size.at_least_one().0).ok()?;
        let layout = Layout::from_size_align(size, usize::try_from(align.0).ok()?).ok()?;
        let base = match &mut self.resident {
            Some(resident) if resident.is_idle && resident.layout == layout => {
                resident.is_idle = false;
                resident.base
            }
            _ => self.allocate(layout)?,
        };
        self.reserved += size;
        Some(base)
    }

    #[inline]
    fn release(&mut self, base: Address) -> Result<(), Infallible> {
        if let Some(resident) = &mut self.resident
            && resident.base == base
        {
            resident.is_idle = true;
            self.reserved -= resident.layout.size();
        } else {
            self.deallocate(base);
        }
        Ok(())
    }

    #[inline]
    fn release_all(&mut self) {
        self.reserved = 0;
        if let Some(resident) = &mut self.resident {
            resident.is_idle = true;
        }
        if !self.regions.is_empty() {
            self.empty_table();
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
        self.empty_table();
        if let Some(Resident { base, layout, .. }) = self.resident {
            // SAFETY: `allocate` made it, and nothing else frees it.
            unsafe { alloc::dealloc(Self::pointer(base), layout) };
        }
    }
}
