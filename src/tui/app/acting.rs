//! Actions that change the script or its allocator.

use super::App;
use crate::allocators::{DESIGNS, Spec};
use crate::engine::{Deadline, Direction};
use crate::memory::Size;
use crate::session::Op;
use crate::tui::prompt::{Prompt, Purpose};

const SIZES: [u64; 20] = [
    1,
    2,
    4,
    8,
    12,
    16,
    24,
    32,
    40,
    48,
    64,
    96,
    128,
    192,
    256,
    512,
    1024,
    4096,
    1 << 16,
    1 << 20,
];

impl App {
    /// What `a` asks for.
    pub(in crate::tui) fn alloc_size(&self) -> Size {
        self.size
            .or(self.session.spec().unit())
            .unwrap_or(self.session.unit)
    }

    pub(super) fn alloc(&mut self) -> Result<(), String> {
        let name = self.session.script.catalog.fresh();
        self.act(vec![Op::alloc(name, self.alloc_size())]);
        Ok(())
    }

    pub(super) fn ask_for_size(&mut self) -> Result<(), String> {
        let catalog = &mut self.session.script.catalog;
        let name = catalog.fresh();
        self.prompt = Some(Prompt::new(
            Purpose::Command,
            &format!("alloc {} ", catalog.name(name)),
        ));
        Ok(())
    }

    pub(super) fn change_size(&mut self, direction: Direction) -> Result<(), String> {
        let (now, mut sizes) = (self.alloc_size(), SIZES.into_iter().map(Size));
        let next = if direction == Direction::Forward {
            sizes.find(|&size| size > now)
        } else {
            sizes.rfind(|&size| size < now)
        };
        self.size = next.or(Some(now));
        self.say(format!(
            "a now asks for {}. A lets you type any size.",
            self.alloc_size()
        ));
        Ok(())
    }

    pub(super) fn free(&mut self) -> Result<(), String> {
        // The new operation follows the whole of the current one.
        self.session.step = None;
        self.session.catch_up(Deadline::NEVER);
        let (scene, catalog) = (self.active_scene(), &self.session.script.catalog);
        let selected = self
            .selection
            .filter(|selection| selection.side == self.side)
            .map(|selection| scene.piece_at(selection.at));
        let target = match selected {
            None => scene
                .subject()
                .and_then(|at| scene.piece_at(at)?.owner)
                .or_else(|| scene.newest()),
            Some(piece) => piece.and_then(|piece| piece.owner),
        };
        let target = target.ok_or_else(|| match selected.map(|piece| piece?.former) {
            None => "Nothing is live. Press a to allocate.".into(),
            Some(Some(former)) => format!(
                "{0} is already free. To free it twice on purpose, type :free {0}",
                catalog.name(former.name)
            ),
            Some(None) => "That is not a live object. Esc deselects.".into(),
        })?;
        if scene.machine().named(target.name) != Some(target) {
            return Err(format!(
                "This object has leaked: {} now names another, so nothing can free it.",
                catalog.name(target.name)
            ));
        }
        self.act(vec![Op::free(target.name)]);
        Ok(())
    }

    /// Adds a typed operation, unless a file could not hold it.
    pub(super) fn act_typed(&mut self, op: &Op<&str>) -> Result<(), String> {
        self.session.step = None;
        self.session.catch_up(Deadline::NEVER);
        let op = op.rename(|word| self.session.script.catalog.intern(word));
        self.session.scene().machine().admits(&op)?;
        self.act(vec![op]);
        Ok(())
    }

    pub(super) fn act(&mut self, ops: Vec<Op>) {
        match self.session.act(ops) {
            Some(Ok(place)) => self.say(format!("New branch. The old future is kept in {place}")),
            Some(Err(error)) => self.complain(format!(
                "New branch, but the old future is only in memory: {error}. :save FILE keeps both."
            )),
            None => {}
        }
        self.selection = None;
        self.script_changed();
    }

    pub(super) fn script_changed(&mut self) {
        self.replays_ahead = true;
        self.stopwatch.restart();
        if let Some(course) = &mut self.course {
            course.is_exploring = true;
        }
        if let Some(trouble) = &self.session.keeper.trouble {
            self.complain(format!(
                "Not recorded: {trouble}. :save FILE keeps the work elsewhere."
            ));
        }
    }

    pub(super) fn switch_allocator(&mut self, index: usize) -> Result<(), String> {
        let design = DESIGNS.get(index).ok_or("There is no such allocator.")?;
        if self.session.sides[self.side].spec.design().name != design.name {
            self.set_allocator(
                self.session
                    .spec_for(design)
                    .map_err(|error| format!("{}: {error}", design.name))?,
            );
        }
        Ok(())
    }

    pub(super) fn set_allocator(&mut self, spec: Spec) {
        if usize::from(self.area.width) > spec.design().summary.len() + 24 {
            self.say(spec.design().summary);
        }
        self.session.set_allocator(self.side, spec);
        self.selection = None;
        self.forget_watch();
        self.script_changed();
    }

    /// Opens a second side, by default on the allocator that pools are measured against; or closes it.
    pub(super) fn split(&mut self, spec: Option<Spec>) -> Result<(), String> {
        if spec.is_none() && self.session.sides.len() == 2 {
            self.session.sides.truncate(1);
            (self.side, self.selection) = (0, None);
            return Ok(());
        }
        let other = if self.session.spec().design().name == "general" {
            "freelist"
        } else {
            "general"
        };
        let suited = || {
            self.session.spec_for(
                DESIGNS
                    .iter()
                    .find(|design| design.name == other)
                    .unwrap_or(&DESIGNS[0]),
            )
        };
        let spec = spec
            .map_or_else(suited, Ok)
            .map_err(|error| error.to_string())?;
        self.session.set_allocator(1, spec);
        (self.side, self.selection, self.replays_ahead) = (1, None, true);
        self.say(
            "Number keys change the marked side, Tab marks the other, and s closes the split.",
        );
        Ok(())
    }
}
