//! The script, its sides and the position, kept in step with each other and with the recording.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use super::keeper::Keeper;
use super::side::Side;
use crate::allocators::{Design, Spec, SpecError};
use crate::engine::{Deadline, Inspected, OwnCode, Seek};
use crate::import::{MOST_OBJECTS, Poll, ReadError, Trace};
use crate::memory::Size;
use crate::session::{Catalog, Entry, Note, Op, RecordError, Script};
use crate::view::picture::Picture;

/// How long to wait for the reader before looking at the clock again.
const READER_WAIT: Duration = Duration::from_millis(2);

/// A tape that would take longer to complete is saved as far as it has got.
const LONGEST_COMPLETION: Duration = Duration::from_secs(10);

pub struct Inspection {
    script: Script,
    /// One, or two in the split view. The first is the one recorded.
    sides: Vec<Side>,
    /// Where to be. The scenes get there in `catch_up`.
    position: u32,
    step: Option<usize>,
    /// The name of the file that the script came from.
    source: Option<String>,
    loading: Option<Trace>,
    pairs_are_guessed: bool,
    /// The position follows the end while the file loads.
    chases_end: bool,
    keeper: Keeper,
    /// The unit that is carried from one allocator to the next.
    unit: Size,
    /// Options that the user chose, which a number key brings back.
    chosen: Vec<Spec>,
    /// The user's own allocator that was in use last, which a key brings back too.
    own: Option<Arc<OwnCode>>,
}

impl Inspection {
    pub fn new(allocator: Inspected, script: Script, keeper: Keeper) -> Self {
        Self {
            script,
            position: 0,
            step: None,
            source: None,
            loading: None,
            pairs_are_guessed: false,
            chases_end: false,
            keeper,
            unit: allocator.default_size(),
            chosen: Vec::from_iter(allocator.spec().cloned()),
            own: allocator.own_code().cloned(),
            sides: vec![Side::new(allocator)],
        }
    }

    /// `script` is what has been read of the trace.
    pub fn of_trace(allocator: Inspected, script: Script, trace: &Trace, keeper: Keeper) -> Self {
        Self {
            unit: allocator.unit().unwrap_or(trace.common_size),
            source: Some(trace.name.clone()),
            pairs_are_guessed: trace.summary.pairs_are_guessed,
            ..Self::new(allocator, script, keeper)
        }
    }

    /// The trace is read a slice at a time, by `load`.
    pub fn reading(allocator: Inspected, trace: Trace, keeper: Keeper) -> Self {
        let mut inspection = Self::of_trace(allocator, Script::default(), &trace, keeper);
        inspection.loading = Some(trace);
        inspection
    }

    pub fn script(&self) -> &Script {
        &self.script
    }

    pub fn catalog(&self) -> &Catalog {
        &self.script.catalog
    }

    pub fn catalog_mut(&mut self) -> &mut Catalog {
        &mut self.script.catalog
    }

    pub fn source(&self) -> Option<&str> {
        self.source.as_deref()
    }

    pub fn pairs_are_guessed(&self) -> bool {
        self.pairs_are_guessed
    }

    pub fn keeper(&self) -> &Keeper {
        &self.keeper
    }

    pub fn unit(&self) -> Size {
        self.unit
    }

    pub fn sides(&self) -> &[Side] {
        &self.sides
    }

    pub fn first_side(&self) -> &Side {
        &self.sides[0]
    }

    pub fn is_split(&self) -> bool {
        self.sides.len() > 1
    }

    pub fn set_picture(&mut self, side: usize, picture: Picture) {
        self.sides[side].picture = picture;
    }

    // The position.

    pub fn position(&self) -> u32 {
        self.position
    }

    /// The last position, which is the number of operations.
    pub fn end(&self) -> u32 {
        self.script.ops.len()
    }

    pub fn is_at_end(&self) -> bool {
        self.position == self.end()
    }

    /// How many steps of the current operation are done, if one is being shown by itself.
    pub fn step(&self) -> Option<usize> {
        self.step
    }

    /// The steps of the current operation, on the side that has most.
    pub fn steps(&self) -> usize {
        self.sides
            .iter()
            .map(|side| side.scene.frame.steps())
            .max()
            .unwrap_or(0)
    }

    pub fn go(&mut self, position: u32) {
        self.position = position.min(self.end());
        self.step = None;
        self.chases_end = false;
    }

    pub fn go_to_end(&mut self) {
        self.go(self.end());
        self.chases_end = self.loading.is_some();
    }

    /// Whether it keeps up with a program that is running.
    pub fn follows_program(&self) -> bool {
        self.chases_end && self.is_live()
    }

    /// Whether the operations come from a program that is still running.
    pub fn is_live(&self) -> bool {
        self.loading.as_ref().is_some_and(|trace| trace.is_live)
    }

    /// `None` shows the whole operation.
    pub fn show_step(&mut self, step: Option<usize>) {
        self.step = step;
    }

    // Long work.

    pub fn has_caught_up(&self) -> bool {
        self.sides
            .iter()
            .all(|side| side.shows(self.position, self.step))
    }

    /// Brings the scenes to the position, as far as time allows.
    pub fn catch_up(&mut self, deadline: Deadline) {
        for side in &mut self.sides {
            if side.shows(self.position, self.step) {
                continue;
            }
            let Some(mut frame) = side.timeline.frame(&self.script, self.position, deadline) else {
                return;
            };
            if let Some(step) = self.step {
                frame = frame.at_step(step);
            }
            side.show(frame);
        }
    }

    /// How far a jump to the position has got.
    pub fn reached(&self) -> u32 {
        let nearest = self
            .sides
            .iter()
            .map(|side| side.timeline.nearest(self.position).position());
        nearest.min().unwrap_or(0)
    }

    /// The position that every timeline has been replayed to.
    pub fn scanned(&self) -> u32 {
        self.sides
            .iter()
            .map(|side| side.timeline.frontier().position())
            .min()
            .unwrap_or(0)
    }

    /// Replays ahead, to learn the faults and leave checkpoints. False if there is too much to
    /// hold.
    pub fn scan(&mut self, deadline: Deadline) -> bool {
        let end = self.end();
        for side in &mut self.sides {
            side.timeline.scan(&self.script, end, deadline);
            if side.timeline.frontier().counters().live_objects > MOST_OBJECTS {
                return false;
            }
        }
        true
    }

    /// Takes a search on one side further, and says whether it has ended.
    pub fn advance_seek(&mut self, seek: &mut Seek, side: usize, deadline: Deadline) -> bool {
        seek.advance(&mut self.sides[side].timeline, &self.script, deadline)
    }

    /// The trace, while there is more of it to read.
    pub fn loading(&self) -> Option<&Trace> {
        self.loading.as_ref()
    }

    pub fn stop_loading(&mut self) {
        self.loading = None;
    }

    /// Takes in more of the file, and returns the trace once it has all been read.
    pub fn load(&mut self, deadline: Deadline) -> Result<Option<Trace>, ReadError> {
        let Some(mut trace) = self.loading.take() else {
            return Ok(None);
        };
        let outcome = loop {
            match trace.poll(READER_WAIT) {
                Ok(Poll::Batch(batch)) => batch.append_to(&mut self.script),
                Ok(Poll::Waiting) => {}
                Ok(Poll::Done) => {
                    self.pairs_are_guessed = trace.summary.pairs_are_guessed;
                    break Ok(Some(trace));
                }
                Err(error) => break Err(error),
            }
            if deadline.has_passed() {
                // Keys wait until the picture has caught up, so it must be let to.
                if trace.is_live && self.chases_end && self.has_caught_up() {
                    self.position = self.end();
                }
                self.loading = Some(trace);
                return Ok(None);
            }
        };
        if self.chases_end {
            self.go_to_end();
        }
        self.keeper.refresh(&self.sides[0], &self.script);
        outcome
    }

    // The allocators.

    /// An allocator as the user last set it, or else with options that suit these operations.
    pub fn spec_for(&self, design: &'static Design) -> Result<Spec, SpecError> {
        let chosen = self.chosen.iter().rfind(|spec| spec.design() == design);
        if let Some(spec) = chosen
            && spec.unit().is_none_or(|unit| unit == self.unit)
        {
            return Ok(spec.clone());
        }
        Spec::suited(design, &self.first_side().timeline.demand(self.unit))
    }

    pub fn remember(&mut self, spec: &Spec) {
        self.unit = spec.unit().unwrap_or(self.unit);
        self.chosen.push(spec.clone());
    }

    /// Replays the same operations on another allocator. Side 1 is added if there is none.
    pub fn set_allocator(&mut self, side: usize, allocator: Inspected) {
        if let Some(code) = allocator.own_code() {
            self.own = Some(code.clone());
        }
        match self.sides.get_mut(side) {
            Some(side) => *side = Side::new(allocator),
            None => self.sides.push(Side::new(allocator)),
        }
        if side == 0 {
            self.keeper.refresh(&self.sides[0], &self.script);
        }
        self.step = None;
    }

    /// The user's own allocator that was in use last.
    pub fn own(&self) -> Option<&Arc<OwnCode>> {
        self.own.as_ref()
    }

    /// That one, and any on screen. One may come twice.
    pub fn own_codes(&self) -> impl Iterator<Item = &Arc<OwnCode>> {
        let shown = self
            .sides
            .iter()
            .filter_map(|side| side.allocator().own_code());
        shown.chain(&self.own)
    }

    /// Puts a new build of the user's code wherever the old one is, and keeps the position.
    pub fn replace_code(&mut self, old: &Arc<OwnCode>, new: &Arc<OwnCode>) {
        let is_old = |code: &Arc<OwnCode>| Arc::ptr_eq(code, old);
        if self.own.as_ref().is_some_and(is_old) {
            self.own = Some(new.clone());
        }
        for (index, side) in self.sides.iter_mut().enumerate() {
            if side.allocator().own_code().is_some_and(is_old) {
                side.restart(Inspected::Own(new.clone()));
                if index == 0 {
                    self.keeper.refresh(side, &self.script);
                }
            }
        }
    }

    /// Records what the user's code has done since the last time.
    pub fn follow_tape(&mut self) {
        self.keeper.follow_tape(&self.sides[0]);
    }

    /// Runs the user's code on the operations that it has not met, so that a recording has them.
    pub fn complete_tape(&mut self) {
        let (side, end) = (&mut self.sides[0], self.script.ops.len());
        if side.design().is_none() && !side.allocator().is_recording() {
            side.timeline
                .scan(&self.script, end, Deadline::after(LONGEST_COMPLETION));
            self.follow_tape();
        }
    }

    pub fn close_split(&mut self) {
        self.sides.truncate(1);
    }

    // The script.

    /// Adds operations at the position and moves past the first. If that abandons a future, says
    /// where it is kept.
    pub fn add_ops(&mut self, ops: Vec<Op>) -> Option<Result<String, RecordError>> {
        let position = self.position;
        let mut branch = None;
        if position < self.end() {
            self.complete_tape();
            branch = Some(self.keeper.keep_branch(&self.sides[0], &self.script));
        }
        self.script.truncate(position);
        for side in &mut self.sides {
            side.truncate(position);
        }
        self.script.ops.extend(ops.into_iter().map(Entry::from));
        let appended_at = if branch.is_none() {
            Some(position)
        } else {
            None
        };
        self.keeper
            .changed(&self.sides[0], &self.script, appended_at);
        self.go(position + 1);
        branch
    }

    pub fn add_note(&mut self, text: &str) {
        self.script.add_note(Note {
            position: self.position,
            text: text.into(),
        });
        self.keeper.changed(&self.sides[0], &self.script, None);
    }

    /// Writes a copy, and returns how many abandoned futures had to be written beside it.
    pub fn save(&mut self, path: &Path, replaces: bool) -> Result<usize, RecordError> {
        self.complete_tape();
        self.keeper
            .save(&self.sides[0], &self.script, path, replaces)
    }
}
