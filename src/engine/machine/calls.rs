//! Allocating, freeing, reading and writing.

use super::Machine;
use crate::allocators::{Block, Freed, Placement};
use crate::engine::fault::What;
use crate::engine::ledger::Id;
use crate::engine::steps::Step;
use crate::engine::{Allocation, Ending};
use crate::memory::{AccessKind, Address, Memory, Size, Trap};
use crate::session::{NameId, Touch};

impl Machine {
    #[inline(always)]
    pub(super) fn alloc(
        &mut self,
        mut new: Allocation,
        recorded: Option<Address>,
    ) -> Result<(), Trap> {
        self.counters.allocs += 1;
        let outcome = self.place(&mut new);
        if outcome != Err(Trap::Paused) {
            self.begin(new, recorded);
        }
        outcome
    }

    pub(super) fn store_text(&mut self, new: Allocation, text: &str) -> Result<(), Trap> {
        let bytes: Vec<u8> = text
            .encode_utf16()
            .chain([0])
            .flat_map(u16::to_le_bytes)
            .collect();
        let size = Size(bytes.len() as u64);
        self.alloc(
            Allocation {
                size,
                is_text: true,
                ..new
            },
            None,
        )?;
        if self.placed.is_null() {
            return Ok(());
        }
        self.mem.write(self.placed, &bytes)?;
        self.mem.step(Step::StoredText {
            extent: self.placed.extent(size),
        })
    }

    pub(super) fn realloc(
        &mut self,
        mut new: Allocation,
        recorded: Option<Address>,
    ) -> Result<(), Trap> {
        self.counters.reallocs += 1;
        let Some((id, old)) = self.target_of_free("realloc", new.name, Size::ZERO) else {
            return self.mem.step(Step::NoAddress);
        };
        self.place(&mut new)?;
        if new.address.is_null() {
            return Ok(());
        }
        self.watchdog.forget_recorded(&old);
        self.begin(
            Allocation {
                is_text: old.is_text,
                ..new
            },
            recorded,
        );
        if old.address.is_null() {
            return Ok(());
        }
        let from = old.address.extent(old.size.min(new.size));
        self.mem.copy(from, new.address)?;
        self.mem.step(Step::Copied {
            from,
            to: new.address,
        })?;
        if old.is_live() {
            self.end(id, &old, Ending::Realloc);
        }
        self.give_back(&old, old.address)
    }

    #[inline(always)]
    pub(super) fn free(&mut self, name: NameId, offset: Size) -> Result<(), Trap> {
        self.counters.frees += 1;
        let Some((id, old)) = self.target_of_free("free", name, offset) else {
            return self.mem.step(Step::NoAddress);
        };
        if old.address.is_null() {
            return self.mem.step(Step::NoAddress);
        }
        if old.is_live() && offset == Size::ZERO {
            self.end(id, &old, Ending::Free);
        }
        self.give_back(&old, old.address + offset)
    }

    /// Writes `byte`, or reads if there is none.
    pub(super) fn touch(
        &mut self,
        name: NameId,
        touch: Touch,
        byte: Option<u8>,
    ) -> Result<(), Trap> {
        let kind = if byte.is_some() {
            AccessKind::Write
        } else {
            AccessKind::Read
        };
        let target = self.named(name).filter(|target| !target.address.is_null());
        let Some(target) = target else {
            return Err(Trap::Unmapped(kind, Address::NULL));
        };
        let extent = target.address.offset(touch.offset).extent(touch.len);
        if !target.is_live() || !touch.fits(target.size) {
            let owner = self.owner_of(extent, &target);
            let may_damage = kind == AccessKind::Write && self.mem.region(extent.start).is_some();
            self.misuse(
                What::BadAccess {
                    kind,
                    target,
                    touch,
                    owner,
                },
                extent.start,
                may_damage,
            );
        }
        match byte {
            Some(byte) => self
                .mem
                .fill(extent, byte)
                .and_then(|()| self.mem.step(Step::Wrote { extent, byte })),
            None => self
                .mem
                .read(extent)
                .and_then(|()| self.mem.step(Step::Read { extent })),
        }
    }

    /// Asks the allocator, and then the heap if it passes. The address stays null if neither serves.
    #[inline(always)]
    fn place(&mut self, new: &mut Allocation) -> Result<(), Trap> {
        let placement;
        (placement, new.context) = self.model.on_alloc(&mut self.mem, new.size)?;
        let address = match placement {
            Placement::Pool(at) => Some(at),
            Placement::Refused => None,
            Placement::Fallback => {
                let at = self.mem.heap_alloc(new.size);
                self.mem.step(Step::HeapAlloc { size: new.size, at })?;
                self.counters.fallbacks += u64::from(at.is_some());
                at
            }
        };
        self.counters.refused += u64::from(address.is_none());
        new.address = address.unwrap_or_default();
        self.placed = new.address;
        Ok(())
    }

    /// Enters an allocation in the books.
    #[inline(always)]
    fn begin(&mut self, new: Allocation, recorded: Option<Address>) {
        let id = self.ledger.bind(&new);
        if !new.is_live() {
            return;
        }
        self.counters
            .add_live(new.size, new.is_pooled().then(|| self.granted(&new)));
        self.add_to_scope(id);
        self.note_watched(&new);
        if recorded.is_some() || self.watchdog.tracks_addresses() {
            self.check_overlap(id, &new, recorded);
        }
    }

    /// Takes a live allocation off the books. The allocator is not told.
    #[inline(always)]
    pub(super) fn end(&mut self, id: Id, old: &Allocation, how: Ending) {
        self.ledger.end(id, self.now, how);
        self.counters
            .remove_live(old.size, old.is_pooled().then(|| self.granted(old)));
        self.watchdog.forget(old);
        self.note_watched(&Allocation {
            ended: Some((self.now, how)),
            ..*old
        });
    }

    #[inline(always)]
    fn note_watched(&mut self, record: &Allocation) {
        if !self.watch.0.is_empty()
            && self
                .watch
                .0
                .intersects(record.address.extent(self.granted(record)))
        {
            self.watch.1.push(*record);
        }
    }

    /// Passes `address` to the allocator's free, right or wrong.
    #[inline(always)]
    pub(super) fn give_back(&mut self, old: &Allocation, address: Address) -> Result<(), Trap> {
        let block = Block {
            address,
            size: old.size,
            context: old.context,
        };
        if self.model.on_free(&mut self.mem, block)? == Freed::Fallback {
            self.mem.heap_free(old.extent());
            self.mem.step(Step::HeapFree { at: address })?;
        }
        Ok(())
    }
}
