//! An allocator, its sandbox and the books, after some number of operations.

use std::any::Any;
use std::rc::Rc;

use super::books::{Allocation, Books, Counters, Decoded, Fault, Ledger, Stop, Usage};
use super::driver::Driver;
use crate::allocators::layout::{Decode, Field, Traits};
use crate::memory::{Address, Extent, Journal, Sandbox, Size};
use crate::session::{DEEPEST_SCOPE, Entry, NameId, Op};

/// Copies are cheap: they share whatever neither has changed.
#[derive(Clone, Debug)]
pub struct Machine {
    driver: Box<dyn Driver>,
    mem: Sandbox,
    books: Books,
    /// As the driver says. It is asked after every operation.
    pub(super) runs_foreign_code: bool,
}

impl Machine {
    /// `mem` has whatever the allocator holds before its first operation.
    pub(super) fn driven_by(driver: Box<dyn Driver>, mem: Sandbox) -> Self {
        let books = Books::new(mem.tally().reserved);
        Self {
            runs_foreign_code: driver.runs_foreign_code(),
            driver,
            mem,
            books,
        }
    }

    /// Runs one operation, and returns its faults, causes first.
    #[inline]
    pub fn apply(&mut self, entry: &Entry) -> &[Rc<Fault>] {
        let before = *self.mem.tally();
        self.books.open_op(entry);
        self.driver.apply(entry, &mut self.books, &mut self.mem);
        self.books.close_op(&before, self.mem.tally());
        self.faults()
    }

    /// The same, with its steps logged. A journal that pauses leaves the operation half made.
    pub fn apply_logged(&mut self, entry: &Entry, journal: Journal) -> Journal {
        self.mem.open_journal(journal);
        self.apply(entry);
        self.mem.close_journal()
    }

    /// Refuses an operation that would be an error in a file, if it came next.
    pub fn admits(&self, op: &Op) -> Result<(), &'static str> {
        let depth = self.books.open_scopes();
        match *op {
            Op::Write { name, .. } | Op::Read { name, .. } if self.named(name).is_none() => {
                Err("this name has not been allocated; `alloc` it first")
            }
            Op::Leave if depth == 0 => Err("no scope is open; `enter` one first"),
            Op::Enter if depth == DEEPEST_SCOPE => Err("no more scopes can be open at once"),
            _ => Ok(()),
        }
    }

    #[inline]
    pub fn position(&self) -> u32 {
        self.counters().ops
    }

    #[inline]
    pub fn mem(&self) -> &Sandbox {
        &self.mem
    }

    pub fn decoder(&self) -> &dyn Decode {
        self.driver.decoder()
    }

    pub fn traits(&self) -> Traits {
        self.decoder().traits()
    }

    /// The fields of the allocator object itself, or the variables of real code.
    pub fn fields(&self) -> Vec<Field> {
        let mut fields = self.decoder().fields();
        fields.extend(self.decoder().globals(&self.mem));
        fields
    }

    /// Why no further operation runs, if a user's allocator has ended.
    pub fn stopped(&self) -> Option<&Stop> {
        self.books.stopped()
    }

    pub(super) fn driver_as<D: Driver>(&self) -> Option<&D> {
        let driver: &dyn Any = &*self.driver;
        driver.downcast_ref()
    }

    #[inline]
    pub fn counters(&self) -> &Counters {
        self.books.counters()
    }

    /// What a name points to, which may be null or have ended.
    pub fn named(&self, name: NameId) -> Option<Allocation> {
        self.ledger().named(name).map(|(_, record)| record)
    }

    pub fn live(&self) -> impl Iterator<Item = Allocation> {
        self.ledger().live().map(|(_, record)| record)
    }

    /// The live allocations, and the ended ones that a name still points to.
    pub fn records(&self) -> impl Iterator<Item = Allocation> {
        self.ledger().records().map(|(_, record)| record)
    }

    /// Where the last operation's request went; null if it made none or was refused.
    pub fn placed(&self) -> Address {
        self.books.placed()
    }

    /// The faults of the last operation.
    #[inline]
    pub fn faults(&self) -> &[Rc<Fault>] {
        self.books.faults()
    }

    /// How many faulty operations were too costly to check for corruption.
    pub fn audits_skipped(&self) -> u64 {
        self.books.audits_skipped()
    }

    /// The bytes that a live allocation really has.
    pub fn granted(&self, record: &Allocation) -> Size {
        self.decoded().granted(record)
    }

    pub fn usage(&self) -> Usage {
        self.decoded().usage(self.counters())
    }

    pub(super) fn decoded(&self) -> Decoded<'_> {
        Decoded {
            mem: &self.mem,
            decoder: self.decoder(),
        }
    }

    pub(super) fn ledger(&self) -> &Ledger {
        self.books.ledger()
    }

    /// Fills every live allocation, as a program would.
    #[cfg(test)]
    pub(super) fn scribble(&mut self) {
        for (_, record) in self.books.ledger().live() {
            self.mem
                .fill(record.address.extent(record.size), 0xEE)
                .unwrap();
        }
    }

    /// Starts to count the writes to `extent`, and to note the allocations over it.
    pub(super) fn watch(&mut self, extent: Extent) {
        self.mem.set_tripwire(extent);
        self.books.watch(extent);
    }

    pub(super) fn take_sightings(&mut self) -> Vec<Allocation> {
        self.books.take_sightings()
    }

    /// The bytes of real memory that a copy made now would keep alive by itself.
    pub(super) fn unshared_bytes(&self) -> usize {
        let parts = self.books.unshared_bytes() + self.mem.unshared_bytes();
        size_of::<Self>() + parts + self.decoder().weight()
    }
}
