//! The history of one allocator under a script: the operations, plus checkpoints to replay from.

use super::{Deadline, Direction, FaultLog, Frame, Machine};
use crate::allocators::Demand;
use crate::memory::Size;
use crate::session::Script;

/// The memory that checkpoints may take in all, per operation.
const CHECKPOINT_BUDGET: usize = 36;
/// What a checkpoint usually costs at most, per operation since the one before. The rest of the budget
/// is saved for stretches that touch everything, such as the frees at a program's end.
const USUAL_RATE: usize = 22;
/// What it may cost out of those savings, once it would spare a replay of `LONG_STRETCH` operations.
const SAVINGS_RATE: usize = 512;
const LONG_STRETCH: u32 = 1 << 16;
/// The least effort between two checkpoints: about half a millisecond's worth.
const CHECKPOINT_EFFORT: u64 = 1 << 16;
/// A replay leaves copies this far before its target, so that stepping back from there is quick.
const TRAIL_DISTANCES: [u32; 3] = [1 << 11, 1 << 6, 0];
const TRAIL_LENGTH: usize = 8;
const MOST_SAMPLES: usize = 2048;

/// The highest values over a stretch of operations.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sample {
    pub live: Size,
    /// Reserved bytes and live fallbacks.
    pub held: Size,
}

impl Sample {
    #[inline]
    fn of(machine: &Machine) -> Self {
        let counters = machine.counters();
        Self {
            live: counters.live_bytes,
            held: machine.mem().tally().reserved + counters.live_bytes - counters.pooled_bytes,
        }
    }

    #[inline]
    fn max(self, other: Self) -> Self {
        Self {
            live: self.live.max(other.live),
            held: self.held.max(other.held),
        }
    }
}

#[derive(Debug)]
pub struct Timeline {
    /// The furthest state reached. Faults, samples and checkpoints are known up to it.
    frontier: Machine,
    /// In order, from position 0.
    checkpoints: Vec<Machine>,
    /// The position at which to think about the next one.
    next_checkpoint: u32,
    checkpoint_bytes: usize,
    trail: Vec<Machine>,
    faults: FaultLog,
    /// One for every 2^`sample_shift` positions.
    samples: Vec<Sample>,
    sample_shift: u32,
}

fn effort(machine: &Machine) -> u64 {
    8 * u64::from(machine.position()) + machine.counters().total_work.accesses()
}

impl Timeline {
    /// `start` is before its first operation.
    pub fn new(start: Machine) -> Self {
        Self {
            samples: vec![Sample::of(&start)],
            sample_shift: 0,
            checkpoints: vec![start.clone()],
            next_checkpoint: 0,
            checkpoint_bytes: 0,
            frontier: start,
            trail: Vec::new(),
            faults: FaultLog::default(),
        }
    }

    pub fn frontier(&self) -> &Machine {
        &self.frontier
    }

    pub fn faults(&self) -> &FaultLog {
        &self.faults
    }

    /// The nearest fault on one side of `position`, or `None` if only a replay could tell.
    pub fn known_fault(
        &self,
        script: &Script,
        position: u32,
        direction: Direction,
    ) -> Option<Option<u32>> {
        let is_whole = self.faults.all().len() as u64 == self.frontier.counters().faults;
        match direction {
            Direction::Backward => is_whole.then(|| {
                self.faults
                    .up_to(position.saturating_sub(1))
                    .last()
                    .map(|fault| fault.at.op)
            }),
            Direction::Forward => {
                let next = self.faults.next_after(position);
                (next.is_some() || is_whole && self.frontier.position() == script.ops.len())
                    .then_some(next)
            }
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
        let [from, to] = [from, to].map(|position| (position >> self.sample_shift) as usize);
        self.samples
            .get(from..=to.min(self.samples.len() - 1))?
            .iter()
            .copied()
            .reduce(Sample::max)
    }

    /// Moves the frontier towards `target`, and says whether it is there.
    pub fn scan(&mut self, script: &Script, target: u32, deadline: Deadline) -> bool {
        while self.frontier.position() < target {
            let entry = script.ops.get(self.frontier.position());
            self.faults.record(self.frontier.apply(&entry));
            self.take_sample();
            if self.frontier.position() >= self.next_checkpoint {
                self.consider_checkpoint();
            }
            if deadline.stops(&self.frontier) {
                break;
            }
        }
        self.frontier.position() >= target
    }

    /// The state at `target`, or `None` if time ran out on the way. Asking again goes on from there.
    pub fn machine_at(
        &mut self,
        script: &Script,
        target: u32,
        deadline: Deadline,
    ) -> Option<Machine> {
        if !self.scan(script, target.saturating_sub(TRAIL_DISTANCES[0]), deadline) {
            return None;
        }
        let mut machine = self.nearest(target).clone();
        // A copy left by a replay that ran out of time would only make this one copy pages again.
        self.trail.retain(|other| {
            other.position() != machine.position()
                || target - other.position() <= TRAIL_DISTANCES[0]
        });
        for stop in TRAIL_DISTANCES
            .into_iter()
            .filter_map(|distance| target.checked_sub(distance))
        {
            let start = machine.position();
            while machine.position() < stop {
                machine.apply(&script.ops.get(machine.position()));
                if deadline.stops(&machine) {
                    break;
                }
            }
            if machine.position() > start {
                self.leave_on_trail(machine.clone(), target);
            }
            if machine.position() < stop {
                return None;
            }
        }
        Some(machine)
    }

    /// What to show at `position`, likewise.
    pub fn frame(&mut self, script: &Script, position: u32, deadline: Deadline) -> Option<Frame> {
        let before = self.machine_at(script, position.saturating_sub(1), deadline)?;
        self.scan(script, position, deadline).then(|| {
            Frame::new(
                before,
                position.checked_sub(1).map(|index| script.ops.get(index)),
            )
        })
    }

    /// The latest known state at or before `position`.
    pub fn nearest(&self, position: u32) -> &Machine {
        let checkpoint = &self.checkpoints[self
            .checkpoints
            .partition_point(|other| other.position() <= position)
            - 1];
        let known = self
            .trail
            .iter()
            .chain([&self.frontier])
            .filter(|other| other.position() <= position);
        known
            .chain([checkpoint])
            .max_by_key(|other| other.position())
            .unwrap_or(checkpoint)
    }

    /// Forgets what comes after `position`, where the script is about to change.
    pub fn truncate(&mut self, position: u32) {
        self.trail.retain(|other| other.position() <= position);
        if self.frontier.position() > position {
            self.frontier = self.nearest(position).clone();
            let kept = self.frontier.position();
            self.checkpoints.retain(|other| other.position() <= kept);
            self.next_checkpoint = kept;
            self.checkpoint_bytes = self.checkpoint_bytes.min(CHECKPOINT_BUDGET * kept as usize);
            self.faults.truncate(kept);
            self.samples.truncate((kept >> self.sample_shift) as usize);
            self.samples.push(Sample::of(&self.frontier));
        }
    }

    fn leave_on_trail(&mut self, machine: Machine, target: u32) {
        self.trail
            .retain(|other| other.position().abs_diff(target) <= 2 * TRAIL_DISTANCES[0]);
        if self.trail.len() == TRAIL_LENGTH {
            // The copy that saves the least: one that is ahead, or else the closest behind another.
            self.trail.sort_by_key(Machine::position);
            let gap = |&index: &usize| match self.trail[index].position() {
                ahead if ahead > target => 0,
                position => position - self.trail[index - 1].position(),
            };
            self.trail
                .remove((1..TRAIL_LENGTH).rev().min_by_key(gap).unwrap_or(0));
        }
        self.trail.push(machine);
    }

    #[inline]
    fn take_sample(&mut self) {
        let sample = Sample::of(&self.frontier);
        match self
            .samples
            .get_mut((self.frontier.position() >> self.sample_shift) as usize)
        {
            Some(slot) => *slot = slot.max(sample),
            None => self.samples.push(sample),
        }
        if self.samples.len() > MOST_SAMPLES {
            self.samples = self
                .samples
                .chunks(2)
                .map(|pair| pair[0].max(pair[pair.len() - 1]))
                .collect();
            self.sample_shift += 1;
        }
    }

    #[cold]
    fn consider_checkpoint(&mut self) {
        let (position, last) = (
            self.frontier.position(),
            &self.checkpoints[self.checkpoints.len() - 1],
        );
        self.next_checkpoint = position + 256;
        if effort(&self.frontier) - effort(last) < CHECKPOINT_EFFORT {
            return;
        }
        let (bytes, stretch) = (self.frontier.unshared_bytes(), position - last.position());
        let has_savings = self.checkpoint_bytes + bytes <= CHECKPOINT_BUDGET * position as usize;
        let rate = if has_savings && stretch >= LONG_STRETCH {
            SAVINGS_RATE
        } else {
            USUAL_RATE
        };
        if bytes <= rate * stretch as usize {
            self.checkpoints.push(self.frontier.clone());
            self.checkpoint_bytes += bytes;
        } else {
            // Measuring takes time too.
            self.next_checkpoint += stretch / 4;
        }
    }
}
