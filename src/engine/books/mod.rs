//! The books: what the program asked for, what that came to, and the faults found on the way.
//!
//! They never call an allocator. A driver does that, and tells them what happened.

mod allocation;
mod audit;
mod counters;
mod decoded;
mod fault;
mod finding;
mod ledger;
mod misuse;
mod packed;
mod ranges;
mod scopes;
mod watchdog;

use std::rc::Rc;

pub use allocation::{Allocation, Ending, Moment};
#[cfg(test)]
pub use audit::audit;
pub use audit::breaks_of;
pub use counters::{Counters, Usage};
pub use decoded::{Decoded, usage_of};
pub use fault::{Evidence, Fault, Testimony};
pub use finding::{Call, FaultKind, Finding};
pub use ledger::{Id, Ledger, Shard};

use crate::memory::{Address, AddressSpace, Extent, Size, Tally};
use crate::session::{Entry, NameId, Op};
use scopes::Scopes;
use watchdog::Watchdog;

/// The end of a user's allocator, after which no operation runs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stop {
    pub at: Moment,
    pub why: String,
}

impl std::fmt::Display for Stop {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "The replay ends at {}: {}.", self.at, self.why)
    }
}

/// Copies are cheap: they share whatever neither has changed.
#[derive(Clone, Debug)]
pub struct Books {
    ledger: Ledger,
    scopes: Scopes,
    counters: Counters,
    watchdog: Watchdog,
    /// The operation that is running, or ran last.
    now: Moment,
    /// Where its request was placed; null if nowhere.
    placed: Address,
    /// Bytes under watch, and the allocations over them that have begun or ended.
    watched: Extent,
    sightings: Vec<Allocation>,
    stop: Option<Rc<Stop>>,
}

/// What a driver enters.
impl Books {
    /// An allocation that has yet to be placed.
    #[inline]
    pub fn request(&self, name: NameId, size: Size, entry: &Entry) -> Allocation {
        Allocation {
            address: Address::NULL,
            size,
            name,
            site: entry.site,
            context: 0,
            born: self.now,
            ended: None,
            is_text: false,
        }
    }

    /// Notes the answer to the operation's request; null is a refusal.
    #[inline(always)]
    pub fn answer(&mut self, address: Address) {
        self.placed = address;
        if address.is_null() {
            self.counters.refused += 1;
        } else if AddressSpace::is_heap(address) {
            self.counters.fallbacks += 1;
        }
    }

    /// Points a name at its new allocation. `recorded` is where the user's own allocator put it.
    #[inline(always)]
    pub fn begin(&mut self, new: &Allocation, recorded: Option<Address>, pool: Decoded) {
        let id = self.enter(new, pool);
        if new.is_live() && (recorded.is_some() || self.watchdog.tracks_addresses()) {
            self.check_overlap(id, new, recorded, pool.mem);
        }
    }

    /// The same, for a driver that looks for overlaps by itself.
    pub fn begin_unchecked(&mut self, new: &Allocation, pool: Decoded) -> Id {
        let id = self.enter(new, pool);
        if new.is_live() {
            self.watchdog.track(id, new);
        }
        id
    }

    #[inline(always)]
    fn enter(&mut self, new: &Allocation, pool: Decoded) -> Id {
        let id = self.ledger.bind(new);
        if new.is_live() {
            self.counters.add_live(new.size, pool.granted_in_pool(new));
            self.scopes.add(id, &self.ledger);
            self.note_if_watched(new, pool);
        }
        id
    }

    pub fn stop(&mut self, stop: Stop) {
        self.stop = Some(Rc::new(stop));
    }

    /// Takes a live allocation off the books.
    #[inline(always)]
    pub fn end(&mut self, id: Id, old: &Allocation, how: Ending, pool: Decoded) {
        self.ledger.end(id, self.now, how);
        self.counters
            .remove_live(old.size, pool.granted_in_pool(old));
        self.watchdog.forget(old);
        let ended = Some((self.now, how));
        self.note_if_watched(&Allocation { ended, ..*old }, pool);
    }

    /// A real realloc may grow in place, so the old recorded range goes before the new one comes.
    pub fn forget_recorded(&mut self, old: &Allocation) {
        self.watchdog.forget_recorded(old);
    }

    pub fn open_scope(&mut self) {
        self.scopes.open();
    }

    /// Returns what is still live from the innermost scope, newest first. The driver ends it all.
    pub fn close_scope(&mut self) -> Vec<(Id, Allocation)> {
        self.scopes.close(&self.ledger)
    }

    /// Returns all that is live, for a reset. The driver ends it all.
    pub fn close_everything(&mut self) -> Vec<(Id, Allocation)> {
        self.ledger.live_for_reset()
    }

    #[inline(always)]
    fn note_if_watched(&mut self, record: &Allocation, pool: Decoded) {
        if !self.watched.is_empty()
            && self
                .watched
                .intersects(record.address.extent(pool.granted(record)))
        {
            self.sightings.push(*record);
        }
    }
}

/// What the machine does around each operation, and what it asks.
impl Books {
    /// `reserved` is what the allocator holds from the start.
    pub fn new(reserved: Size) -> Self {
        Self {
            ledger: Ledger::default(),
            scopes: Scopes::default(),
            counters: Counters {
                peak_reserved: reserved,
                peak_footprint: reserved,
                ..Counters::default()
            },
            watchdog: Watchdog::default(),
            now: Moment::default(),
            placed: Address::NULL,
            watched: Extent::default(),
            sightings: Vec::new(),
            stop: None,
        }
    }

    #[inline]
    pub fn open_op(&mut self, entry: &Entry) {
        self.counters.ops += 1;
        match &entry.op {
            _ if self.stop.is_some() => {}
            Op::Aside(aside) => self.counters.count_aside(aside),
            op => self.counters.count_call(op),
        }
        self.now = Moment {
            op: self.counters.ops,
            line: entry.line,
        };
        self.placed = Address::NULL;
        self.watchdog.begin_op();
    }

    #[inline]
    pub fn close_op(&mut self, before: &Tally, after: &Tally) {
        self.counters.close_op(before, after);
    }

    #[inline]
    pub fn counters(&self) -> &Counters {
        &self.counters
    }

    pub fn now(&self) -> Moment {
        self.now
    }

    #[inline]
    pub fn stopped(&self) -> Option<&Stop> {
        self.stop.as_deref()
    }

    pub fn ledger(&self) -> &Ledger {
        &self.ledger
    }

    pub fn open_scopes(&self) -> usize {
        self.scopes.depth()
    }

    /// Where the last operation's request went; null if it made none or was refused.
    pub fn placed(&self) -> Address {
        self.placed
    }

    /// The faults of the last operation, causes first.
    #[inline]
    pub fn faults(&self) -> &[Rc<Fault>] {
        self.watchdog.faults()
    }

    /// How many faulty operations were too costly to check for corruption.
    pub fn audits_skipped(&self) -> u64 {
        self.watchdog.audits_skipped
    }

    /// Starts to note the allocations that begin or end over `extent`.
    pub fn watch(&mut self, extent: Extent) {
        self.watched = extent;
        self.sightings.clear();
    }

    pub fn take_sightings(&mut self) -> Vec<Allocation> {
        std::mem::take(&mut self.sightings)
    }

    /// The bytes of real memory that a copy made now would keep alive by itself.
    pub fn unshared_bytes(&self) -> usize {
        self.ledger.unshared_bytes() + self.scopes.unshared_bytes() + self.watchdog.unshared_bytes()
    }
}
