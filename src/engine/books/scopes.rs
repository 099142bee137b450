//! What was allocated in each open scope.

use std::rc::Rc;

use super::allocation::Allocation;
use super::ledger::{Id, Ledger};

/// A shorter list is not worth clearing of its dead.
const WORTH_SWEEPING: usize = 1024;

/// The innermost last. Each lists its allocations oldest first, and some of them may have ended.
#[derive(Clone, Debug, Default)]
pub struct Scopes(Vec<Rc<Vec<Id>>>);

impl Scopes {
    pub fn depth(&self) -> usize {
        self.0.len()
    }

    pub fn open(&mut self) {
        self.0.push(Rc::default());
    }

    /// Closes the innermost, and returns what is still live from it, newest first.
    pub fn close(&mut self, ledger: &Ledger) -> Vec<(Id, Allocation)> {
        let mut live = Vec::new();
        for &id in self.0.pop().unwrap_or_default().iter().rev() {
            if let Some(record) = ledger.get(id)
                && record.is_live()
            {
                live.push((id, record));
            }
        }
        live
    }

    #[inline]
    pub fn add(&mut self, id: Id, ledger: &Ledger) {
        let Some(scope) = self.0.last_mut() else {
            return;
        };
        let scope = Rc::make_mut(scope);
        // Dropping the dead before growing keeps the list in step with the live set.
        if scope.len() == scope.capacity() && scope.len() >= WORTH_SWEEPING {
            scope.retain(|&id| ledger.get(id).is_some_and(|record| record.is_live()));
            scope.reserve(scope.len());
        }
        scope.push(id);
    }

    /// The bytes of real memory that a copy made now would keep alive by itself.
    pub fn unshared_bytes(&self) -> usize {
        let own = self.0.iter().filter(|scope| Rc::strong_count(scope) == 1);
        size_of_val(self.0.as_slice())
            + own
                .map(|scope| size_of_val(scope.as_slice()))
                .sum::<usize>()
    }
}
