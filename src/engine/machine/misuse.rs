//! Notices misuse, and follows it to its damage.

use std::rc::Rc;

use super::Machine;
use crate::allocators::layout::Break;
use crate::engine::audit::{audit, audit_cost};
use crate::engine::fault::What;
use crate::engine::ledger::Id;
use crate::engine::steps::{Step, describe_trap};
use crate::engine::{Allocation, Fault};
use crate::memory::{Address, Extent, Memory, Size, Trap};
use crate::session::NameId;

impl Machine {
    /// What a free or realloc acts on, after reporting whatever is wrong with it.
    #[inline(always)]
    pub(super) fn target_of_free(
        &mut self,
        call: &'static str,
        name: NameId,
        offset: Size,
    ) -> Option<(Id, Allocation)> {
        if self
            .ledger
            .named(name)
            .is_none_or(|(_, target)| target.ended.is_some() || offset != Size::ZERO)
        {
            self.bad_free(call, name, offset);
        }
        // Looking again is cheaper than keeping a copy across the rare call above.
        self.ledger.named(name)
    }

    #[cold]
    fn bad_free(&mut self, call: &'static str, name: NameId, offset: Size) {
        let Some(target) = self.named(name) else {
            return self.misuse(What::Unknown { call, name }, Address::NULL, false);
        };
        let what = match target.ended {
            Some(_) => What::DoubleFree {
                call,
                target,
                owner: self.owner_of(target.extent(), &target),
            },
            None => What::Interior { target, offset },
        };
        self.misuse(what, target.address, !target.address.is_null());
    }

    /// A live allocation other than `except` that has some of these bytes.
    pub(super) fn owner_of(&mut self, extent: Extent, except: &Allocation) -> Option<Allocation> {
        let mut owners = self
            .watchdog
            .addresses(&self.ledger)
            .intersecting(extent)
            .filter_map(|id| self.ledger.get(id));
        owners.find(|owner| owner.born != except.born)
    }

    /// Reports a misuse that is about to happen.
    pub(super) fn misuse(&mut self, what: What, address: Address, may_damage: bool) {
        self.report(what, address, None);
        if may_damage {
            self.watchdog.addresses(&self.ledger);
            // Old damage must not be blamed on this operation.
            let old = if self.watchdog.is_damaged() {
                self.audit_within_budget()
            } else {
                Some(Vec::new())
            };
            self.watchdog.expect_damage(old);
        }
    }

    #[cold]
    pub(super) fn check_overlap(&mut self, id: Id, new: &Allocation, recorded: Option<Address>) {
        let other = self
            .watchdog
            .track_recorded(id, new, recorded)
            .and_then(|other| self.ledger.get(other));
        if let Some((other, at)) = other.zip(recorded) {
            self.report(
                What::Overlap {
                    new: *new,
                    other,
                    place: format!("@{at}"),
                },
                new.address,
                None,
            );
        } else if self.watchdog.tracks_addresses()
            && let Some(other) = self.owner_of(new.extent(), new)
        {
            let place = self.mem.place(new.address);
            let cause = self.watchdog.likely_cause(&place);
            self.report(
                What::Overlap {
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

    /// Ends an operation that misused memory or trapped: looks for corruption, then reports the crash.
    #[cold]
    pub(super) fn settle(&mut self, outcome: Result<(), Trap>) {
        if outcome == Err(Trap::Paused) {
            return;
        }
        let misuse = self.faults().first().cloned();
        if let Some(old) = self.watchdog.take_suspicion() {
            let breaks = self.audit_within_budget();
            if let Some(new) = breaks
                .iter()
                .flatten()
                .find(|found| !old.contains(found))
                .filter(|_| misuse.is_some())
            {
                self.report(What::Corruption(new.why.clone()), new.at, misuse.clone());
            }
            self.watchdog
                .set_damaged(breaks.is_none_or(|breaks| !breaks.is_empty()));
        }
        if let Err(trap) = outcome {
            let at = match trap {
                Trap::Unmapped(_, at) | Trap::Loop(at) | Trap::BadRelease(at) => at,
                Trap::Paused => Address::NULL,
            };
            let cause = self
                .faults()
                .last()
                .cloned()
                .or_else(|| self.watchdog.likely_cause(&self.mem.place(at)));
            // Null is an honest answer to a request, unless the pool is broken.
            let cause = cause.filter(|_| !at.is_null() || self.watchdog.is_damaged());
            self.report(What::Crash(describe_trap(trap, &self.mem)), at, cause);
            // A pause at the last step changes nothing.
            let _ = self.mem.step(Step::Crashed(trap));
        }
    }

    fn audit_within_budget(&mut self) -> Option<Vec<Break>> {
        let cost = audit_cost(self);
        let breaks = self
            .watchdog
            .can_afford(cost, self.now.op)
            .then(|| audit(self))?;
        self.watchdog.pay_for(&breaks);
        Some(breaks)
    }

    fn report(&mut self, what: What, address: Address, cause: Option<Rc<Fault>>) {
        self.counters.faults += 1;
        self.watchdog.report(Fault {
            at: self.now,
            address,
            what,
            cause,
        });
    }
}
