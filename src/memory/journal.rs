//! The log of one operation: its steps, and what each read and wrote.

use super::{Extent, Told};

/// More steps than this in one operation are counted but not kept.
const MOST_STEPS: usize = 4096;
/// Likewise for the accesses of one step.
const MOST_ACCESSES: usize = 8192;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AccessKind {
    Read,
    Write,
}

/// One access. `old` and `new` hold its first eight bytes at most.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Access {
    pub kind: AccessKind,
    pub extent: Extent,
    pub old: u64,
    pub new: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StepRecord {
    pub told: Told,
    pub accesses: Vec<Access>,
}

#[derive(Clone, Debug, Default)]
pub struct Journal {
    pub steps: Vec<StepRecord>,
    /// Steps that ran after the journal was full.
    pub steps_dropped: u64,
    pending: Vec<Access>,
    pause_after: Option<usize>,
}

impl Journal {
    /// A journal that stops the operation once `steps` steps are done, leaving it half made.
    pub fn pausing_after(steps: usize) -> Self {
        Self {
            pause_after: Some(steps),
            ..Self::default()
        }
    }

    fn is_full(&self) -> bool {
        self.steps.len() >= MOST_STEPS
    }

    pub(super) fn access(&mut self, access: Access) {
        if self.pending.len() < MOST_ACCESSES && !self.is_full() {
            self.pending.push(access);
        }
    }

    /// Closes a step, and says whether the operation should pause here.
    pub(super) fn close_step(&mut self, tell: impl FnOnce() -> Told) -> bool {
        if self.is_full() {
            self.steps_dropped += 1;
            return false;
        }
        self.steps.push(StepRecord {
            told: tell(),
            accesses: std::mem::take(&mut self.pending),
        });
        self.pause_after == Some(self.steps.len())
    }
}
