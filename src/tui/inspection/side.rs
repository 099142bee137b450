//! One allocator's history, and what is on screen of it.

use std::cell::{Ref, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use crate::allocators::Design;
use crate::engine::{Deck, Frame, Inspected, Keeping, Printed, Start, Timeline};
use crate::memory::Size;
use crate::tape::Reel;
use crate::view::picture::Picture;
use crate::view::scene::Scene;

const OWN_SUMMARY: &str = "Your own allocator, running in a process of its own. Save its source, \
                           and the same operations are replayed on the new code.";
const RECORDED_SUMMARY: &str =
    "A recording of an allocator, with its source and every word that it wrote.";

const PROGRAM_SUMMARY: &str =
    "The pool of a recorded program, with every write to it. n runs to the first fault.";

pub struct Side {
    allocator: Inspected,
    deck: Option<Rc<RefCell<Deck>>>,
    pub timeline: Timeline,
    pub scene: Scene,
    /// The scene is from before a restart, and stays only until there is a new one.
    is_scene_old: bool,
    /// Painted when the state changes, and only copied when the screen is drawn.
    pub picture: Picture,
}

impl Side {
    pub(super) fn new(allocator: Inspected) -> Self {
        let Start { machine, deck } = allocator.start(Keeping::Everything);
        let scene = Scene::new(Frame::new(machine.clone(), None), None);
        Self {
            allocator,
            deck,
            timeline: Timeline::new(machine),
            scene,
            is_scene_old: false,
            picture: Picture::default(),
        }
    }

    /// Begins its history again, and leaves what is on screen for now.
    pub(super) fn restart(&mut self, allocator: Inspected) {
        let Start { machine, deck } = allocator.start(Keeping::Everything);
        self.allocator = allocator;
        self.deck = deck;
        self.timeline = Timeline::new(machine);
        self.is_scene_old = true;
    }

    /// Forgets what comes after `position`.
    pub(super) fn truncate(&mut self, position: u32) {
        if self.deck.is_some() && self.timeline.frontier().position() > position {
            // A process cannot go back.
            self.restart(self.allocator.clone());
        } else {
            self.timeline.truncate(position);
        }
    }

    pub(super) fn show(&mut self, frame: Frame) {
        self.scene = Scene::new(frame, Some(&self.scene));
        self.is_scene_old = false;
    }

    pub fn allocator(&self) -> &Inspected {
        &self.allocator
    }

    /// `None` for the user's own code.
    pub fn design(&self) -> Option<&'static Design> {
        Some(self.allocator.spec()?.design())
    }

    /// What the user's code has done so far. A built-in allocator's is empty.
    pub(super) fn reel(&self) -> Arc<Reel> {
        match &self.deck {
            Some(deck) => deck.borrow().reel(),
            None => Arc::default(),
        }
    }

    pub fn printed(&self) -> Option<Ref<'_, Printed>> {
        Some(Ref::map(self.deck.as_ref()?.borrow(), Deck::output))
    }

    pub fn summary(&self) -> &str {
        match self.design() {
            Some(design) => design.summary,
            None if self
                .allocator
                .own_code()
                .is_some_and(|it| it.is_in_program()) =>
            {
                PROGRAM_SUMMARY
            }
            None if self.allocator.is_recording() => RECORDED_SUMMARY,
            None => OWN_SUMMARY,
        }
    }

    /// The size of every object, if the allocator has just one.
    pub fn unit(&self) -> Option<Size> {
        self.allocator.unit()
    }

    /// The size of an `alloc` that gives none.
    pub fn default_size(&self) -> Size {
        self.allocator.default_size()
    }

    /// Whether the scene is at this position, and at this step as far as its operation has one.
    pub(super) fn shows(&self, position: u32, step: Option<usize>) -> bool {
        let frame = &self.scene.frame;
        let own_step = step
            .map(|step| step.min(frame.steps()))
            .filter(|&step| step > 0);
        !self.is_scene_old && frame.position() == position && frame.step == own_step
    }
}
