//! What is being inspected: a script, one or two allocators under it, and a position.

mod keeper;

use std::time::Duration;

pub use keeper::Keeper;

use crate::allocators::{Design, Spec, SpecError};
use crate::engine::{Deadline, Frame, Machine, Timeline};
use crate::import::{MOST_OBJECTS, Poll, ReadError, Trace};
use crate::memory::Size;
use crate::session::{Entry, Note, Op, RecordError, Script};
use crate::view::picture::Picture;
use crate::view::scene::Scene;

/// One allocator's history, and what is on screen of it.
pub struct Side {
    pub spec: Spec,
    pub timeline: Timeline,
    pub scene: Scene,
    pub picture: Picture,
}

impl Side {
    fn new(spec: Spec) -> Self {
        let start = Machine::new(&spec);
        let scene = Scene::new(Frame::new(start.clone(), None), None);
        Self {
            spec,
            timeline: Timeline::new(start),
            scene,
            picture: Picture::default(),
        }
    }
}

pub struct Session {
    pub script: Script,
    /// One, or two in the split view. The first is the one recorded.
    pub sides: Vec<Side>,
    /// Where to be. The scenes get there in `catch_up`.
    pub position: u32,
    pub step: Option<usize>,
    pub title: Option<String>,
    pub loading: Option<Trace>,
    /// The position follows the end while the file loads.
    pub chases_end: bool,
    pub keeper: Keeper,
    /// The unit that is carried from one allocator to the next.
    pub unit: Size,
    /// Options that the user chose, which a number key brings back.
    chosen: Vec<Spec>,
}

impl Session {
    pub fn new(spec: Spec, script: Script, keeper: Keeper) -> Self {
        Self {
            script,
            position: 0,
            step: None,
            title: None,
            loading: None,
            chases_end: false,
            keeper,
            unit: spec.default_size(),
            chosen: vec![spec.clone()],
            sides: vec![Side::new(spec)],
        }
    }

    pub fn reading(spec: Spec, trace: Trace, keeper: Keeper) -> Self {
        let (unit, title) = (
            spec.unit().unwrap_or(trace.common_size),
            Some(trace.name.clone()),
        );
        Self {
            unit,
            title,
            loading: Some(trace),
            ..Self::new(spec, Script::default(), keeper)
        }
    }

    pub fn len(&self) -> u32 {
        self.script.ops.len()
    }

    pub fn spec(&self) -> &Spec {
        &self.sides[0].spec
    }

    /// The scene of the first side.
    pub fn scene(&self) -> &Scene {
        &self.sides[0].scene
    }

    pub fn go(&mut self, position: u32) {
        (self.position, self.step, self.chases_end) = (position.min(self.len()), None, false);
    }

    pub fn go_to_end(&mut self) {
        self.go(self.len());
        self.chases_end = self.loading.is_some();
    }

    /// The steps of the current operation, on the side that has most.
    pub fn steps(&self) -> usize {
        self.sides
            .iter()
            .map(|side| side.scene.frame.steps())
            .max()
            .unwrap_or(0)
    }

    fn is_current(&self, side: &Side) -> bool {
        let frame = &side.scene.frame;
        frame.position() == self.position
            && frame.step
                == self
                    .step
                    .map(|step| step.min(frame.steps()))
                    .filter(|&step| step > 0)
    }

    pub fn has_caught_up(&self) -> bool {
        self.sides.iter().all(|side| self.is_current(side))
    }

    /// Brings the scenes to the position, as far as time allows.
    pub fn catch_up(&mut self, deadline: Deadline) {
        for index in 0..self.sides.len() {
            if self.is_current(&self.sides[index]) {
                continue;
            }
            let side = &mut self.sides[index];
            let Some(frame) = side.timeline.frame(&self.script, self.position, deadline) else {
                return;
            };
            let frame = self.step.map(|step| frame.at_step(step)).unwrap_or(frame);
            side.scene = Scene::new(frame, Some(&side.scene));
        }
    }

    /// How far a jump to the position has got.
    pub fn reached(&self) -> u32 {
        self.sides
            .iter()
            .map(|side| side.timeline.nearest(self.position).position())
            .min()
            .unwrap_or(0)
    }

    /// The position that every timeline has been replayed to.
    pub fn scanned(&self) -> u32 {
        self.sides
            .iter()
            .map(|side| side.timeline.frontier().position())
            .min()
            .unwrap_or(0)
    }

    /// Replays ahead, to learn the faults and leave checkpoints. False if there is too much to hold.
    pub fn scan(&mut self, deadline: Deadline) -> bool {
        let len = self.len();
        self.sides.iter_mut().all(|side| {
            side.timeline.scan(&self.script, len, deadline);
            side.timeline.frontier().counters().live_objects <= MOST_OBJECTS
        })
    }

    /// Takes in more of the file, and returns the trace once it has all been read.
    pub fn load(&mut self, deadline: Deadline) -> Result<Option<Trace>, ReadError> {
        let Some(mut trace) = self.loading.take() else {
            return Ok(None);
        };
        let outcome = loop {
            match trace.poll(Duration::from_millis(2)) {
                Ok(Poll::Batch(batch)) => batch.append_to(&mut self.script),
                Ok(Poll::Waiting) => {}
                Ok(Poll::Done) => break Ok(Some(trace)),
                Err(error) => break Err(error),
            }
            if deadline.has_passed() {
                self.loading = Some(trace);
                return Ok(None);
            }
        };
        if self.chases_end {
            self.go_to_end();
        }
        self.keeper.refresh(&self.sides[0].spec, &self.script);
        outcome
    }

    /// An allocator for these operations: as the user last set it, or else with options that suit them.
    pub fn spec_for(&self, design: &'static Design) -> Result<Spec, SpecError> {
        let chosen = self
            .chosen
            .iter()
            .rfind(|spec| spec.design().name == design.name);
        match chosen.filter(|spec| spec.unit().is_none_or(|unit| unit == self.unit)) {
            Some(spec) => Ok(spec.clone()),
            None => Spec::suited(design, &self.sides[0].timeline.demand(self.unit)),
        }
    }

    pub fn remember(&mut self, spec: &Spec) {
        self.unit = spec.unit().unwrap_or(self.unit);
        self.chosen.push(spec.clone());
    }

    /// Replays the same operations on another allocator. Side 1 is added if there is none.
    pub fn set_allocator(&mut self, side: usize, spec: Spec) {
        if side == 0 {
            self.keeper.refresh(&spec, &self.script);
        }
        match self.sides.get_mut(side) {
            Some(side) => *side = Side::new(spec),
            None => self.sides.push(Side::new(spec)),
        }
        self.step = None;
    }

    /// Adds operations at the position and moves past the first. If that abandons a future, says where it is kept.
    pub fn act(&mut self, ops: Vec<Op>) -> Option<Result<String, RecordError>> {
        let (position, spec) = (self.position, self.spec().clone());
        let branch = (position < self.len()).then(|| self.keeper.keep_branch(&spec, &self.script));
        self.script.truncate(position);
        self.sides
            .iter_mut()
            .for_each(|side| side.timeline.truncate(position));
        self.script.ops.extend(ops.into_iter().map(Entry::from));
        self.keeper
            .changed(&spec, &self.script, branch.is_none().then_some(position));
        self.go(position + 1);
        branch
    }

    pub fn add_note(&mut self, text: &str) {
        self.script.add_note(Note {
            position: self.position,
            text: text.into(),
        });
        self.keeper.changed(&self.sides[0].spec, &self.script, None);
    }
}
