//! One moment to show: the state after an operation, or after one of the steps inside it.

use super::machine::Machine;
use crate::allocators::layout::{Field, Value};
use crate::memory::{Access, Address, Journal, StepRecord};
use crate::session::Entry;

#[derive(Clone, Debug)]
pub struct Frame {
    /// The state to draw.
    pub machine: Machine,
    /// The state before the operation.
    pub before: Machine,
    /// `None` at position 0.
    pub entry: Option<Entry>,
    /// How many steps are done, if one is being shown by itself.
    pub step: Option<usize>,
    /// How many the whole operation has.
    steps: usize,
    /// It ends with the last step that is done.
    journal: Journal,
    /// The state before that step, or before the operation, with the region that it miscounts.
    pub previous: (Machine, Option<Address>),
    /// The allocator's own fields then.
    old_fields: Vec<Field>,
}

/// Runs an operation on a copy of `before`.
fn run(before: &Machine, entry: Option<&Entry>, journal: Journal) -> (Machine, Journal) {
    let mut machine = before.clone();
    let journal = match entry {
        Some(entry) => machine.apply_logged(entry, journal),
        None => journal,
    };
    (machine, journal)
}

/// None if they were another object's, such as a context's that has been left.
fn fields_before(earlier: &Machine, now: &Machine) -> Vec<Field> {
    if earlier.decoder().fields_owner() == now.decoder().fields_owner() {
        earlier.fields()
    } else {
        Vec::new()
    }
}

fn miscounted_in(journal: &Journal) -> Option<Address> {
    journal.kept().last()?.narration.miscounted
}

impl Frame {
    /// The whole of an operation.
    pub fn new(before: Machine, entry: Option<Entry>) -> Self {
        let (machine, mut journal) = run(&before, entry.as_ref(), Journal::default());
        let steps = journal.count();
        if steps > journal.kept().len() {
            // Of a very long operation, the end says most.
            (_, journal) = run(&before, entry.as_ref(), Journal::up_to(steps));
        }
        Self {
            old_fields: fields_before(&before, &machine),
            previous: (before.clone(), None),
            machine,
            before,
            entry,
            step: None,
            steps,
            journal,
        }
    }

    /// The same operation, run again and stopped after `step` steps, counted from 1.
    pub fn at_step(&self, step: usize) -> Self {
        let step = step.min(self.steps);
        let (machine, journal) = self.run_to(step);
        let (previous, earlier) = self.run_to(step.saturating_sub(1));
        Self {
            old_fields: fields_before(&previous, &machine),
            previous: (previous, miscounted_in(&earlier)),
            machine,
            before: self.before.clone(),
            entry: self.entry.clone(),
            step: if step > 0 { Some(step) } else { None },
            steps: self.steps,
            journal,
        }
    }

    fn run_to(&self, step: usize) -> (Machine, Journal) {
        if step == 0 {
            return (self.before.clone(), Journal::default());
        }
        // The last step includes the ledger's part, which follows it.
        let journal = if step < self.steps {
            Journal::pausing_after(step)
        } else {
            Journal::up_to(step)
        };
        run(&self.before, self.entry.as_ref(), journal)
    }

    pub fn position(&self) -> u32 {
        self.before.position() + u32::from(self.entry.is_some())
    }

    pub fn steps(&self) -> usize {
        self.steps
    }

    /// Whether the operation has run to its end.
    pub fn is_complete(&self) -> bool {
        self.step.is_none_or(|step| step == self.steps)
    }

    /// The region whose count of free units is one more than its chain has, until a later step.
    pub fn miscounted(&self) -> Option<Address> {
        miscounted_in(&self.journal).filter(|_| !self.is_complete())
    }

    /// The steps that are done; of a very long operation, the latest few thousand.
    pub fn done_steps(&self) -> &[StepRecord] {
        self.journal.kept()
    }

    /// The one step that is being shown, or else all of them.
    pub fn shown_steps(&self) -> &[StepRecord] {
        let done = self.done_steps();
        match self.step {
            Some(_) => &done[done.len().saturating_sub(1)..],
            None => done,
        }
    }

    pub fn accesses(&self) -> impl DoubleEndedIterator<Item = &Access> {
        self.shown_steps().iter().flat_map(|step| &step.accesses)
    }

    /// What one of the allocator's own fields held before, if it has just changed.
    pub fn old_value(&self, field: &Field) -> Option<Value> {
        let old = self.old_fields.iter().find(|old| old.name == field.name)?;
        if old.value == field.value {
            None
        } else {
            Some(old.value)
        }
    }
}
