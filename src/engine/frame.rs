//! One moment to show: the state after an operation, or after one of the steps inside it.

use super::Machine;
use crate::allocators::layout::{Field, Value};
use crate::memory::{Access, Journal, StepRecord};
use crate::session::Entry;

#[derive(Clone, Debug)]
pub struct Frame {
    /// The state to draw.
    pub machine: Machine,
    /// The state before the operation.
    pub before: Machine,
    /// `None` at position 0.
    pub entry: Option<Entry>,
    pub journal: Journal,
    /// How many steps are done, if one is being shown by itself.
    pub step: Option<usize>,
    /// The allocator's own fields before that step, or before the operation.
    old_fields: Vec<Field>,
}

impl Frame {
    /// The whole of an operation.
    pub fn new(before: Machine, entry: Option<Entry>) -> Self {
        let mut machine = before.clone();
        let journal = entry
            .as_ref()
            .map(|entry| machine.apply_logged(entry, Journal::default()))
            .unwrap_or_default();
        Self {
            machine,
            old_fields: before.model().fields(),
            before,
            entry,
            journal,
            step: None,
        }
    }

    /// The same operation, run again and stopped after `step` steps, counted from 1.
    pub fn at_step(&self, step: usize) -> Self {
        let paused = |steps: usize| {
            let mut machine = self.before.clone();
            if let Some(entry) = self.entry.as_ref().filter(|_| steps > 0) {
                // The last step includes the ledger's part, which follows it.
                let journal = if steps < self.steps() {
                    Journal::pausing_after(steps)
                } else {
                    Journal::default()
                };
                machine.apply_logged(entry, journal);
            }
            machine
        };
        let step = step.min(self.steps());
        let old_fields = paused(step.saturating_sub(1)).model().fields();
        Self {
            machine: paused(step),
            old_fields,
            step: Some(step).filter(|&step| step > 0),
            ..self.clone()
        }
    }

    pub fn position(&self) -> u32 {
        self.before.position() + u32::from(self.entry.is_some())
    }

    pub fn steps(&self) -> usize {
        self.journal.steps.len()
    }

    /// Whether the operation has run to its end.
    pub fn is_complete(&self) -> bool {
        self.step.is_none_or(|step| step == self.steps())
    }

    /// The one step that is being shown, or else all of them.
    pub fn shown_steps(&self) -> &[StepRecord] {
        self.step.map_or(&self.journal.steps, |step| {
            &self.journal.steps[step - 1..step]
        })
    }

    pub fn accesses(&self) -> impl DoubleEndedIterator<Item = &Access> {
        self.shown_steps().iter().flat_map(|step| &step.accesses)
    }

    /// What one of the allocator's own fields held before, if it has just changed.
    pub fn old_value(&self, field: &Field) -> Option<Value> {
        self.old_fields
            .iter()
            .find(|old| old.name == field.name)
            .map(|old| old.value)
            .filter(|&old| old != field.value)
    }
}
