//! Looks forwards or backwards for the operations at which something happens, a slice at a time.

mod goal;

pub use goal::{Goal, Hit};

use super::{Deadline, Direction, Machine, Timeline};
use crate::session::Script;

/// While only reading the script, the clock is looked at after this many operations.
const READS_PER_CLOCK_CHECK: u32 = 1024;

#[derive(Debug)]
pub struct Seek {
    goal: Goal,
    direction: Direction,
    wanted: usize,
    /// Nearest first.
    pub hits: Vec<Hit>,
    /// The positions that are still to be examined: above `low`, up to and including `high`.
    low: u32,
    high: u32,
    total: u32,
    /// The replay that the last deadline cut short.
    paused: Option<Stretch>,
}

/// A replay from a known state up to the search's `high`.
#[derive(Debug)]
struct Stretch {
    start: u32,
    machine: Machine,
    /// Earliest first.
    hits: Vec<Hit>,
}

impl Seek {
    /// Looks for up to `wanted` hits after or before `from`, which is left out.
    pub fn new(
        goal: Goal,
        direction: Direction,
        from: u32,
        script: &Script,
        wanted: usize,
    ) -> Self {
        let (low, high) = match direction {
            Direction::Forward => (from, script.ops.len()),
            Direction::Backward => (0, from.saturating_sub(1)),
        };
        let mut seek = Self {
            goal,
            direction,
            wanted,
            hits: Vec::new(),
            low,
            high,
            total: high - low,
            paused: None,
        };
        if seek.goal == Goal::Bookmark {
            if let Some(position) = nearest_bookmark(script, from, direction) {
                seek.hits.push(Hit::at(position));
            }
            seek.finish();
        }
        seek
    }

    /// Leaves nothing to be examined.
    fn finish(&mut self) {
        self.high = self.low;
    }

    pub fn progress(&self) -> f64 {
        let mut examined = self.total - (self.high - self.low);
        if let Some(stretch) = &self.paused {
            examined += stretch.machine.position() - stretch.start;
        }
        f64::from(examined) / f64::from(self.total.max(1))
    }

    /// Goes on until the deadline, and says whether the search is over.
    pub fn advance(
        &mut self,
        timeline: &mut Timeline,
        script: &Script,
        deadline: Deadline,
    ) -> bool {
        while self.low < self.high && self.hits.len() < self.wanted {
            let has_time = if self.goal.needs_replay() {
                self.replay_stretch(timeline, script, deadline)
            } else {
                self.read_next(script, deadline)
            };
            if !has_time {
                return false;
            }
        }
        self.hits.truncate(self.wanted);
        true
    }

    /// Examines the nearest position that is left, and says whether there is still time.
    fn read_next(&mut self, script: &Script, deadline: Deadline) -> bool {
        let position = match self.direction {
            Direction::Forward => {
                self.low += 1;
                self.low
            }
            Direction::Backward => {
                self.high -= 1;
                self.high + 1
            }
        };
        if self.goal.is_met_in(script, position) {
            self.hits.push(Hit::at(position));
        }
        let is_late = position.is_multiple_of(READS_PER_CLOCK_CHECK) && deadline.has_passed();
        !is_late
    }

    /// Examines the next stretch, and says whether there was time to finish it.
    fn replay_stretch(
        &mut self,
        timeline: &mut Timeline,
        script: &Script,
        deadline: Deadline,
    ) -> bool {
        let paused = self.paused.take();
        let Some(mut stretch) = paused.or_else(|| self.next_stretch(timeline, script, deadline))
        else {
            return false;
        };
        while !self.is_through(&stretch) {
            if let Some(hit) = self.goal.apply_next(&mut stretch.machine, script) {
                stretch.hits.push(hit);
            }
            if deadline.stops(&stretch.machine) {
                self.paused = Some(stretch);
                return false;
            }
        }
        match self.direction {
            Direction::Forward => self.hits.extend(stretch.hits),
            Direction::Backward => self.hits.extend(stretch.hits.into_iter().rev()),
        }
        self.high = stretch.start;
        true
    }

    /// A forward search is one stretch. Time runs only forwards, so a backward search replays from
    /// one known state after another, each earlier than the last.
    fn next_stretch(
        &self,
        timeline: &mut Timeline,
        script: &Script,
        deadline: Deadline,
    ) -> Option<Stretch> {
        let mut machine = match self.direction {
            Direction::Forward => timeline.machine_at(script, self.low, deadline)?,
            Direction::Backward => timeline.nearest(self.high - 1).clone(),
        };
        if let Some(bytes) = self.goal.watched() {
            machine.watch(bytes);
        }
        Some(Stretch {
            start: machine.position(),
            machine,
            hits: Vec::new(),
        })
    }

    /// Only a forward search can stop early, since only it meets the nearest hits first.
    fn is_through(&self, stretch: &Stretch) -> bool {
        let has_enough = self.direction == Direction::Forward && stretch.hits.len() >= self.wanted;
        has_enough || stretch.machine.position() >= self.high
    }
}

fn nearest_bookmark(script: &Script, from: u32, direction: Direction) -> Option<u32> {
    let mut positions = script.notes.iter().map(|note| note.position);
    match direction {
        Direction::Forward => positions.find(|&position| position > from),
        Direction::Backward => positions.rfind(|&position| position < from),
    }
}
