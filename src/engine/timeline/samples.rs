//! The memory in use over time, for the chart. The samples get coarser as the history grows.

use crate::engine::Machine;
use crate::memory::Size;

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
pub struct Samples {
    /// One for every 2^`halvings` positions.
    all: Vec<Sample>,
    halvings: u32,
}

impl Samples {
    pub fn new(start: &Machine) -> Self {
        Self {
            all: vec![Sample::of(start)],
            halvings: 0,
        }
    }

    #[inline]
    fn index_of(&self, position: u32) -> usize {
        (position >> self.halvings) as usize
    }

    pub fn highest(&self, from: u32, to: u32) -> Option<Sample> {
        let last = self.index_of(to).min(self.all.len() - 1);
        let stretch = self.all.get(self.index_of(from)..=last)?;
        stretch.iter().copied().reduce(Sample::max)
    }

    /// Is called at each position in turn.
    #[inline]
    pub fn take(&mut self, machine: &Machine) {
        let sample = Sample::of(machine);
        let index = self.index_of(machine.position());
        match self.all.get_mut(index) {
            Some(highest) => *highest = highest.max(sample),
            None => self.all.push(sample),
        }
        if self.all.len() > MOST_SAMPLES {
            self.halve();
        }
    }

    #[cold]
    fn halve(&mut self) {
        let higher = |pair: &[Sample]| pair.iter().copied().fold(pair[0], Sample::max);
        self.all = self.all.chunks(2).map(higher).collect();
        self.halvings += 1;
    }

    /// Forgets what comes after the state of `machine`.
    pub fn rewind_to(&mut self, machine: &Machine) {
        self.all.truncate(self.index_of(machine.position()));
        self.all.push(Sample::of(machine));
    }
}
