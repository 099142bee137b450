//! An allocator, its sandbox and the ledger, after some number of operations.

mod calls;
mod misuse;
mod places;
mod scopes;

use std::rc::Rc;

use super::ledger::{Id, Ledger};
use super::steps::Step;
use super::watchdog::Watchdog;
use super::{Allocation, Counters, Fault, Moment, Usage};
use crate::allocators::{Design, Model, Spec};
use crate::memory::{Address, Extent, Journal, Memory, Sandbox, Size, Trap};
use crate::session::{Entry, NameId, Op};

/// Copies are cheap: they share whatever neither has changed.
#[derive(Clone, Debug)]
pub struct Machine {
    design: &'static Design,
    default_size: Size,
    model: Box<dyn Model>,
    mem: Sandbox,
    ledger: Ledger,
    /// What was allocated in each open scope, oldest first. Some of it may have ended.
    scopes: Vec<Rc<Vec<Id>>>,
    counters: Counters,
    watchdog: Watchdog,
    /// The operation that is running, or ran last.
    now: Moment,
    /// Where its request was placed; null if nowhere.
    placed: Address,
    /// Bytes under watch, and the allocations over them that the operation began or ended.
    watch: (Extent, Vec<Allocation>),
}

impl Machine {
    pub fn new(spec: &Spec) -> Self {
        let (model, mem) = spec.sandboxed();
        let reserved = mem.tally().reserved;
        Self {
            design: spec.design(),
            default_size: spec.default_size(),
            model,
            mem,
            ledger: Ledger::default(),
            scopes: Vec::new(),
            counters: Counters {
                peak_reserved: reserved,
                peak_footprint: reserved,
                ..Counters::default()
            },
            watchdog: Watchdog::default(),
            now: Moment::default(),
            placed: Address::NULL,
            watch: Default::default(),
        }
    }

    /// Runs one operation, and returns its faults, causes first.
    #[inline]
    pub fn apply(&mut self, entry: &Entry) -> &[Rc<Fault>] {
        let before = *self.mem.tally();
        self.counters.ops += 1;
        self.now = Moment {
            op: self.counters.ops,
            line: entry.line,
        };
        self.placed = Address::NULL;
        self.watchdog.begin_op();
        let outcome = self.dispatch(entry);
        if outcome.is_err() || self.watchdog.is_uneasy() {
            self.settle(outcome);
        }
        self.counters.close_op(&before, self.mem.tally());
        self.faults()
    }

    /// Runs one operation with its steps logged. A journal that pauses leaves the operation half made.
    pub fn apply_logged(&mut self, entry: &Entry, journal: Journal) -> Journal {
        self.mem.open_journal(journal);
        self.apply(entry);
        self.mem.close_journal()
    }

    #[inline]
    fn dispatch(&mut self, entry: &Entry) -> Result<(), Trap> {
        match entry.op {
            Op::Alloc { name, size, at } => self.alloc(
                self.request(name, size.unwrap_or(self.default_size), entry),
                at,
            ),
            Op::Str { name, ref text } => {
                self.store_text(self.request(name, Size::ZERO, entry), text)
            }
            Op::Realloc { name, size, at } => self.realloc(self.request(name, size, entry), at),
            Op::Free { name, offset } => self.free(name, offset),
            Op::FreeNull => {
                self.counters.frees += 1;
                self.mem.step(Step::NoAddress)
            }
            Op::Write { name, touch, byte } => self.touch(name, touch, Some(byte)),
            Op::Read { name, touch } => self.touch(name, touch, None),
            Op::Enter => self.enter(),
            Op::Leave => self.leave(),
            Op::Reset => self.reset(),
        }
    }

    /// An allocation that has yet to be placed.
    #[inline]
    fn request(&self, name: NameId, size: Size, entry: &Entry) -> Allocation {
        let (address, site, born) = (Address::NULL, entry.site, self.now);
        Allocation {
            address,
            size,
            name,
            site,
            context: 0,
            born,
            ended: None,
            is_text: false,
        }
    }

    #[inline]
    pub fn position(&self) -> u32 {
        self.counters.ops
    }

    pub fn design(&self) -> &'static Design {
        self.design
    }

    /// The fields of the allocator object itself.
    pub fn fields(&self) -> Vec<crate::allocators::layout::Field> {
        self.model.fields()
    }

    pub fn model(&self) -> &dyn Model {
        &*self.model
    }

    #[inline]
    pub fn mem(&self) -> &Sandbox {
        &self.mem
    }

    #[inline]
    pub fn counters(&self) -> &Counters {
        &self.counters
    }

    pub(super) fn ledger(&self) -> &Ledger {
        &self.ledger
    }

    /// What a name points to, which may be null or have ended.
    pub fn named(&self, name: NameId) -> Option<Allocation> {
        self.ledger.named(name).map(|(_, record)| record)
    }

    pub fn live(&self) -> impl Iterator<Item = Allocation> {
        self.ledger.live().map(|(_, record)| record)
    }

    /// The live allocations, and the ended ones that a name still points to.
    pub fn records(&self) -> impl Iterator<Item = Allocation> {
        self.ledger.records().map(|(_, record)| record)
    }

    /// Where the last operation's request went; null if it made none or was refused.
    pub fn placed(&self) -> Address {
        self.placed
    }

    /// The faults of the last operation.
    #[inline]
    pub fn faults(&self) -> &[Rc<Fault>] {
        self.watchdog.faults()
    }

    /// How many faulty operations were too costly to check for corruption.
    pub fn audits_skipped(&self) -> u64 {
        self.watchdog.audits_skipped
    }

    /// The bytes that a live allocation really has.
    pub fn granted(&self, record: &Allocation) -> Size {
        if record.is_pooled() {
            self.model.granted(&self.mem, record.address, record.size)
        } else {
            record.size
        }
    }

    pub fn usage(&self) -> Usage {
        let (tally, counters) = (self.mem.tally(), &self.counters);
        let headers = self
            .model
            .overhead(tally.regions(), counters.pooled_objects);
        let rest = tally
            .reserved
            .saturating_sub(headers + counters.pooled_granted);
        let free = self.model.room().unwrap_or(rest).min(rest);
        let rounding = counters
            .pooled_granted
            .saturating_sub(counters.pooled_bytes);
        Usage {
            reserved: tally.reserved,
            payload: counters.pooled_bytes,
            rounding,
            headers,
            dead: rest - free,
            free,
        }
    }

    /// Fills every live allocation, as a program would.
    #[cfg(test)]
    pub(super) fn scribble(&mut self) {
        for (_, record) in self.ledger.live().collect::<Vec<_>>() {
            self.mem
                .fill(record.address.extent(record.size), 0xEE)
                .unwrap();
        }
    }

    /// Starts to count the writes to `extent`, and to note the allocations over it.
    pub(super) fn watch(&mut self, extent: Extent) {
        self.mem.set_tripwire(extent);
        self.watch = (extent, Vec::new());
    }

    pub(super) fn take_watched(&mut self) -> Vec<Allocation> {
        std::mem::take(&mut self.watch.1)
    }

    /// The bytes of real memory that a copy made now would keep alive by itself.
    pub(super) fn unshared_bytes(&self) -> usize {
        let own = self
            .scopes
            .iter()
            .filter(|scope| Rc::strong_count(scope) == 1);
        let scopes =
            size_of_val(&*self.scopes) + own.map(|scope| size_of_val(&***scope)).sum::<usize>();
        let parts = self.ledger.unshared_bytes()
            + self.mem.unshared_bytes()
            + self.watchdog.unshared_bytes();
        size_of::<Self>() + scopes + parts + self.model.weight()
    }
}
