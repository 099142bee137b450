//! Long work is done in slices, so that the screen stays alive.

use std::time::{Duration, Instant};

use super::machine::Machine;

/// Reading the clock costs as much as an operation, so it is read after this many of them, or
/// after one that made this many accesses.
const OPS_PER_READING: u32 = 256;
const LONG_OPERATION: u64 = 4096;

/// When a slice of long work must stop.
#[derive(Clone, Copy, Debug)]
pub struct Deadline(Option<Instant>);

impl Deadline {
    pub const NEVER: Self = Self(None);

    pub fn after(time: Duration) -> Self {
        Self(Some(Instant::now() + time))
    }

    pub fn has_passed(self) -> bool {
        self.0.is_some_and(|end| Instant::now() >= end)
    }

    /// Cheap enough to ask after every operation: it reads the clock only now and then.
    #[inline]
    pub fn stops(self, machine: &Machine) -> bool {
        (machine.position().is_multiple_of(OPS_PER_READING)
            || machine.runs_foreign_code
            || machine.counters().last_work.accesses() > LONG_OPERATION)
            && self.has_passed()
    }
}
