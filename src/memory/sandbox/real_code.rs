//! What an allocator's real code does, as its tape tells it. Each access counts as one.

use super::{Sandbox, Trap};
use crate::memory::address::{Address, Extent, Size};
use crate::memory::interface::Memory;
use crate::memory::journal::{AccessKind, CodeAddress};
use crate::memory::space::RegionName;

impl Sandbox {
    pub fn load_by(&mut self, code: CodeAddress, extent: Extent) -> Result<(), Trap> {
        self.tally.reads += 1;
        self.access(AccessKind::Read, extent, Some(code), |_, _| {})
    }

    pub fn store_by(&mut self, code: CodeAddress, at: Address, bytes: &[u8]) -> Result<(), Trap> {
        self.count_store(code);
        self.write_from(Some(code), at, bytes)
    }

    pub fn fill_by(&mut self, code: CodeAddress, extent: Extent, byte: u8) -> Result<(), Trap> {
        self.count_store(code);
        self.access(AccessKind::Write, extent, Some(code), |space, mapped| {
            space.set_all(mapped, byte)
        })
    }

    pub fn copy_by(&mut self, code: CodeAddress, from: Address, to: Extent) -> Result<(), Trap> {
        self.count_store(code);
        let contents = self.contents(from.extent(to.len));
        self.access(AccessKind::Write, to, Some(code), |space, mapped| {
            space.set_contents(mapped, &contents)
        })
    }

    /// A change that no instruction is known for was found by comparing, and is no one access.
    fn count_store(&mut self, code: CodeAddress) {
        self.tally.writes += u64::from(code != CodeAddress::UNKNOWN);
    }

    /// For accesses that the tape has only counted.
    pub fn count_accesses(&mut self, loads: u64, stores: u64) {
        self.tally.reads += loads;
        self.tally.writes += stores;
    }

    /// Makes a change that belongs to no step, such as giving a variable its first value.
    pub fn unobserved<T>(&mut self, change: impl FnOnce(&mut Self) -> T) -> T {
        let journal = self.journal.take();
        let result = change(self);
        self.journal = journal;
        result
    }

    /// Makes accesses that are no work of the allocator's.
    pub fn uncounted<T>(&mut self, accesses: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.tally;
        let result = accesses(self);
        (self.tally.reads, self.tally.writes) = (before.reads, before.writes);
        result
    }

    /// Obtains a region at the address where the code got it. Says whether there was room.
    pub fn obtain_at(&mut self, extent: Extent, name: RegionName) -> bool {
        self.pin(extent, name, extent.len)
    }

    /// The same for a segment, which counts as reserved only as far as it is used.
    pub fn lend_at(&mut self, extent: Extent) -> bool {
        self.pin(extent, RegionName::Home, Size::ZERO)
    }

    fn pin(&mut self, extent: Extent, name: RegionName, counted: Size) -> bool {
        let has_room = self
            .space
            .add_pinned(self.tally.obtained, extent, name, counted);
        if has_room {
            self.count_region(counted);
        }
        has_room
    }

    pub fn map_global(&mut self, extent: Extent, name: &str) -> bool {
        self.space.add_global(extent, name)
    }

    pub fn unmap_global(&mut self, start: Address) {
        self.space.remove_global(start);
    }

    /// Gives the region that starts where `new` does that length, or releases it if that is none.
    pub fn resize(&mut self, new: Extent) -> bool {
        if new.is_empty() {
            return self.release(new.start).is_ok();
        }
        let Some(region) = self.region(new.start) else {
            return false;
        };
        let (old, counted) = (region.extent, region.counted);
        let fits = old.start == new.start && self.space.resize_pinned(old, new.len);
        if fits {
            self.tally.reserved = self.tally.reserved - counted + new.len;
        }
        fits
    }

    /// Notes that an object has been handed out. A variable that objects come from is a region.
    pub fn put_to_use(&mut self, object: Extent) {
        if let Some(global) = self.global(object.start) {
            self.space.promote(global.start, self.tally.obtained);
            self.count_region(Size::ZERO);
        }
        self.tally.reserved += self.space.count_up_to(object);
    }
}
