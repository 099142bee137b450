//! The memory of real code, which lies where that code's process had it.

use std::rc::Rc;

use super::region::{Region, RegionName};
use super::{AddressSpace, HEAP_START};
use crate::memory::address::{Address, Extent, Size};

impl AddressSpace {
    /// The one heap of an allocator that has one.
    pub fn home(&self) -> Option<Extent> {
        let home = self
            .pinned
            .all()
            .find(|region| region.name == RegionName::Home)?;
        Some(home.extent)
    }

    /// The variable that holds `at`, unless that has become a region.
    pub fn global(&self, at: Address) -> Option<Extent> {
        Some(self.globals.holding(at)?.extent)
    }

    /// Whether an address is in a variable, or in or just past a region that is or was held.
    pub fn is_known(&self, at: Address) -> bool {
        self.pinned.near(at).is_some() || self.globals.holding(at).is_some()
    }

    fn is_vacant(&self, extent: Extent) -> bool {
        extent.end() <= HEAP_START
            && self.slots.all().next().is_none()
            && self.pinned.is_vacant(extent)
            && self.globals.is_vacant(extent)
    }

    /// Each of these says whether the addresses were free for it.
    pub(in crate::memory) fn add_pinned(
        &mut self,
        number: u64,
        extent: Extent,
        name: RegionName,
        counted: Size,
    ) -> bool {
        let fits = !extent.is_empty() && self.is_vacant(extent);
        if fits {
            self.pinned.insert(Region {
                name,
                counted,
                ..Region::new(number, extent)
            });
        }
        fits
    }

    pub(in crate::memory) fn add_global(&mut self, extent: Extent, name: &str) -> bool {
        let fits = !extent.is_empty() && self.is_vacant(extent);
        if fits {
            let name = RegionName::Variable(name.into());
            self.globals.insert(Region {
                name,
                ..Region::new(0, extent)
            });
        }
        fits
    }

    pub(in crate::memory) fn remove_global(&mut self, start: Address) {
        self.globals.take(start);
    }

    /// `old` is a pinned region. Bytes that are cut off are forgotten.
    pub(in crate::memory) fn resize_pinned(&mut self, old: Extent, len: Size) -> bool {
        if len > old.len && !self.is_vacant(old.end().extent(len - old.len)) {
            return false;
        }
        let Some(region) = self.pinned.holding_mut(old.start) else {
            return false;
        };
        let region = Rc::make_mut(region);
        region.bytes.fill(len.min(old.len).0..old.len.0, 0);
        region.extent.len = len;
        region.counted = len;
        true
    }

    /// Makes the variable at `base` a region, of which nothing counts as used yet.
    pub(in crate::memory) fn promote(&mut self, base: Address, number: u64) {
        if let Some(global) = self.globals.take(base) {
            self.pinned.insert(Region {
                number,
                counted: Size::ZERO,
                ..global
            });
        }
    }

    /// Counts a region as used up to the end of `object`, and returns how much more that is.
    pub(in crate::memory) fn count_up_to(&mut self, object: Extent) -> Size {
        let Some(region) = self.pinned.holding_mut(object.start) else {
            return Size::ZERO;
        };
        let used = (object.end() - region.extent.start).min(region.extent.len);
        let more = used.saturating_sub(region.counted);
        if more > Size::ZERO {
            Rc::make_mut(region).counted = used;
        }
        more
    }
}
