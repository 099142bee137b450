//! The copies that a replay leaves just short of its target, so that stepping back is quick.

use crate::engine::Machine;

/// How far before its target a replay leaves its first copy.
pub const REACH: u32 = 2048;
/// How far before its target it leaves each of them.
pub const DISTANCES: [u32; 3] = [REACH, 64, 0];
/// Copies that are further than this from the latest target are dropped.
const KEPT_WITHIN: u32 = 2 * REACH;
const MOST_COPIES: usize = 8;

#[derive(Debug, Default)]
pub struct Footholds {
    copies: Vec<Machine>,
}

impl Footholds {
    pub fn copies(&self) -> &[Machine] {
        &self.copies
    }

    /// Keeps a state on the way to `target`.
    pub fn leave(&mut self, machine: Machine, target: u32) {
        self.copies
            .retain(|copy| copy.position().abs_diff(target) <= KEPT_WITHIN);
        if self.copies.len() == MOST_COPIES {
            self.drop_least_useful(target);
        }
        self.copies.push(machine);
    }

    /// The earliest copy always stays, and of equally useful ones the latest goes.
    fn drop_least_useful(&mut self, target: u32) {
        self.copies.sort_by_key(Machine::position);
        let candidates = (1..self.copies.len()).rev();
        if let Some(index) = candidates.min_by_key(|&index| self.ops_spared(index, target)) {
            self.copies.remove(index);
        }
    }

    /// How much shorter a copy makes a replay than the one before it does.
    fn ops_spared(&self, index: usize, target: u32) -> u32 {
        let position = self.copies[index].position();
        if position > target {
            0
        } else {
            position - self.copies[index - 1].position()
        }
    }

    pub fn forget(&mut self, position: u32) {
        self.copies.retain(|copy| copy.position() != position);
    }

    /// Forgets the copies after `position`.
    pub fn truncate(&mut self, position: u32) {
        self.copies.retain(|copy| copy.position() <= position);
    }
}
