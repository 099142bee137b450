//! One run of the allocator in a fresh process, which a workload drives and watches.

use std::cell::RefCell;
use std::rc::Rc;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::case::{Case, Outcome, judge};
use super::hot_lines::AccessCounts;
use super::score::{Score, Scorer};
use super::sizes::Sizes;
use crate::engine::{Deck, Keeping, Machine, OwnCode, Stop};
use crate::memory::{Address, Size};
use crate::session::{Catalog, Entry, NameId, Op, Script};
use crate::words::counted;

/// A heap with one part in this many of its peak still live is nearly empty.
const NEARLY_EMPTY: u64 = 8;
/// Enough that the busiest lines of a linear search are counted truly.
const LOADS_KEPT: u64 = 1_000_000;

/// Why a round ends early.
pub enum Ended {
    Fault(Box<Case>),
    /// The allocator gave up when it was refused memory, which is no fault.
    GaveUp(Stop),
    /// A user's trace did something wrong, at this operation.
    Misused(u32),
}

pub type Go<T = ()> = Result<T, Ended>;

/// What the rounds have found between them.
#[derive(Default)]
pub struct Findings {
    pub sizes: Sizes,
    pub accesses: AccessCounts,
    /// The first, which is kept in case nothing worse turns up.
    pub misaligned: Option<Case>,
    pub odd_refusal: Option<String>,
}

pub struct Tester<'a> {
    pub dice: Rng,
    pub findings: &'a mut Findings,
    code: &'a OwnCode,
    machine: Machine,
    deck: Rc<RefCell<Deck>>,
    script: Script,
    scorer: Scorer,
    /// The oldest first.
    live: Vec<NameId>,
    granted_sizes: FxHashSet<Size>,
}

impl<'a> Tester<'a> {
    pub fn new(code: &'a OwnCode, dice: Rng, findings: &'a mut Findings) -> Self {
        let (machine, deck) = code.keeping_loads(LOADS_KEPT).start(Keeping::Recent);
        Self {
            dice,
            findings,
            code,
            machine,
            deck,
            script: Script::default(),
            scorer: Scorer::new(),
            live: Vec::new(),
            granted_sizes: FxHashSet::default(),
        }
    }

    /// Asks for `size`, or for what the allocator serves instead. The name may have been refused.
    pub fn alloc(&mut self, size: u64) -> Go<NameId> {
        self.alloc_exactly(self.findings.sizes.fit(size))
    }

    pub fn alloc_exactly(&mut self, size: u64) -> Go<NameId> {
        let name = self.script.catalog.fresh();
        self.apply(Op::alloc(name, Size(size)).into())?;
        if self.is_live(name) {
            self.live.push(name);
        }
        Ok(name)
    }

    pub fn alloc_each<const N: usize>(&mut self, sizes: [u64; N]) -> Go<[NameId; N]> {
        let mut names = [NameId(0); N];
        for (name, size) in names.iter_mut().zip(sizes) {
            *name = self.alloc(size)?;
        }
        Ok(names)
    }

    /// Whether a request is granted. The object is freed again at once.
    pub fn grants(&mut self, size: u64) -> Go<bool> {
        let name = self.alloc_exactly(size)?;
        let is_granted = self.is_live(name);
        self.free(name)?;
        Ok(is_granted)
    }

    /// This and `free` pass over a name that is not live.
    pub fn realloc(&mut self, name: NameId, size: u64) -> Go {
        self.realloc_exactly(name, self.findings.sizes.fit(size))
    }

    pub fn realloc_exactly(&mut self, name: NameId, size: u64) -> Go {
        if !self.is_live(name) {
            return Ok(());
        }
        self.apply(Op::realloc(name, Size(size)).into())
    }

    pub fn free(&mut self, name: NameId) -> Go {
        let Some(index) = self.live.iter().rposition(|&other| other == name) else {
            return Ok(());
        };
        self.live.remove(index);
        self.apply(Op::free(name).into())
    }

    pub fn free_each(&mut self, names: impl IntoIterator<Item = NameId>) -> Go {
        names.into_iter().try_for_each(|name| self.free(name))
    }

    /// In a random order.
    pub fn free_all(&mut self) -> Go {
        let mut names = self.live.clone();
        self.dice.shuffle(&mut names);
        self.free_each(names)
    }

    pub fn reset(&mut self) -> Go {
        self.live.clear();
        self.apply(Op::Reset.into())
    }

    /// Replays a user's trace, in a round of its own.
    pub fn replay(&mut self, catalog: &Catalog, entries: impl Iterator<Item = Entry>) -> Go {
        self.script.catalog = catalog.clone();
        for entry in entries {
            self.apply(entry)?;
        }
        Ok(())
    }

    pub fn live(&self) -> &[NameId] {
        &self.live
    }

    pub fn random_live(&mut self) -> Option<NameId> {
        self.dice.choice(&self.live).copied()
    }

    pub fn is_live(&self, name: NameId) -> bool {
        self.machine
            .named(name)
            .is_some_and(|object| object.is_live())
    }

    pub fn address(&self, name: NameId) -> Option<Address> {
        Some(self.machine.named(name)?.address)
    }

    /// Whether the last operation was a request that was granted.
    pub fn has_placed(&self) -> bool {
        !self.machine.placed().is_null()
    }

    pub fn last_accesses(&self) -> u64 {
        self.machine.counters().last_work.accesses()
    }

    pub fn held(&self) -> Size {
        self.machine.mem().tally().reserved
    }

    pub fn score(&self, name: &str) -> Score {
        self.scorer.finish(name, &self.machine)
    }

    fn apply(&mut self, entry: Entry) -> Go {
        let was_live = entry.op.name().is_some_and(|name| self.is_live(name));
        let taped = self.deck.borrow().reel().len();
        self.machine.apply(&entry);
        self.script.ops.extend([entry.clone()]);
        match judge(&entry.op, &self.machine) {
            Outcome::Clean => {}
            Outcome::Misuse => return Err(Ended::Misused(self.machine.position())),
            Outcome::Misaligned if self.findings.misaligned.is_some() => {}
            Outcome::Misaligned => self.findings.misaligned = Some(self.case()),
            Outcome::Fault => return Err(Ended::Fault(Box::new(self.case()))),
        }
        if let Some(stop) = self.machine.stopped() {
            return Err(Ended::GaveUp(stop.clone()));
        }
        let reel = self.deck.borrow().reel();
        for exchange in (taped..reel.len()).filter_map(|index| reel.get(index)) {
            self.findings.accesses.add(exchange.events);
        }
        self.scorer.follow(&entry.op, was_live, &self.machine);
        if let Op::Alloc {
            size: Some(size), ..
        } = entry.op
        {
            self.watch_for_odd_refusal(size);
        }
        Ok(())
    }

    fn watch_for_odd_refusal(&mut self, size: Size) {
        if self.has_placed() {
            self.granted_sizes.insert(size);
            return;
        }
        let counters = self.machine.counters();
        let is_nearly_empty = counters.live_objects == 0
            || counters.live_objects * NEARLY_EMPTY <= counters.peak_live_objects
                && (counters.live_bytes + size) * NEARLY_EMPTY <= counters.peak_live_bytes;
        if is_nearly_empty && self.granted_sizes.contains(&size) {
            let live = counted(counters.live_objects, "object");
            let warning =
                format!("It refuses {size} with {live} live, though it granted that size before.");
            self.findings.odd_refusal.get_or_insert(warning);
        }
    }

    fn case(&self) -> Case {
        Case {
            code: self.code.clone(),
            script: self.script.clone(),
            machine: self.machine.clone(),
            deck: self.deck.clone(),
        }
    }
}
