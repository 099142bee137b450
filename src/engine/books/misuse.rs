//! Notices misuse, and follows it to its damage.

use std::rc::Rc;

use super::Books;
use super::allocation::Allocation;
use super::audit::{audit, audit_cost};
use super::decoded::Decoded;
use super::fault::{Evidence, Fault};
use super::finding::{Call, Finding};
use super::ledger::Id;
use crate::allocators::layout::Break;
use crate::memory::{AccessKind, Address, AddressSpace, CodeAddress, Extent, Size, SourcePlace};
use crate::session::{NameId, Touch};

impl Books {
    /// What a free or realloc acts on, after reporting whatever is wrong with it.
    #[inline(always)]
    pub fn target_of_free(
        &mut self,
        call: Call,
        name: NameId,
        offset: Size,
        pool: Decoded,
    ) -> Option<(Id, Allocation)> {
        let is_proper = offset == Size::ZERO
            && self
                .ledger
                .named(name)
                .is_some_and(|(_, target)| target.ended.is_none());
        if !is_proper {
            self.report_bad_free(call, name, offset, pool);
        }
        // Looking again is cheaper than keeping a copy across the rare call above.
        self.ledger.named(name)
    }

    /// The bytes that a read or write acts on, likewise. `None` if the name has no address.
    pub fn target_of_access(
        &mut self,
        kind: AccessKind,
        name: NameId,
        touch: Touch,
        pool: Decoded,
    ) -> Option<Extent> {
        let (_, target) = self.ledger.named(name)?;
        if target.address.is_null() {
            return None;
        }
        let extent = target.address.offset(touch.offset).extent(touch.len);
        if !target.is_live() || !touch.fits(target.size) {
            let owner = self.owner_of(extent, &target);
            self.report(
                Finding::BadAccess {
                    kind,
                    target,
                    touch,
                    owner,
                },
                extent.start,
                None,
            );
            if kind == AccessKind::Write && pool.mem.region(extent.start).is_some() {
                self.expect_damage(pool);
            }
        }
        Some(extent)
    }

    /// Whether the operation may have damaged the pool, or put it right.
    #[inline]
    pub fn needs_audit(&self) -> bool {
        self.watchdog.is_uneasy()
    }

    /// A reset may have put a damaged pool right.
    pub fn expect_healing(&mut self) {
        self.watchdog.suspect_healed();
    }

    /// Reports the corruption that this operation's misuse has caused, if any.
    #[cold]
    pub fn audit_damage(&mut self, pool: Decoded) {
        let Some(old_breaks) = self.watchdog.take_suspicion() else {
            return;
        };
        let Some(breaks) = self.audit_within_budget(pool) else {
            self.watchdog.set_damaged(true);
            return;
        };
        if let Some(misuse) = self.faults().first().cloned()
            && let Some(new) = breaks.iter().find(|found| !old_breaks.contains(found))
        {
            self.report(Finding::Corruption(new.why.clone()), new.at, Some(misuse));
        }
        self.watchdog.set_damaged(!breaks.is_empty());
    }

    /// `at` is the address that could not be used.
    #[cold]
    pub fn report_crash(&mut self, why: String, at: Address, mem: &AddressSpace) {
        // Null is an honest answer to a request, unless the pool is broken.
        let cause = if at.is_null() && !self.watchdog.is_damaged() {
            None
        } else {
            let earlier = self.faults().last().cloned();
            earlier.or_else(|| self.watchdog.likely_cause(&mem.place(at)))
        };
        self.report(Finding::Crash(why), at, cause);
    }

    #[cold]
    pub(super) fn check_overlap(
        &mut self,
        id: Id,
        new: &Allocation,
        recorded: Option<Address>,
        mem: &AddressSpace,
    ) {
        if let Some(at) = recorded
            && let Some(other) = self.watchdog.track_recorded(id, new, at)
            && let Some(other) = self.ledger.get(other)
        {
            let place = format!("@{at}");
            self.report(
                Finding::Overlap {
                    new: *new,
                    other,
                    place,
                },
                new.address,
                None,
            );
        } else if self.watchdog.tracks_addresses()
            && let Some(other) = self.owner_of(new.extent(), new)
        {
            let place = mem.place(new.address);
            let cause = self.watchdog.likely_cause(&place);
            self.report(
                Finding::Overlap {
                    new: *new,
                    other,
                    place,
                },
                new.address,
                cause,
            );
        }
        self.watchdog.track(id, new);
    }

    #[cold]
    fn report_bad_free(&mut self, call: Call, name: NameId, offset: Size, pool: Decoded) {
        let Some((_, target)) = self.ledger.named(name) else {
            return self.report(Finding::Unknown { call, name }, Address::NULL, None);
        };
        let finding = if target.ended.is_some() {
            let owner = self.owner_of(target.extent(), &target);
            Finding::DoubleFree {
                call,
                target,
                owner,
            }
        } else {
            Finding::Interior { target, offset }
        };
        self.report(finding, target.address, None);
        if !target.address.is_null() {
            self.expect_damage(pool);
        }
    }

    /// A live allocation other than `except` that has some of these bytes.
    fn owner_of(&mut self, extent: Extent, except: &Allocation) -> Option<Allocation> {
        let ids = self.watchdog.addresses(&self.ledger).intersecting(extent);
        let mut owners = ids.filter_map(|id| self.ledger.get(id));
        owners.find(|owner| owner.born != except.born)
    }

    /// Prepares for a misuse that is about to reach the pool.
    fn expect_damage(&mut self, pool: Decoded) {
        // From now on allocations may overlap, so they are tracked by address.
        self.watchdog.addresses(&self.ledger);
        // Old damage must not be blamed on this operation.
        let old_breaks = if self.watchdog.is_damaged() {
            self.audit_within_budget(pool)
        } else {
            Some(Vec::new())
        };
        self.watchdog.expect_damage(old_breaks);
    }

    fn audit_within_budget(&mut self, pool: Decoded) -> Option<Vec<Break>> {
        if !self
            .watchdog
            .can_afford(audit_cost(pool, &self.counters), self.now.op)
        {
            return None;
        }
        let breaks = audit(pool, &self.ledger);
        self.watchdog.pay_for(&breaks);
        Some(breaks)
    }

    fn report(&mut self, finding: Finding, address: Address, cause: Option<Rc<Fault>>) {
        self.counters.faults += 1;
        self.watchdog.report(Fault {
            at: self.now,
            address,
            finding,
            cause,
            source: Vec::new(),
            code: CodeAddress::UNKNOWN,
            hint: None,
            evidence: None,
        });
    }

    /// Reports a fault in a recorded program. A misuse follows from nothing but its like.
    pub fn report_in_program(
        &mut self,
        finding: Finding,
        address: Address,
        (code, source): (CodeAddress, Vec<SourcePlace>),
        evidence: Evidence,
    ) {
        let evidence = Some(Box::new(evidence));
        let mut fault = Fault {
            at: self.now,
            address,
            finding,
            cause: None,
            source,
            code,
            hint: None,
            evidence,
        };
        let precedent = self.watchdog.precedent(&fault);
        fault.cause = precedent.filter(|it| !fault.kind().is_misuse() || fault.repeats(it));
        self.counters.faults += 1;
        self.watchdog.report(fault);
    }

    /// Reports a fault of the user's allocator. One line's is reported once in an operation.
    pub fn report_in_source(
        &mut self,
        finding: Finding,
        address: Address,
        code: CodeAddress,
        source: Vec<SourcePlace>,
        hint: Option<&'static str>,
    ) {
        let mut fault = Fault {
            at: self.now,
            address,
            finding,
            cause: None,
            source,
            code,
            hint,
            evidence: None,
        };
        if !self.faults().iter().any(|earlier| {
            earlier.kind() == fault.kind() && earlier.source.first() == fault.source.first()
        }) {
            fault.cause = self.watchdog.precedent(&fault);
            self.counters.faults += 1;
            self.watchdog.report(fault);
        }
    }
}
