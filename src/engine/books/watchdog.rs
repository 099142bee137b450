//! What the machine remembers in order to find faults. A clean run leaves all of it empty.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::allocation::Allocation;
use super::fault::Fault;
use super::finding::Finding;
use super::ledger::{Id, Ledger};
use super::ranges::Ranges;

use crate::allocators::layout::Break;
use crate::memory::Address;

/// An audit reads the whole pool, so a file of nothing but faults could take for ever. These bound
/// the items that audits may visit: so many in all, and so many more for each operation.
const AUDIT_ALLOWANCE: u64 = 30_000_000;
const AUDIT_ALLOWANCE_PER_OP: u64 = 20;
/// Describing a break costs far more than visiting an item.
const BREAK_COST: u64 = 20;
/// About what one tracked range takes, in bytes.
const RANGE_WEIGHT: usize = 100;
const FIRSTS_KEPT: usize = 64;
const CORRUPTIONS_KEPT: usize = 16;

/// The ranges that `@ADDRESS` has given, and the address of each allocation by its position.
#[derive(Clone, Debug, Default)]
struct Recorded {
    ranges: Ranges,
    addresses: FxHashMap<u32, Address>,
}

#[derive(Clone, Debug, Default)]
pub struct Watchdog {
    /// The faults of the current operation.
    faults: Vec<Rc<Fault>>,
    /// Every live allocation by address. Until the first misuse none can overlap, so it is unmade.
    addresses: Option<Rc<Ranges>>,
    recorded: Option<Rc<Recorded>>,
    /// Set when the pool must be audited after this operation, to the breaks that it had before.
    suspicion: Option<FxHashSet<Break>>,
    damaged: bool,
    /// The latest last.
    corruptions: Vec<Rc<Fault>>,
    /// For a user's allocator: the first fault of each line, and the latest misuse by the program.
    firsts: Vec<Rc<Fault>>,
    misuse: Option<Rc<Fault>>,
    audit_spent: u64,
    pub audits_skipped: u64,
}

impl Watchdog {
    #[inline]
    pub fn begin_op(&mut self) {
        self.faults.clear();
    }

    #[inline]
    pub fn faults(&self) -> &[Rc<Fault>] {
        &self.faults
    }

    pub fn report(&mut self, fault: Fault) {
        let fault = Rc::new(fault);
        if matches!(fault.finding, Finding::Corruption(_)) {
            self.corruptions
                .drain(..self.corruptions.len().saturating_sub(CORRUPTIONS_KEPT));
            self.corruptions.push(fault.clone());
        }
        if fault.kind().is_misuse() {
            self.misuse = Some(fault.clone());
        }
        if !fault.source.is_empty() && fault.cause.is_none() && self.firsts.len() < FIRSTS_KEPT {
            self.firsts.push(fault.clone());
        }
        self.faults.push(fault);
    }

    /// What a fault of a user's allocator follows from: a misuse, or the same fault before.
    pub fn precedent(&self, fault: &Fault) -> Option<Rc<Fault>> {
        let first = self.firsts.iter().find(|first| fault.repeats(first));
        first.or(self.misuse.as_ref()).cloned()
    }

    /// The latest corruption that names `place`, or else the latest of all.
    pub fn likely_cause(&self, place: &str) -> Option<Rc<Fault>> {
        let names_it = |fault: &&Rc<Fault>| match &fault.finding {
            Finding::Corruption(why) => why.split([' ', ',']).any(|word| word == place),
            _ => false,
        };
        self.corruptions
            .iter()
            .rfind(names_it)
            .or(self.corruptions.last())
            .cloned()
    }

    #[inline]
    pub fn is_uneasy(&self) -> bool {
        self.suspicion.is_some()
    }

    /// `old` is `None` if the pool could not be audited.
    pub fn expect_damage(&mut self, old: Option<Vec<Break>>) {
        self.suspicion = old.map(FxHashSet::from_iter);
    }

    /// A reset may have put a damaged pool right.
    pub fn suspect_healed(&mut self) {
        self.suspicion = if self.damaged {
            Some(FxHashSet::default())
        } else {
            None
        };
    }

    pub fn take_suspicion(&mut self) -> Option<FxHashSet<Break>> {
        self.suspicion.take()
    }

    pub fn is_damaged(&self) -> bool {
        self.damaged
    }

    pub fn set_damaged(&mut self, damaged: bool) {
        self.damaged = damaged;
        if !damaged {
            self.corruptions.clear();
        }
    }

    pub fn can_afford(&mut self, cost: u64, ops: u32) -> bool {
        let affordable =
            self.audit_spent + cost <= AUDIT_ALLOWANCE + AUDIT_ALLOWANCE_PER_OP * u64::from(ops);
        if affordable {
            self.audit_spent += cost;
        } else {
            self.audits_skipped += 1;
        }
        affordable
    }

    pub fn pay_for(&mut self, breaks: &[Break]) {
        self.audit_spent += BREAK_COST * breaks.len() as u64;
    }

    #[inline]
    pub fn tracks_addresses(&self) -> bool {
        self.addresses.is_some()
    }

    pub fn addresses(&mut self, ledger: &Ledger) -> &Ranges {
        self.addresses.get_or_insert_with(|| {
            let mut ranges = Ranges::default();
            for (id, record) in ledger.live() {
                ranges.insert(record.extent(), record.born.op, id);
            }
            Rc::new(ranges)
        })
    }

    pub fn track(&mut self, id: Id, new: &Allocation) {
        if let Some(ranges) = &mut self.addresses {
            Rc::make_mut(ranges).insert(new.extent(), new.born.op, id);
        }
    }

    /// Notes where the user's own allocator put `new`, and returns what was there already.
    pub fn track_recorded(&mut self, id: Id, new: &Allocation, at: Address) -> Option<Id> {
        let extent = at.extent(new.extent().len);
        let recorded = Rc::make_mut(self.recorded.get_or_insert_default());
        let other = recorded.ranges.intersecting(extent).next();
        recorded.ranges.insert(extent, new.born.op, id);
        recorded.addresses.insert(new.born.op, extent.start);
        other
    }

    #[inline]
    pub fn forget(&mut self, old: &Allocation) {
        if let Some(ranges) = &mut self.addresses {
            Rc::make_mut(ranges).remove(old.extent(), old.born.op);
        }
        self.forget_recorded(old);
    }

    #[inline]
    pub fn forget_recorded(&mut self, old: &Allocation) {
        if let Some(recorded) = self.recorded.as_mut().map(Rc::make_mut)
            && let Some(at) = recorded.addresses.remove(&old.born.op)
        {
            recorded
                .ranges
                .remove(at.extent(old.extent().len), old.born.op);
        }
    }

    pub fn unshared_bytes(&self) -> usize {
        let recorded = self
            .recorded
            .as_ref()
            .map_or(0, |recorded| recorded.ranges.len());
        (self.addresses.as_ref().map_or(0, |ranges| ranges.len()) + recorded) * RANGE_WEIGHT
    }
}
