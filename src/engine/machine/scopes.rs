//! `enter`, `leave` and `reset`.

use std::rc::Rc;

use super::Machine;
use crate::engine::ledger::Id;
use crate::engine::steps::Step;
use crate::engine::{Allocation, Ending};
use crate::memory::{Memory, Trap};

impl Machine {
    pub(super) fn enter(&mut self) -> Result<(), Trap> {
        self.scopes.push(Rc::default());
        if self.design.scoped {
            return self.model.on_enter(&mut self.mem);
        }
        self.mem.step(Step::Entered {
            depth: self.scopes.len(),
        })
    }

    pub(super) fn leave(&mut self) -> Result<(), Trap> {
        self.close_scope(Ending::Leave)
    }

    /// A crash abandons the allocator's part, but every allocation still ends.
    pub(super) fn reset(&mut self) -> Result<(), Trap> {
        let mut outcome = Ok(());
        while !self.scopes.is_empty() {
            let closed = self.close_scope(Ending::Reset);
            if closed == Err(Trap::Paused) {
                return closed;
            }
            outcome = outcome.and(closed);
        }
        for (id, old) in self.ledger.live_for_reset() {
            self.end(id, &old, Ending::Reset);
            self.mem.heap_free(old.extent());
        }
        outcome?;
        self.model.on_reset(&mut self.mem)?;
        self.watchdog.suspect_healed();
        Ok(())
    }

    fn close_scope(&mut self, how: Ending) -> Result<(), Trap> {
        let (depth, scope) = (self.scopes.len(), self.scopes.pop().unwrap_or_default());
        let record = |&id: &Id| Some((id, self.ledger.get(id).filter(|record| record.is_live())?));
        let live: Vec<(Id, Allocation)> = scope.iter().rev().filter_map(record).collect();
        if self.design.scoped {
            live.iter().for_each(|(id, old)| self.end(*id, old, how));
            return self.model.on_leave(&mut self.mem);
        }
        let mut outcome = if live.is_empty() {
            Ok(())
        } else {
            self.mem.step(Step::Leaving { live: live.len() })
        };
        for (id, old) in &live {
            if outcome == Err(Trap::Paused) {
                return outcome;
            }
            self.end(*id, old, how);
            outcome = outcome.and_then(|()| self.give_back(old, old.address));
        }
        outcome.and_then(|()| self.mem.step(Step::Left { depth }))
    }

    #[inline]
    pub(super) fn add_to_scope(&mut self, id: Id) {
        let Some(scope) = self.scopes.last_mut() else {
            return;
        };
        let scope = Rc::make_mut(scope);
        // Dropping the dead before growing keeps the list in step with the live set.
        if scope.len() == scope.capacity() && scope.len() >= 1024 {
            scope.retain(|&id| self.ledger.get(id).is_some_and(|record| record.is_live()));
            scope.reserve(scope.len());
        }
        scope.push(id);
    }
}
