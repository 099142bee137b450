//! The log of one operation: its steps, and what each read and wrote.

use std::ops::Range;

use super::address::{Address, Extent};
use super::listing::Narration;
use super::space::Contents;

/// An operation may have any number of steps. A journal counts them all, and keeps this many.
const STEPS_KEPT: usize = 4096;
/// Likewise for the accesses of one step.
const ACCESSES_KEPT: usize = 8192;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AccessKind {
    Read,
    Write,
}

impl AccessKind {
    pub fn word(self) -> &'static str {
        match self {
            Self::Read => "read",
            Self::Write => "write",
        }
    }
}

/// An instruction of real code. Its debug information turns it into a file and a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CodeAddress(pub Address);

impl CodeAddress {
    pub const UNKNOWN: Self = Self(Address::NULL);
}

/// One access, of any length.
#[derive(Clone, Debug)]
pub struct Access {
    pub kind: AccessKind,
    pub extent: Extent,
    pub old: Contents,
    pub new: Contents,
    /// The code that made it, unless that is a built-in allocator.
    pub source: Option<CodeAddress>,
}

#[derive(Clone, Debug)]
pub struct StepRecord {
    pub narration: Narration,
    pub accesses: Vec<Access>,
}

#[derive(Clone, Debug)]
pub struct Journal {
    /// The steps of `window` that have run.
    kept: Vec<StepRecord>,
    /// The steps to keep, counted from 0.
    window: Range<usize>,
    /// How many steps have run.
    count: usize,
    pending: Vec<Access>,
    pauses: bool,
}

impl Default for Journal {
    /// A journal of the first steps.
    fn default() -> Self {
        Self::up_to(STEPS_KEPT)
    }
}

impl Journal {
    /// A journal of step `last`, counted from 1, and of those that lead up to it.
    pub fn up_to(last: usize) -> Self {
        Self {
            kept: Vec::new(),
            window: last.saturating_sub(STEPS_KEPT)..last,
            count: 0,
            pending: Vec::new(),
            pauses: false,
        }
    }

    /// The same, but it stops the operation after that step, leaving it half made.
    pub fn pausing_after(last: usize) -> Self {
        Self {
            pauses: true,
            ..Self::up_to(last)
        }
    }

    /// How many steps have run, kept or not.
    pub fn count(&self) -> usize {
        self.count
    }

    pub fn kept(&self) -> &[StepRecord] {
        &self.kept
    }

    /// Whether the step that is under way will be kept.
    pub(super) fn keeps_step(&self) -> bool {
        self.window.contains(&self.count)
    }

    /// Whether it has room for an access, too.
    pub(super) fn wants_access(&self) -> bool {
        self.keeps_step() && self.pending.len() < ACCESSES_KEPT
    }

    pub(super) fn add_access(&mut self, access: Access) {
        self.pending.push(access);
    }

    /// Closes a step, and says whether the operation should pause here.
    pub(super) fn close_step(&mut self, narrate: impl FnOnce() -> Narration) -> bool {
        if self.keeps_step() {
            self.kept.push(StepRecord {
                narration: narrate(),
                accesses: std::mem::take(&mut self.pending),
            });
        }
        self.count += 1;
        self.pauses && self.count == self.window.end
    }
}
