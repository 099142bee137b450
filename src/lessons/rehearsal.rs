//! Runs a lesson's operations while it is being put together, so that its answers are known.

use super::Stage;
use crate::allocators::Spec;
use crate::engine::{Frame, Keeping, Machine};
use crate::session::{Entry, Op};

pub(super) struct Rehearsal {
    pub stage: Stage,
    /// The state at the stage's position.
    machine: Machine,
}

impl Rehearsal {
    pub fn new(spec: Spec) -> Self {
        Self {
            machine: Machine::new(&spec),
            stage: Stage::empty(spec.into()),
        }
    }

    pub fn machine(&self) -> &Machine {
        &self.machine
    }

    /// Replays from the start, so it also follows a change of allocator or script.
    pub fn go(&mut self, position: u32) {
        self.machine = self.replayed(position);
        self.stage.position = position;
        self.look_away();
    }

    /// An operation in the past drops what came after. On a recording, it must be the next one.
    pub fn run(&mut self, op: Op) {
        let entry = Entry::from(op);
        self.machine.apply(&entry);
        if !self.stage.allocator.is_recording() {
            self.stage.script.truncate(self.stage.position);
            self.stage.script.ops.extend([entry]);
        }
        self.stage.position += 1;
        self.look_away();
    }

    /// The same, keeping the operation's steps and the state before it.
    pub fn run_observed(&mut self, op: Op) -> Frame {
        let frame = Frame::new(self.machine.clone(), Some(op.clone().into()));
        self.run(op);
        frame
    }

    /// How many steps the operation that leads to the position has.
    pub fn steps(&self) -> usize {
        let Some(index) = self.stage.position.checked_sub(1) else {
            return 0;
        };
        Frame::new(self.replayed(index), Some(self.stage.script.ops.get(index))).steps()
    }

    /// Drops the step and the selection, which belong to one moment.
    pub fn look_away(&mut self) {
        self.stage.step = None;
        self.stage.selection = None;
    }

    fn replayed(&self, position: u32) -> Machine {
        let mut machine = self.stage.allocator.start(Keeping::Everything).machine;
        for entry in self.stage.script.ops.iter().take(position as usize) {
            machine.apply(&entry);
        }
        machine
    }
}
