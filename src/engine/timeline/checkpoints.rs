//! Copies of the machine to replay from, kept as often as a budget of memory allows.

use crate::engine::Machine;

/// The bytes that checkpoints may take in all, per operation.
const BUDGET: usize = 36;
/// What a checkpoint usually costs at most, per operation since the one before. The rest of the
/// budget is saved for stretches that touch everything, such as the frees at a program's end.
const USUAL_RATE: usize = 22;
/// What it may cost out of those savings, once it would spare a replay of `LONG_STRETCH`
/// operations.
const SAVINGS_RATE: usize = 512;
const LONG_STRETCH: u32 = 1 << 16;
/// The least effort between two checkpoints: about half a millisecond's worth.
const LEAST_EFFORT: u64 = 1 << 16;
/// Effort is counted in accesses, and an operation's bookkeeping is worth this many.
const EFFORT_PER_OPERATION: u64 = 8;
const OPS_BETWEEN_REVIEWS: u32 = 256;
/// Weighing takes time too. A copy that was too heavy is weighed again once its stretch has grown
/// by one part in this many.
const REWEIGHING_PARTS: u32 = 4;

#[derive(Debug)]
pub struct Checkpoints {
    /// In order, from position 0.
    kept: Vec<Machine>,
    spent_bytes: usize,
    /// The position at which to think about the next one.
    next_review: u32,
}

impl Checkpoints {
    pub fn new(start: Machine) -> Self {
        Self {
            kept: vec![start],
            spent_bytes: 0,
            next_review: 0,
        }
    }

    /// The latest at or before `position`.
    pub fn nearest(&self, position: u32) -> &Machine {
        let reached = self.kept.partition_point(|it| it.position() <= position);
        &self.kept[reached - 1]
    }

    /// Is called at each new position, and now and then keeps a copy.
    #[inline]
    pub fn offer(&mut self, machine: &Machine) {
        if machine.position() >= self.next_review {
            self.review(machine);
        }
    }

    #[cold]
    fn review(&mut self, machine: &Machine) {
        let position = machine.position();
        self.next_review = position + OPS_BETWEEN_REVIEWS;
        let last = &self.kept[self.kept.len() - 1];
        if effort(machine) - effort(last) < LEAST_EFFORT {
            return;
        }
        let stretch = position - last.position();
        let bytes = machine.unshared_bytes();
        let has_savings = self.spent_bytes + bytes <= budget_at(position);
        let rate = if has_savings && stretch >= LONG_STRETCH {
            SAVINGS_RATE
        } else {
            USUAL_RATE
        };
        if bytes <= rate * stretch as usize {
            self.kept.push(machine.clone());
            self.spent_bytes += bytes;
        } else {
            self.next_review += stretch / REWEIGHING_PARTS;
        }
    }

    /// Forgets those after `position`.
    pub fn truncate(&mut self, position: u32) {
        self.kept.retain(|it| it.position() <= position);
        self.spent_bytes = self.spent_bytes.min(budget_at(position));
        self.next_review = position;
    }
}

fn budget_at(position: u32) -> usize {
    BUDGET * position as usize
}

/// The work of replaying from the start to here.
fn effort(machine: &Machine) -> u64 {
    let accesses = machine.counters().total_work.accesses();
    EFFORT_PER_OPERATION * u64::from(machine.position()) + accesses
}
