//! A step of the user's code, known by what happens in it. Its number is found when it is wanted.

use super::books::{Fault, FaultKind};
use super::frame::Frame;
use super::taped::Clue;
use crate::memory::{Address, CodeAddress};

#[derive(Clone, Copy, Debug)]
pub struct Spot {
    pub op: u32,
    /// The bytes to look at, or null.
    pub address: Address,
    sign: Sign,
}

#[derive(Clone, Copy, Debug)]
enum Sign {
    Fault(FaultKind),
    /// This instruction, of this line, touches the address or obtains it.
    Deed(CodeAddress, u32),
}

impl Spot {
    pub fn of_fault(fault: &Fault) -> Self {
        Self {
            op: fault.at.op,
            address: fault.address,
            sign: Sign::Fault(fault.kind()),
        }
    }

    pub fn of_clue(clue: &Clue) -> Self {
        Self {
            op: clue.op,
            address: clue.address,
            sign: Sign::Deed(clue.code, clue.source[0].line),
        }
    }

    /// Its step, counted from 1. `frame` is the whole of its operation.
    pub fn step_in(self, frame: &Frame) -> Option<usize> {
        match self.sign {
            Sign::Fault(FaultKind::Crash) => Some(frame.steps()),
            Sign::Fault(kind) => Some(first_step_with(kind, frame)),
            Sign::Deed(code, line) => self.step_of_deed(code, line, frame),
        }
    }

    fn step_of_deed(self, code: CodeAddress, line: u32, frame: &Frame) -> Option<usize> {
        let steps = frame.done_steps();
        let by_access = steps.iter().rposition(|step| {
            let mut accesses = step.accesses.iter();
            accesses.any(|it| it.source == Some(code) && it.extent.start == self.address)
        });
        let by_line = steps.iter().position(|step| {
            step.narration
                .calls
                .first()
                .is_some_and(|place| place.line == line)
        });
        let not_kept = frame.steps() - steps.len();
        Some(not_kept + by_access.or(by_line)? + 1)
    }
}

/// A fault stays once it is found, so its step can be found by halving.
fn first_step_with(kind: FaultKind, frame: &Frame) -> usize {
    let (mut without, mut with) = (0, frame.steps());
    while with - without > 1 {
        let middle = without.midpoint(with);
        let machine = frame.at_step(middle).machine;
        if machine.faults().iter().any(|fault| fault.kind() == kind) {
            with = middle;
        } else {
            without = middle;
        }
    }
    with
}
