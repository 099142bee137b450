//! The trails of a replay that keeps only its recent past, and so must find each at once.

use std::rc::Rc;

use crate::engine::{Clue, Fault, Machine};
use crate::session::Catalog;

const MOST_TRAILS: usize = 64;

#[derive(Default)]
pub struct Trails(Vec<(Rc<Fault>, Vec<Clue>)>);

impl Trails {
    /// Finds those of the last operation's faults. One that only repeats another gets none.
    #[inline]
    pub fn record(&mut self, machine: &Machine, catalog: &Catalog) {
        for fault in machine.faults() {
            let is_wanted = !fault.source.is_empty() && self.0.len() < MOST_TRAILS;
            if is_wanted && !self.0.iter().any(|(known, _)| fault.repeats(known)) {
                self.0
                    .push((fault.clone(), machine.trail_of(fault, catalog)));
            }
        }
    }

    pub fn of(&self, fault: &Fault) -> &[Clue] {
        match self
            .0
            .iter()
            .find(|(known, _)| std::ptr::eq(&**known, fault))
        {
            Some((_, trail)) => trail,
            None => &[],
        }
    }
}
