//! Changes the allocator of a side, and opens and closes the split view.

use super::effect::{Effect, Handled};
use super::shared::Shared;
use crate::allocators::freelist::FreeList;
use crate::allocators::general::GeneralHeap;
use crate::allocators::{BuiltIn, DESIGNS, Design, Spec};
use crate::tui::command::AllocatorCommand;
use crate::tui::refusal::Refusal;

/// What pools are measured against, and what that is measured against in its turn.
const BASELINE: &Design = GeneralHeap::DESIGN;
const BASELINE_RIVAL: &Design = FreeList::DESIGN;
/// What the status line needs beside a message. A summary is said only if it fits on that line.
const READOUT_COLUMNS: usize = 24;

pub fn handle(command: AllocatorCommand, shared: &mut Shared) -> Handled {
    match command {
        AllocatorCommand::Switch(index) => switch(shared, index),
        AllocatorCommand::Choose(spec) => Ok(choose(shared, spec)),
        AllocatorCommand::Try(spec) => Ok(install(shared, spec)),
        AllocatorCommand::SetOptions(options) => {
            let spec = shared.active_side().spec().with(options)?;
            Ok(choose(shared, spec))
        }
        AllocatorCommand::ToggleSplit => toggle_split(shared),
        AllocatorCommand::SplitWith(spec) => Ok(split_with(shared, spec)),
    }
}

fn switch(shared: &mut Shared, index: usize) -> Handled {
    let design = DESIGNS.get(index).ok_or(Refusal::NoSuchAllocator)?;
    if shared.active_side().name() == design.name {
        return Ok(Effect::None);
    }
    match shared.inspection.spec_for(design) {
        Ok(spec) => Ok(install(shared, spec)),
        Err(error) => Err(Refusal::Unsuited(design.name, error)),
    }
}

fn choose(shared: &mut Shared, spec: Spec) -> Effect {
    shared.inspection.remember(&spec);
    install(shared, spec)
}

fn install(shared: &mut Shared, spec: Spec) -> Effect {
    let summary = spec.design().summary;
    if usize::from(shared.window.width()) > summary.len() + READOUT_COLUMNS {
        shared.status.say(summary);
    }
    shared
        .inspection
        .set_allocator(shared.viewpoint.side(), spec);
    shared.viewpoint.deselect();
    Effect::AllocatorChanged
}

fn toggle_split(shared: &mut Shared) -> Handled {
    if shared.inspection.is_split() {
        shared.inspection.close_split();
        shared.viewpoint.start_on_side(0);
        return Ok(Effect::None);
    }
    let design = if shared.inspection.first_side().name() == BASELINE.name {
        BASELINE_RIVAL
    } else {
        BASELINE
    };

    let spec = shared.inspection.spec_for(design)?;
    Ok(split_with(shared, spec))
}

fn split_with(shared: &mut Shared, spec: Spec) -> Effect {
    let help = "Number keys change the marked side, Tab marks the other, and s closes the split.";
    shared.inspection.set_allocator(1, spec);
    shared.viewpoint.start_on_side(1);
    shared.status.say(help);
    Effect::SideAdded
}
