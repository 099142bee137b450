//! What a whole replay came to.

use super::leaks::Leaks;
use crate::engine::{Counters, Machine, Stop, Usage};
use crate::memory::Tally;

#[derive(Debug, PartialEq, Eq)]
pub struct Totals {
    pub counters: Counters,
    pub tally: Tally,
    pub usage: Usage,
    pub leaks: Vec<Leaks>,
    /// The user's own allocator has no walks to count.
    pub counts_walks: bool,
    pub stop: Option<Stop>,
    /// How many faulty operations were too costly to check for corruption.
    pub audits_skipped: u64,
}

impl Totals {
    pub fn of(machine: &Machine) -> Self {
        Self {
            counters: *machine.counters(),
            tally: *machine.mem().tally(),
            usage: machine.usage(),
            leaks: Leaks::of(machine.live()),
            counts_walks: !machine.traits().is_inferred,
            stop: machine.stopped().cloned(),
            audits_skipped: machine.audits_skipped(),
        }
    }
}
