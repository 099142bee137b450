//! Adds operations and notes to the script.

use super::effect::{Effect, Handled};
use super::shared::Shared;
use crate::engine::{Allocation, Deadline, Direction};
use crate::memory::Size;
use crate::session::{Op, Workload};
use crate::tui::command::EditCommand;
use crate::tui::inspection::Inspection;
use crate::tui::refusal::Refusal;
use crate::words::counted;

/// The sizes that `-` and `+` go through.
const SIZES: [u64; 20] = [
    1, 2, 4, 8, 12, 16, 24, 32, 40, 48, 64, 96, 128, 192, 256, 512, 1024, 4096, 65_536, 1_048_576,
];
/// Where nothing fixes the size, a workload's go this many times above and below the usual one.
const WORKLOAD_SPREAD: u64 = 4;

#[derive(Default)]
pub struct Editor {
    /// What `a` asks for, once the user has changed it.
    size: Option<Size>,
}

impl Editor {
    pub fn handle(&mut self, command: EditCommand, shared: &mut Shared) -> Handled {
        let adds_ops = !matches!(command, EditCommand::Note(_) | EditCommand::Resize(_));
        for side in shared.inspection.sides() {
            if adds_ops && side.allocator().is_recording() {
                return Err(Refusal::Recorded(side.allocator().name()));
            }
        }
        match command {
            EditCommand::Alloc => Ok(self.alloc(shared)),
            EditCommand::AllocTypingSize => Ok(ask_for_size(shared)),
            EditCommand::Free => free(shared),
            EditCommand::Resize(direction) => Ok(self.resize(shared, direction)),
            EditCommand::Add(op) => add_typed(shared, &op),
            EditCommand::Note(text) => {
                shared.inspection.add_note(text);
                Ok(Effect::ScriptChanged)
            }
            EditCommand::Generate { settings } => self.generate(shared, settings),
        }
    }

    /// What `a` asks for.
    pub fn alloc_size(&self, inspection: &Inspection) -> Size {
        self.fixed_size(inspection).unwrap_or(inspection.unit())
    }

    /// The size that the user or the allocator has settled on, if either has.
    fn fixed_size(&self, inspection: &Inspection) -> Option<Size> {
        self.size.or(inspection.first_side().unit())
    }

    fn alloc(&self, shared: &mut Shared) -> Effect {
        let name = shared.inspection.catalog_mut().fresh();
        let size = self.alloc_size(&shared.inspection);
        add(shared, vec![Op::alloc(name, size)]);
        Effect::ScriptChanged
    }

    fn resize(&mut self, shared: &mut Shared, direction: Direction) -> Effect {
        let now = self.alloc_size(&shared.inspection);
        let mut sizes = SIZES.into_iter().map(Size);
        let next = match direction {
            Direction::Forward => sizes.find(|&size| size > now),
            Direction::Backward => sizes.rfind(|&size| size < now),
        };
        let size = next.unwrap_or(now);
        self.size = Some(size);
        shared
            .status
            .say(format!("a now asks for {size}. A lets you type any size."));
        Effect::None
    }

    fn generate(&self, shared: &mut Shared, settings: &str) -> Handled {
        let inspection = &mut shared.inspection;
        let Size(size) = self.alloc_size(inspection);
        let sizes = match self.fixed_size(inspection) {
            Some(_) => size..=size,
            None => size.div_ceil(WORKLOAD_SPREAD)..=size * WORKLOAD_SPREAD,
        };
        let seed = inspection.position().into();
        let workload = Workload::parse(settings, seed, sizes)?;
        let ops = workload.generate(inspection.catalog_mut());
        shared.status.say(format!(
            "Playing {}. Space pauses, > goes faster, and G skips to the end.",
            counted(workload.ops, "operation")
        ));
        add(shared, ops);
        Ok(Effect::WorkloadAdded)
    }
}

fn ask_for_size(shared: &mut Shared) -> Effect {
    let catalog = shared.inspection.catalog_mut();
    let name = catalog.fresh();
    Effect::AskForCommand(format!("alloc {} ", catalog.name(name)))
}

fn free(shared: &mut Shared) -> Handled {
    finish_operation(&mut shared.inspection);
    let object = object_to_free(shared)?;
    if shared.active_side().scene.machine().named(object.name) != Some(object) {
        return Err(Refusal::Leaked(
            shared.inspection.catalog().name(object.name),
        ));
    }
    add(shared, vec![Op::free(object.name)]);
    Ok(Effect::ScriptChanged)
}

/// The selection; or else the object that the operation is about, or else the newest.
fn object_to_free(shared: &Shared) -> Result<Allocation, Refusal> {
    let scene = &shared.active_side().scene;
    let Some(selected) = shared.viewpoint.selection(shared.viewpoint.side()) else {
        let subject = scene.subject().and_then(|at| scene.piece_at(at)?.owner);
        return subject
            .or_else(|| scene.newest())
            .ok_or(Refusal::NothingLive);
    };
    let piece = scene.piece_at(selected).ok_or(Refusal::NotLive)?;
    match (piece.owner, piece.former) {
        (Some(owner), _) => Ok(owner),
        (None, Some(former)) => Err(Refusal::AlreadyFree(
            shared.inspection.catalog().name(former.name),
        )),
        (None, None) => Err(Refusal::NotLive),
    }
}

fn add_typed(shared: &mut Shared, op: &Op<&str>) -> Handled {
    let inspection = &mut shared.inspection;
    finish_operation(inspection);
    let op = op.rename(|word| inspection.catalog_mut().intern(word));
    if let Err(reason) = inspection.first_side().scene.machine().admits(&op) {
        return Err(Refusal::Inadmissible(reason.to_string()));
    }
    add(shared, vec![op]);
    Ok(Effect::ScriptChanged)
}

/// A new operation follows the whole of the current one, and is judged by the state after it.
fn finish_operation(inspection: &mut Inspection) {
    inspection.show_step(None);
    inspection.catch_up(Deadline::NEVER);
}

fn add(shared: &mut Shared, ops: Vec<Op>) {
    match shared.inspection.add_ops(ops) {
        Some(Ok(place)) => {
            shared
                .status
                .say(format!("New branch. The old future is kept in {place}"));
        }
        Some(Err(error)) => shared.status.complain(format!(
            "New branch, but the old future is only in memory: {error}. :save FILE keeps both."
        )),
        None => {}
    }
    shared.viewpoint.deselect();
}
