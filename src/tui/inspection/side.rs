//! One allocator's history, and what is on screen of it.

use crate::allocators::Spec;
use crate::engine::{Frame, Machine, Timeline};
use crate::memory::Size;
use crate::view::picture::Picture;
use crate::view::scene::Scene;

pub struct Side {
    spec: Spec,
    pub timeline: Timeline,
    pub scene: Scene,
    /// Painted when the state changes, and only copied when the screen is drawn.
    pub picture: Picture,
}

impl Side {
    pub(super) fn new(spec: Spec) -> Self {
        let start = Machine::new(&spec);
        let scene = Scene::new(Frame::new(start.clone(), None), None);
        Self {
            spec,
            timeline: Timeline::new(start),
            scene,
            picture: Picture::default(),
        }
    }

    /// For recording, configuring or running the allocator. To show it, the rest will do.
    pub fn spec(&self) -> &Spec {
        &self.spec
    }

    pub fn name(&self) -> &str {
        self.spec.design().name
    }

    /// The name with its options.
    pub fn title(&self) -> String {
        self.spec.to_string()
    }

    pub fn summary(&self) -> &str {
        self.spec.design().summary
    }

    /// The size of every object, if the allocator has just one.
    pub fn unit(&self) -> Option<Size> {
        self.spec.unit()
    }

    /// The size of an `alloc` that gives none.
    pub fn default_size(&self) -> Size {
        self.spec.default_size()
    }

    /// Whether the scene is at this position, and at this step as far as its operation has one.
    pub(super) fn shows(&self, position: u32, step: Option<usize>) -> bool {
        let frame = &self.scene.frame;
        let own_step = step
            .map(|step| step.min(frame.steps()))
            .filter(|&step| step > 0);
        frame.position() == position && frame.step == own_step
    }
}
