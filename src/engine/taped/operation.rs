//! One operation on the user's allocator: the calls that it makes, and the checks on their results.

use std::cell::RefCell;

use super::deck::Deck;
use super::marks::Object;
use super::player::{Halt, Player, Returned};
use crate::engine::books::{Allocation, Call, Ending, Finding, Id};
use crate::engine::steps::Step;
use crate::memory::{AccessKind, Address, CodeAddress, Contents, Extent, Memory, Size};
use crate::session::{Entry, NameId, Op, Touch, stored_text};
use crate::tape::{Death, Events, Happening, Request, Specimen};
use crate::words::{counted, printable};

use super::deaths::describe;

/// New objects are filled with one of these bytes. None makes a likely size or address.
const FIRST_PATTERN: u8 = 0xA1;
const PATTERNS: u32 = 61;
/// An operation that frees a whole scope has its loads fetched only for its first few calls.
const CALLS_FETCHED: usize = 4;

/// What lasts from one operation to the next, besides the heap.
#[derive(Clone, Copy, Debug, Default)]
pub struct TapeCursor {
    /// The place on the tape.
    pub exchanges: usize,
    /// The allocator's checker has said no, and has not said yes since.
    pub fails_check: bool,
}

pub struct Operation<'a> {
    pub player: Player<'a>,
    pub specimen: &'a Specimen,
    pub deck: &'a RefCell<Deck>,
    pub cursor: &'a mut TapeCursor,
    /// The place on the tape where the operation began.
    pub first_exchange: usize,
    /// The checker's first complaint in this operation: its instruction, and what it read last.
    pub complaint: Option<(CodeAddress, Extent)>,
}

impl Operation<'_> {
    pub fn run(mut self, entry: &Entry, default_size: Size) -> Result<(), Halt> {
        if self.cursor.exchanges == 0 {
            self.start()?;
        }
        self.dispatch(entry, default_size)?;
        self.report_complaint();
        self.player.close_step()
    }

    fn dispatch(&mut self, entry: &Entry, default_size: Size) -> Result<(), Halt> {
        let books = &*self.player.books;
        match entry.op {
            Op::Alloc { name, size, .. } => {
                self.alloc(books.request(name, size.unwrap_or(default_size), entry))?;
            }
            Op::Str { name, ref text } => self.store_text(name, text, entry)?,
            Op::Realloc { name, size, .. } => self.realloc(books.request(name, size, entry))?,
            Op::Free { name, offset } => self.free(name, offset)?,
            Op::FreeNull => self.step(Step::NoAddress)?,
            Op::Write { name, touch, byte } => self.touch(name, touch, Some(byte))?,
            Op::Read { name, touch } => self.touch(name, touch, None)?,
            Op::Enter => {
                self.player.books.open_scope();
                self.step(Step::Entered {
                    depth: self.player.books.open_scopes(),
                })?;
            }
            Op::Leave => self.close_scope(Ending::Leave)?,
            Op::Reset => self.reset()?,
            Op::Aside(_) => {
                for entry in entry.stand_ins() {
                    self.dispatch(&entry, default_size)?;
                }
            }
        }
        Ok(())
    }

    fn start(&mut self) -> Result<(), Halt> {
        let returned = self.call(Request::Start)?;
        let Some(init) = &self.specimen.init else {
            return Ok(());
        };
        let init = printable(init);
        if self.specimen.init_result.is_failure(returned.value) {
            let why = format!("{init} says that it has failed");
            return Err(self.player.fail(why, returned.code));
        }
        self.player
            .tell_return(returned, |_| "returns, and the allocator is ready".into())
    }

    fn alloc(&mut self, new: Allocation) -> Result<(), Halt> {
        let (new, code) = self.request(new)?;
        self.begin(new, code);
        self.fill_from(&new, Size::ZERO, code)
    }

    /// Asks for a new object. Its address is null if it is refused.
    fn request(&mut self, mut new: Allocation) -> Result<(Allocation, CodeAddress), Halt> {
        let mut code = CodeAddress::UNKNOWN;
        if self.is_allowed(new.size)? {
            let returned = self.call(Request::Alloc(new.size))?;
            new.address = Address(returned.value);
            code = returned.code;
            self.tell_result(returned)?;
        }
        self.player.books.answer(new.address);
        Ok((new, code))
    }

    fn is_allowed(&mut self, size: Size) -> Result<bool, Halt> {
        let most = Size(self.specimen.largest_request);
        if size > most {
            self.step(Step::AboveMax { size, most })?;
        }
        Ok(size <= most)
    }

    fn tell_result(&mut self, returned: Returned) -> Result<(), Halt> {
        self.player
            .tell_return(returned, |mem| match Address(returned.value) {
                Address::NULL => "returns null, which is a refusal and no fault".into(),
                at => format!("returns {}", mem.place(at)),
            })
    }

    fn store_text(&mut self, name: NameId, text: &str, entry: &Entry) -> Result<(), Halt> {
        let bytes = stored_text(text);
        let mut new = self
            .player
            .books
            .request(name, Size(bytes.len() as u64), entry);
        new.is_text = true;
        let (new, code) = self.request(new)?;
        self.begin(new, code);
        if new.is_live() && self.is_held(new.extent()) {
            self.player.close_step()?;
            self.act(Request::Write(new.address, &bytes))?;
            self.step(Step::StoredText {
                extent: new.extent(),
            })?;
        }
        Ok(())
    }

    fn realloc(&mut self, mut new: Allocation) -> Result<(), Halt> {
        let (books, pool) = self.player.books_and_pool();
        let Some((id, old)) = books.target_of_free(Call::Realloc, new.name, Size::ZERO, pool)
        else {
            return self.step(Step::NoAddress);
        };
        new.is_text = old.is_text;
        if old.address.is_null() {
            self.alloc(new)
        } else if new.size == Size::ZERO {
            // Allocators differ on a realloc to nothing, and every trace means a free by it.
            self.give_back(id, &old, Size::ZERO, Ending::Realloc)
        } else if self.specimen.has_realloc {
            self.call_realloc(id, &old, new)
        } else {
            self.move_by_hand(id, &old, new)
        }
    }

    fn call_realloc(&mut self, id: Id, old: &Allocation, mut new: Allocation) -> Result<(), Halt> {
        if !self.is_allowed(new.size)? {
            self.player.books.answer(Address::NULL);
            return Ok(());
        }
        let old_bytes = old.address.extent(old.size);
        let before = self.player.mem.contents(old_bytes);
        self.player.moving = Some(id);
        let returned = self.call(Request::Realloc(old_bytes, new.size))?;
        self.player.moving = None;
        self.tell_result(returned)?;
        new.address = Address(returned.value);
        self.player.books.answer(new.address);
        if new.address.is_null() {
            self.check_kept(old, &before, old_bytes, returned);
            return Ok(());
        }
        if old.is_live() {
            self.end(id, old, Ending::Realloc);
        }
        self.begin(new, returned.code);
        let kept = old.size.min(new.size);
        self.check_kept(old, &before, new.address.extent(kept), returned);
        self.fill_from(&new, kept, returned.code)
    }

    /// `now` should hold the first of the bytes that `old` had before its realloc.
    fn check_kept(&mut self, old: &Allocation, before: &Contents, now: Extent, returned: Returned) {
        if !old.is_live() || !self.is_held(now) {
            return;
        }
        if let Some(offset) = before.first_difference(&self.player.mem.contents(now)) {
            let finding = Finding::LostData {
                object: *old,
                offset,
                kept: now.len,
                is_refused: returned.value == 0,
            };
            self.player.report(
                finding,
                now.start + offset,
                returned.last_copy.unwrap_or(returned.code),
            );
        }
    }

    /// For an allocator with no realloc of its own.
    fn move_by_hand(&mut self, id: Id, old: &Allocation, new: Allocation) -> Result<(), Halt> {
        let (new, code) = self.request(new)?;
        if new.address.is_null() {
            return Ok(());
        }
        self.begin(new, code);
        let from = old.address.extent(old.size.min(new.size));
        self.fill_from(&new, from.len, code)?;
        let to = new.address.extent(from.len);
        if self.is_held(from) && self.is_held(to) {
            self.player.close_step()?;
            self.act(Request::Copy {
                to,
                from: from.start,
            })?;
            self.step(Step::Copied { from, to: to.start })?;
        }
        self.give_back(id, old, Size::ZERO, Ending::Realloc)
    }

    fn free(&mut self, name: NameId, offset: Size) -> Result<(), Halt> {
        let (books, pool) = self.player.books_and_pool();
        match books.target_of_free(Call::Free, name, offset, pool) {
            Some((id, old)) if !old.address.is_null() => {
                self.give_back(id, &old, offset, Ending::Free)
            }
            _ => self.step(Step::NoAddress),
        }
    }

    /// Passes an address to the allocator's free, right or wrong.
    fn give_back(
        &mut self,
        id: Id,
        old: &Allocation,
        offset: Size,
        how: Ending,
    ) -> Result<(), Halt> {
        if old.is_live() && offset == Size::ZERO {
            self.end(id, old, how);
        }
        let before = *self.player.mem.tally();
        let returned = self.call(Request::Free((old.address + offset).extent(old.size)))?;
        self.player.tell_return(returned, |mem| {
            let reads = counted(mem.tally().reads - before.reads, "read");
            let writes = counted(mem.tally().writes - before.writes, "write");
            format!("returns, after {reads} and {writes}")
        })
    }

    /// Writes `byte`, or reads if there is none.
    fn touch(&mut self, name: NameId, touch: Touch, byte: Option<u8>) -> Result<(), Halt> {
        let kind = if byte.is_some() {
            AccessKind::Write
        } else {
            AccessKind::Read
        };
        let (books, pool) = self.player.books_and_pool();
        let Some(wanted) = books.target_of_access(kind, name, touch, pool) else {
            let (why, at) = describe(Death::Unmapped(kind, Address::NULL), self.player.mem);
            return Err(self.player.crash(why, at, CodeAddress::UNKNOWN));
        };
        // What lies outside the allocator's memory is no part of the picture, and is left alone.
        let extent = self.player.mem.mapped_prefix(wanted);
        let Some(byte) = byte else {
            let _ = self.player.mem.read(extent);
            return self.step(Step::Read { extent: wanted });
        };
        if self.is_held(extent) {
            self.act(Request::Fill(extent, byte))?;
        }
        self.step(Step::Wrote {
            extent: wanted,
            byte,
        })
    }

    fn close_scope(&mut self, how: Ending) -> Result<(), Halt> {
        let depth = self.player.books.open_scopes();
        let live = self.player.books.close_scope();
        if !live.is_empty() {
            self.step(Step::Leaving { live: live.len() })?;
        }
        for (id, old) in &live {
            self.give_back(*id, old, Size::ZERO, how)?;
        }
        self.step(Step::Left { depth })
    }

    fn reset(&mut self) -> Result<(), Halt> {
        while self.player.books.open_scopes() > 0 {
            self.close_scope(Ending::Reset)?;
        }
        let mut live = self.player.books.close_everything();
        live.sort_by_key(|(_, old)| std::cmp::Reverse(old.born));
        if !self.specimen.has_reset {
            for (id, old) in &live {
                self.give_back(*id, old, Size::ZERO, Ending::Reset)?;
            }
            return self.step(Step::FreedAll { live: live.len() });
        }
        for (id, old) in &live {
            self.end(*id, old, Ending::Reset);
        }
        let returned = self.call(Request::Reset)?;
        self.player
            .tell_return(returned, |_| "returns, and every object has ended".into())
    }

    /// Enters a new object in the books, and checks where the allocator has put it.
    fn begin(&mut self, new: Allocation, code: CodeAddress) {
        // A request of 0 may get anything that is safe to free.
        let takes_room = new.is_live() && new.size > Size::ZERO;
        if takes_room {
            self.player.mem.put_to_use(new.extent());
            self.check_placement(&new, code);
            let granted = self.player.heap.measure(self.player.mem, new.extent());
            self.player.heap.marks.hand_out(
                new.address,
                Object {
                    size: new.size,
                    granted,
                    id: None,
                },
            );
        }
        let (books, pool) = self.player.books_and_pool();
        let id = books.begin_unchecked(&new, pool);
        if takes_room {
            self.player.heap.marks.bind(new.address, id);
        }
    }

    fn check_placement(&mut self, new: &Allocation, code: CodeAddress) {
        let (at, place) = (new.address, || self.player.mem.place(new.address));
        let mut findings = Vec::new();
        if !self.is_held(new.extent()) {
            let place = format!("{}, {}", place(), self.player.whereabouts(new.extent()));
            findings.push(Finding::HandedOutside { new: *new, place });
        }
        if let Some(other) = self.player.heap.marks.owner(new.extent(), None)
            && let Some(other) = self.player.books.ledger().get(other)
        {
            findings.push(Finding::Overlap {
                new: *new,
                other,
                place: place(),
            });
        }
        let align = self.specimen.align.min(1 << new.size.0.ilog2());
        if !at.0.is_multiple_of(align) {
            findings.push(Finding::Misaligned {
                new: *new,
                place: place(),
                align: Size(align),
            });
        }
        for finding in findings {
            self.player.report(finding, at, code);
        }
    }

    fn end(&mut self, id: Id, old: &Allocation, how: Ending) {
        let (books, pool) = self.player.books_and_pool();
        books.end(id, old, how, pool);
        self.player.heap.marks.take_back(old.address, id);
    }

    /// Fills an object from `offset` on, as a program would.
    fn fill_from(
        &mut self,
        object: &Allocation,
        offset: Size,
        code: CodeAddress,
    ) -> Result<(), Halt> {
        let extent = (object.address + offset).extent(object.size.saturating_sub(offset));
        if !object.is_live() || !self.is_held(extent) {
            return Ok(());
        }
        let byte = FIRST_PATTERN + (object.born.op.wrapping_sub(1) % PATTERNS) as u8;
        self.player.add(code, || {
            format!("the program fills {} with {byte:#04x}", extent.len)
        });
        self.act(Request::Fill(extent, byte))
    }

    fn is_held(&self, extent: Extent) -> bool {
        let region = self.player.mem.region(extent.start);
        !extent.is_empty() && region.is_some_and(|region| extent.end() <= region.extent.end())
    }

    /// Has the program change held bytes, in the process and in the sandbox alike.
    fn act(&mut self, request: Request) -> Result<(), Halt> {
        let index = self.next_exchange();
        if self
            .deck
            .borrow_mut()
            .exchange(index, self.player.books.now().op, request)
            .is_none()
        {
            return Err(self.player.run_out());
        }
        let mem = &mut *self.player.mem;
        let done = match request {
            Request::Fill(extent, byte) => mem.fill(extent, byte),
            Request::Write(at, bytes) => mem.write(at, bytes),
            Request::Copy { to, from } => mem.copy(from.extent(to.len), to.start),
            _ => Ok(()),
        };
        debug_assert!(
            done.is_ok(),
            "the caller has checked that the bytes are held"
        );
        Ok(())
    }

    fn call(&mut self, request: Request) -> Result<Returned, Halt> {
        self.player.close_step()?;
        self.player.asked = match request {
            Request::Alloc(size) | Request::Realloc(_, size) => size,
            _ => Size::ZERO,
        };
        let (index, op) = (self.next_exchange(), self.player.books.now().op);
        let mut deck = self.deck.borrow_mut();
        let mut fetched = None;
        if self.player.mem.is_logging()
            && index - self.first_exchange < CALLS_FETCHED
            && deck.exchange(index, op, request).is_some()
        {
            fetched = deck.with_every_load(index, request, self.player.mem);
        }
        let Some(exchange) = deck.exchange(index, op, request) else {
            return Err(self.player.run_out());
        };
        let returned = self.player.play(
            fetched.as_deref().unwrap_or(exchange.events),
            exchange.trouble,
        )?;
        if self.specimen.checker.is_some() {
            self.hear_checker(exchange.events);
        }
        Ok(returned)
    }

    fn next_exchange(&mut self) -> usize {
        self.cursor.exchanges += 1;
        self.cursor.exchanges - 1
    }

    fn hear_checker(&mut self, events: &[u8]) {
        if let Some(event) = Events::new(events).last()
            && let Happening::Check {
                is_whole,
                last_read,
            } = event.happening
        {
            if !is_whole && !self.cursor.fails_check {
                self.complaint = Some((event.code, last_read));
            }
            self.cursor.fails_check = !is_whole;
        }
    }

    fn report_complaint(&mut self) {
        let (Some((code, last_read)), Some(checker)) = (self.complaint, &self.specimen.checker)
        else {
            return;
        };
        let mut why = format!(
            "its own checker, {}, says that the heap is broken",
            printable(checker)
        );
        if !last_read.is_empty() {
            why += &format!(
                ", after reading the word at {}",
                self.player.mem.place(last_read.start)
            );
        }
        self.player
            .report(Finding::Corruption(why), last_read.start, code);
    }

    /// A step of the program's own.
    fn step(&mut self, step: Step) -> Result<(), Halt> {
        self.player.close_step()?;
        self.player.mem.step(step).map_err(|_| Halt::Paused)
    }
}
