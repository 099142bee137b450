//! Looks forwards or backwards for the operations at which something happens, a slice at a time.

use super::{Allocation, Deadline, Direction, Machine, Timeline};
use crate::allocators::layout::Value;
use crate::memory::Extent;
use crate::session::{NameId, Script};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Goal {
    Fault,
    Bookmark,
    /// A region is obtained or released.
    Region,
    /// An operation uses the name.
    Name(NameId),
    /// An operation, or a note after it, contains the text.
    Text(String),
    /// These bytes, eight at most, change.
    Change(Extent),
    /// A field of the allocator object changes.
    Field(String),
    /// These bytes are written, whether or not they change.
    Write(Extent),
    /// They are written, or an allocation over them begins or ends.
    History(Extent),
    /// The allocation made at this position ends.
    End(Extent, u32),
}

#[derive(Clone, Debug, PartialEq, Eq, Default)]
pub struct Hit {
    pub position: u32,
    /// The watched bytes before and after, if the operation wrote them.
    pub written: Option<(u64, u64)>,
    /// The allocations over them that it began or ended.
    pub allocations: Vec<Allocation>,
}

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
    /// The stretch that is being replayed: where it began, the machine, and its hits so far.
    stretch: Option<(u32, Machine, Vec<Hit>)>,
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
            stretch: None,
        };
        if seek.goal == Goal::Bookmark {
            let mut positions = script.notes.iter().map(|note| note.position);
            let position = match direction {
                Direction::Forward => positions.find(|&position| position > from),
                Direction::Backward => positions.rfind(|&position| position < from),
            };
            seek.hits.extend(position.map(|position| Hit {
                position,
                ..Hit::default()
            }));
            seek.high = seek.low;
        }
        seek
    }

    pub fn progress(&self) -> f64 {
        let replayed = self
            .stretch
            .as_ref()
            .map_or(0, |(start, machine, _)| machine.position() - start);
        f64::from(self.total - (self.high - self.low) + replayed) / f64::from(self.total.max(1))
    }

    /// Goes on until the deadline, and says whether the search is over.
    pub fn advance(
        &mut self,
        timeline: &mut Timeline,
        script: &Script,
        deadline: Deadline,
    ) -> bool {
        while self.low < self.high && self.hits.len() < self.wanted {
            let is_done = match self.goal {
                Goal::Name(_) | Goal::Text(_) => self.read_next(script, deadline),
                _ => self.replay_stretch(timeline, script, deadline),
            };
            if !is_done {
                return false;
            }
        }
        self.hits.truncate(self.wanted);
        true
    }

    fn read_next(&mut self, script: &Script, deadline: Deadline) -> bool {
        let position = if self.direction == Direction::Forward {
            self.low + 1
        } else {
            self.high
        };
        if self.direction == Direction::Forward {
            self.low += 1;
        } else {
            self.high -= 1;
        }
        let entry = script.ops.get(position - 1);
        let found = match &self.goal {
            Goal::Name(name) => entry.op.name() == Some(*name),
            Goal::Text(text) => {
                script.spell(position).contains(text)
                    || entry
                        .site
                        .is_some_and(|site| script.catalog.site(site).contains(text))
                    || script
                        .notes_at(position)
                        .iter()
                        .any(|note| note.text.contains(text))
            }
            _ => false,
        };
        self.hits.extend(found.then(|| Hit {
            position,
            ..Hit::default()
        }));
        !(position.is_multiple_of(1024) && deadline.has_passed())
    }

    /// Time runs only forwards, so a backward search replays one stretch between checkpoints after another.
    fn replay_stretch(
        &mut self,
        timeline: &mut Timeline,
        script: &Script,
        deadline: Deadline,
    ) -> bool {
        let forward = self.direction == Direction::Forward;
        let resumed = self.stretch.take().or_else(|| {
            let mut machine = if forward {
                timeline.machine_at(script, self.low, deadline)?
            } else {
                timeline.nearest(self.high - 1).clone()
            };
            if let Goal::Write(extent) | Goal::History(extent) | Goal::End(extent, _) = self.goal {
                machine.watch(extent);
            }
            Some((machine.position(), machine, Vec::new()))
        });
        let Some((start, mut machine, mut hits)) = resumed else {
            return false;
        };
        while machine.position() < self.high && !(forward && hits.len() >= self.wanted) {
            hits.extend(self.try_next(&mut machine, script));
            if deadline.stops(&machine) {
                self.stretch = Some((start, machine, hits));
                return false;
            }
        }
        if !forward {
            hits.reverse();
        }
        self.hits.extend(hits);
        self.high = start;
        true
    }

    fn try_next(&self, machine: &mut Machine, script: &Script) -> Option<Hit> {
        let (before, writes) = (self.probe(machine), machine.mem().tripwire_hits());
        machine.apply(&script.ops.get(machine.position()));
        let (after, was_written) = (self.probe(machine), machine.mem().tripwire_hits() != writes);
        let allocations = machine.take_sightings();
        let found = match self.goal {
            Goal::Write(_) => was_written,
            Goal::History(_) => was_written || !allocations.is_empty(),
            Goal::End(_, born) => allocations
                .iter()
                .any(|record| record.born.op == born && record.ended.is_some()),
            _ => before != after,
        };
        let written = was_written.then(|| (before.unwrap_or(0), after.unwrap_or(0)));
        found.then(|| Hit {
            position: machine.position(),
            written,
            allocations,
        })
    }

    /// A value that changes when the goal is met.
    fn probe(&self, machine: &Machine) -> Option<u64> {
        let tally = machine.mem().tally();
        match self.goal {
            Goal::Fault => Some(machine.counters().faults),
            Goal::Region => Some(tally.obtained + tally.released),
            Goal::Change(extent) | Goal::History(extent) => machine.mem().peek_bits(extent),
            Goal::Field(ref name) => machine
                .fields()
                .iter()
                .find(|field| field.name == *name)
                .map(|field| match field.value {
                    Value::Number(number) => number,
                    Value::Pointer(at) => at.0,
                }),
            _ => None,
        }
    }
}
