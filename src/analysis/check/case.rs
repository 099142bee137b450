//! Operations on which an allocator fails, and the run that shows it.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::engine::{Deck, Fault, FaultKind, Frame, Keeping, Machine, OwnCode};
use crate::session::{Entry, Op, Script};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    Clean,
    /// Some allocators align less by design, so any other fault matters more.
    Misaligned,
    Fault,
    /// The operations are wrong, and whatever follows is not the allocator's doing.
    Misuse,
}

/// What came of the operation that a machine has just applied.
pub fn judge(op: &Op, machine: &Machine) -> Outcome {
    let outcome_of = |fault: &Rc<Fault>| match fault.kind() {
        kind if kind.is_misuse() || matches!(op, Op::Read { .. } | Op::Write { .. }) => {
            Outcome::Misuse
        }
        FaultKind::Misaligned => Outcome::Misaligned,
        _ => Outcome::Fault,
    };
    let worst = machine.faults().iter().map(outcome_of).max();
    worst.unwrap_or(Outcome::Clean)
}

/// The script's last operation is the one that fails.
pub struct Case {
    /// It may have a smaller heap than the user asked for.
    pub code: OwnCode,
    pub script: Script,
    /// As it was after that operation.
    pub machine: Machine,
    pub deck: Rc<RefCell<Deck>>,
}

impl Case {
    /// Runs the operations with the whole tape kept, and with their objects named from `a` on.
    /// `None` if they do not come to something at least as bad as `least`.
    pub(super) fn replay(code: &OwnCode, entries: &[Entry], least: Outcome) -> Option<Self> {
        let (mut machine, deck) = code.start(Keeping::Everything);
        let mut script = Script::default();
        let mut names = FxHashMap::default();
        for entry in entries {
            let rename = |old| *names.entry(old).or_insert_with(|| script.catalog.fresh());
            let entry = Entry::from(entry.op.rename(rename));
            machine.apply(&entry);
            script.ops.extend([entry.clone()]);
            match judge(&entry.op, &machine) {
                Outcome::Misuse => return None,
                outcome if outcome < least => {}
                _ => {
                    let code = code.clone();
                    return Some(Self {
                        code,
                        script,
                        machine,
                        deck,
                    });
                }
            }
        }
        None
    }

    pub fn fault(&self) -> &Fault {
        let faults = self.machine.faults();
        let worse = faults
            .iter()
            .find(|fault| fault.kind() != FaultKind::Misaligned);
        worse.unwrap_or(&faults[0])
    }

    /// The failing operation, played again from the tape. `None` if its start is no longer kept.
    pub fn frame(&self) -> Option<Frame> {
        self.deck.borrow().reel().get(0)?;
        let mut before = self.code.start_on(self.deck.clone());
        let last = self.script.ops.len() - 1;
        for entry in self.script.ops.iter().take(last as usize) {
            before.apply(&entry);
        }
        Some(Frame::new(before, Some(self.script.ops.get(last))))
    }
}
