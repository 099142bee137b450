//! One operation on a built-in allocator: the calls that it makes, and its entries in the books.

use crate::allocators::{Freed, Model, Object, Placement, RankedList};
use crate::engine::books::{Allocation, Books, Call, Decoded, Ending, Id};
use crate::engine::steps::{Step, describe_trap};
use crate::memory::{AccessKind, Address, Extent, Memory, Sandbox, Size, Trap};
use crate::session::{Entry, NameId, Op, Touch, stored_text};

pub struct Operation<'a> {
    pub model: &'a mut dyn Model,
    /// A copy of the allocator's list, if its walks are to be skipped.
    pub list: &'a mut Option<Box<RankedList>>,
    pub is_scoped: bool,
    pub books: &'a mut Books,
    pub mem: &'a mut Sandbox,
}

impl Operation<'_> {
    #[inline]
    pub fn run(mut self, entry: &Entry, default_size: Size) {
        let outcome = self.dispatch(entry, default_size);
        if outcome == Err(Trap::Paused) {
            return;
        }
        if self.books.needs_audit() {
            let (books, pool) = self.books_and_pool();
            books.audit_damage(pool);
        }
        if let Err(trap) = outcome {
            self.crash(trap);
        }
    }

    #[inline]
    fn dispatch(&mut self, entry: &Entry, default_size: Size) -> Result<(), Trap> {
        match entry.op {
            Op::Alloc { name, size, at } => {
                let size = size.unwrap_or(default_size);
                self.alloc(self.books.request(name, size, entry), at)
            }
            Op::Str { name, ref text } => self.store_text(name, text, entry),
            Op::Realloc { name, size, at } => {
                self.realloc(self.books.request(name, size, entry), at)
            }
            Op::Free { name, offset } => self.free(name, offset),
            Op::FreeNull => self.mem.step(Step::NoAddress),
            Op::Write { name, touch, byte } => {
                let extent = self.touched(AccessKind::Write, name, touch)?;
                self.mem.fill(extent, byte)?;
                self.mem.step(Step::Wrote { extent, byte })
            }
            Op::Read { name, touch } => {
                let extent = self.touched(AccessKind::Read, name, touch)?;
                self.mem.read(extent)?;
                self.mem.step(Step::Read { extent })
            }
            Op::Enter => self.enter(),
            Op::Leave => self.close_scope(Ending::Leave),
            Op::Reset => self.reset(),
            Op::Aside(_) => self.stand_in_for(entry, default_size),
        }
    }

    #[cold]
    fn stand_in_for(&mut self, aside: &Entry, default_size: Size) -> Result<(), Trap> {
        aside
            .stand_ins()
            .iter()
            .try_for_each(|entry| self.dispatch(entry, default_size))
    }

    /// After a crash the name is still bound, to null.
    #[inline(always)]
    fn alloc(&mut self, mut new: Allocation, recorded: Option<Address>) -> Result<(), Trap> {
        let outcome = self.place(&mut new);
        if outcome != Err(Trap::Paused) {
            self.begin(&new, recorded);
        }
        outcome
    }

    fn store_text(&mut self, name: NameId, text: &str, entry: &Entry) -> Result<(), Trap> {
        let bytes = stored_text(text);
        let mut new = self.books.request(name, Size(bytes.len() as u64), entry);
        new.is_text = true;
        self.alloc(new, None)?;
        let at = self.books.placed();
        if at.is_null() {
            return Ok(());
        }
        self.mem.write(at, &bytes)?;
        self.mem.step(Step::StoredText {
            extent: at.extent(new.size),
        })
    }

    fn realloc(&mut self, mut new: Allocation, recorded: Option<Address>) -> Result<(), Trap> {
        let (books, pool) = self.books_and_pool();
        let Some((id, old)) = books.target_of_free(Call::Realloc, new.name, Size::ZERO, pool)
        else {
            return self.mem.step(Step::NoAddress);
        };
        self.place(&mut new)?;
        if new.address.is_null() {
            return Ok(());
        }
        new.is_text = old.is_text;
        self.books.forget_recorded(&old);
        self.begin(&new, recorded);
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
    fn free(&mut self, name: NameId, offset: Size) -> Result<(), Trap> {
        let (books, pool) = self.books_and_pool();
        let Some((id, old)) = books.target_of_free(Call::Free, name, offset, pool) else {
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

    fn touched(&mut self, kind: AccessKind, name: NameId, touch: Touch) -> Result<Extent, Trap> {
        let (books, pool) = self.books_and_pool();
        let extent = books.target_of_access(kind, name, touch, pool);
        extent.ok_or(Trap::Unmapped(kind, Address::NULL))
    }

    fn enter(&mut self) -> Result<(), Trap> {
        self.books.open_scope();
        if self.is_scoped {
            return self.model.on_enter(self.mem);
        }
        self.mem.step(Step::Entered {
            depth: self.books.open_scopes(),
        })
    }

    /// A crash abandons the allocator's part, but every allocation still ends.
    fn close_scope(&mut self, how: Ending) -> Result<(), Trap> {
        let depth = self.books.open_scopes();
        let live = self.books.close_scope();
        if self.is_scoped {
            for (id, old) in &live {
                self.end(*id, old, how);
            }
            return self.model.on_leave(self.mem);
        }
        if !live.is_empty() {
            self.mem.step(Step::Leaving { live: live.len() })?;
        }
        let mut outcome = Ok(());
        for (id, old) in &live {
            self.end(*id, old, how);
            if outcome.is_ok() {
                outcome = self.give_back(old, old.address);
            }
            if outcome == Err(Trap::Paused) {
                break;
            }
        }
        outcome?;
        self.mem.step(Step::Left { depth })
    }

    /// Likewise.
    fn reset(&mut self) -> Result<(), Trap> {
        let mut outcome = Ok(());
        while self.books.open_scopes() > 0 {
            let closed = self.close_scope(Ending::Reset);
            if closed == Err(Trap::Paused) {
                return closed;
            }
            outcome = outcome.and(closed);
        }
        for (id, old) in self.books.close_everything() {
            self.end(id, &old, Ending::Reset);
            self.mem.heap_free(old.extent());
        }
        outcome?;
        *self.list = None;
        self.model.on_reset(self.mem)?;
        self.books.expect_healing();
        Ok(())
    }

    /// Asks the allocator, and then the heap if it passes. The address is null if neither serves.
    #[inline(always)]
    fn place(&mut self, new: &mut Allocation) -> Result<(), Trap> {
        let list = trusted(self.list, self.books);
        let (placement, context) = self.model.on_alloc(list, self.mem, new.size)?;
        new.context = context;
        new.address = match placement {
            Placement::Pool(at) => at,
            Placement::Refused => Address::NULL,
            Placement::Fallback => {
                let at = self.mem.heap_alloc(new.size);
                self.mem.step(Step::HeapAlloc { size: new.size, at })?;
                at.unwrap_or(Address::NULL)
            }
        };
        self.books.answer(new.address);
        Ok(())
    }

    /// Passes `address` to the allocator's free, right or wrong.
    #[inline(always)]
    fn give_back(&mut self, old: &Allocation, address: Address) -> Result<(), Trap> {
        let block = Object {
            address,
            size: old.size,
            context: old.context,
        };
        let list = trusted(self.list, self.books);
        if self.model.on_free(list, self.mem, block)? == Freed::Fallback {
            self.mem.heap_free(old.extent());
            self.mem.step(Step::HeapFree { at: address })?;
        }
        Ok(())
    }

    #[cold]
    fn crash(&mut self, trap: Trap) {
        let at = match trap {
            Trap::Unmapped(_, at) | Trap::Loop(at) | Trap::BadRelease(at) => at,
            Trap::Paused => Address::NULL,
        };
        self.books
            .report_crash(describe_trap(trap, self.mem), at, self.mem);
        // A pause at the last step changes nothing.
        let _ = self.mem.step(Step::Crashed(trap));
    }

    #[inline(always)]
    fn begin(&mut self, new: &Allocation, recorded: Option<Address>) {
        let (books, pool) = self.books_and_pool();
        books.begin(new, recorded, pool);
    }

    #[inline(always)]
    fn end(&mut self, id: Id, old: &Allocation, how: Ending) {
        let (books, pool) = self.books_and_pool();
        books.end(id, old, how, pool);
    }

    #[inline(always)]
    fn books_and_pool(&mut self) -> (&mut Books, Decoded<'_>) {
        (
            self.books,
            Decoded {
                mem: self.mem,
                decoder: self.model,
            },
        )
    }
}

/// After a fault the pool may be anything, and only the real walk can tell what comes of that.
#[inline(always)]
fn trusted<'a>(list: &'a mut Option<Box<RankedList>>, books: &Books) -> Option<&'a mut RankedList> {
    list.as_deref_mut().filter(|_| books.counters().faults == 0)
}
