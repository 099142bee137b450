//! The history of one allocator under a script: the operations, plus copies to replay from.
//!
//! ```text
//! 0            checkpoints             footholds  target        frontier
//! ●────────────●─────────────●─────────────○────○─○─────────────▶ not yet run
//! ```

mod checkpoints;
mod footholds;
mod samples;

pub use samples::Sample;

use super::{Deadline, Direction, FaultLog, Frame, Machine};
use crate::allocators::Demand;
use crate::memory::Size;
use crate::session::Script;

use checkpoints::Checkpoints;
use footholds::Footholds;
use samples::Samples;

pub enum NearestFault {
    At(u32),
    Nowhere,
    NeedsReplay,
}

#[derive(Debug)]
pub struct Timeline {
    /// The furthest state reached. Faults, samples and checkpoints are known up to it.
    frontier: Machine,
    checkpoints: Checkpoints,
    footholds: Footholds,
    faults: FaultLog,
    samples: Samples,
}

impl Timeline {
    /// `start` is before its first operation.
    pub fn new(start: Machine) -> Self {
        Self {
            samples: Samples::new(&start),
            checkpoints: Checkpoints::new(start.clone()),
            frontier: start,
            footholds: Footholds::default(),
            faults: FaultLog::default(),
        }
    }

    pub fn frontier(&self) -> &Machine {
        &self.frontier
    }

    pub fn faults(&self) -> &FaultLog {
        &self.faults
    }

    /// The nearest fault on one side of `position`, as far as the log can tell.
    pub fn nearest_fault(
        &self,
        script: &Script,
        position: u32,
        direction: Direction,
    ) -> NearestFault {
        let is_log_whole = self.faults.all().len() as u64 == self.frontier.counters().faults;
        let is_all_scanned = self.frontier.position() == script.ops.len();
        let logged = match direction {
            Direction::Backward if !is_log_whole => return NearestFault::NeedsReplay,
            Direction::Backward => self.faults.last_before(position),
            Direction::Forward => self.faults.next_after(position),
        };
        let could_be_ahead = direction == Direction::Forward && !(is_log_whole && is_all_scanned);
        match logged {
            Some(position) => NearestFault::At(position),
            None if could_be_ahead => NearestFault::NeedsReplay,
            None => NearestFault::Nowhere,
        }
    }

    /// The most that the script has needed so far.
    pub fn demand(&self, unit: Size) -> Demand {
        let counters = self.frontier.counters();
        Demand {
            unit,
            units: counters.peak_live_objects,
            bytes: counters.peak_live_bytes,
        }
    }

    /// The highest values from position `from` to `to`, if the frontier has reached them.
    pub fn sample(&self, from: u32, to: u32) -> Option<Sample> {
        self.samples.highest(from, to)
    }

    /// Moves the frontier towards `target`, and says whether it is there.
    pub fn scan(&mut self, script: &Script, target: u32, deadline: Deadline) -> bool {
        while self.frontier.position() < target {
            let entry = script.ops.get(self.frontier.position());
            self.faults.record(self.frontier.apply(&entry));
            self.samples.take(&self.frontier);
            self.checkpoints.offer(&self.frontier);
            if deadline.stops(&self.frontier) {
                break;
            }
        }
        self.frontier.position() >= target
    }

    /// The state at `target`, or `None` if time ran out on the way. Asking again goes on from
    /// there.
    pub fn machine_at(
        &mut self,
        script: &Script,
        target: u32,
        deadline: Deadline,
    ) -> Option<Machine> {
        if !self.scan(script, target.saturating_sub(footholds::REACH), deadline) {
            return None;
        }
        let mut machine = self.nearest(target).clone();
        if target - machine.position() > footholds::REACH {
            // A copy so far back was left by a replay that ran out of time. Keeping it would only
            // make this replay copy its pages again.
            self.footholds.forget(machine.position());
        }
        for distance in footholds::DISTANCES {
            let stop = target.saturating_sub(distance);
            if machine.position() < stop {
                replay(&mut machine, script, stop, deadline);
                self.footholds.leave(machine.clone(), target);
                if machine.position() < stop {
                    return None;
                }
            }
        }
        Some(machine)
    }

    /// What to show at `position`, likewise.
    pub fn frame(&mut self, script: &Script, position: u32, deadline: Deadline) -> Option<Frame> {
        let before = self.machine_at(script, position.saturating_sub(1), deadline)?;
        if !self.scan(script, position, deadline) {
            return None;
        }
        let entry = position.checked_sub(1).map(|index| script.ops.get(index));
        Some(Frame::new(before, entry))
    }

    /// The latest known state at or before `position`.
    pub fn nearest(&self, position: u32) -> &Machine {
        let mut nearest = self.checkpoints.nearest(position);
        for known in [&self.frontier].into_iter().chain(self.footholds.copies()) {
            if nearest.position() < known.position() && known.position() <= position {
                nearest = known;
            }
        }
        nearest
    }

    /// Forgets what comes after `position`, where the script is about to change.
    pub fn truncate(&mut self, position: u32) {
        self.footholds.truncate(position);
        if self.frontier.position() > position {
            self.frontier = self.nearest(position).clone();
            self.checkpoints.truncate(self.frontier.position());
            self.faults.truncate(self.frontier.position());
            self.samples.rewind_to(&self.frontier);
        }
    }
}

/// Applies operations until `stop` or the deadline.
fn replay(machine: &mut Machine, script: &Script, stop: u32, deadline: Deadline) {
    while machine.position() < stop {
        machine.apply(&script.ops.get(machine.position()));
        if deadline.stops(machine) {
            break;
        }
    }
}
