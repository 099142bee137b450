//! Changes the allocator of a side, and opens and closes the split view.

use std::sync::Arc;

use super::effect::{Destination, Effect, Handled};
use super::shared::Shared;
use crate::allocators::freelist::FreeList;
use crate::allocators::general::GeneralHeap;
use crate::allocators::{BuiltIn, DESIGNS, Design, Spec};
use crate::engine::{Inspected, OwnCode, Wanted, WantedError};
use crate::tui::command::AllocatorCommand;
use crate::tui::refusal::Refusal;
use crate::view::sheet;

/// What pools are measured against, and what that is measured against in its turn.
const BASELINE: &Design = GeneralHeap::DESIGN;
const BASELINE_RIVAL: &Design = FreeList::DESIGN;
/// What the status line needs beside a message. A summary is said only if it fits on that line.
const READOUT_COLUMNS: usize = 24;

pub fn handle(command: AllocatorCommand, shared: &mut Shared) -> Handled {
    match command {
        AllocatorCommand::Switch(index) => switch(shared, index),
        AllocatorCommand::List => Ok(list(shared)),
        AllocatorCommand::SwitchToOwn => switch_to_own(shared),
        AllocatorCommand::Choose(Wanted::BuiltIn(spec)) => Ok(choose(shared, spec)),
        AllocatorCommand::Choose(Wanted::Source(source)) => {
            Ok(Effect::Build(source, Destination::ActiveSide))
        }
        AllocatorCommand::Try(allocator) => Ok(install(shared, allocator)),
        AllocatorCommand::SetOptions(options) => match shared.active_side().allocator() {
            Inspected::BuiltIn(spec) => {
                let spec = spec.with(options)?;
                Ok(choose(shared, spec))
            }
            own @ Inspected::Own(code) => {
                let source = code.spec().ok_or_else(|| Refusal::Recorded(own.name()))?;
                Ok(Effect::Build(
                    source.with(options).map_err(WantedError::from)?,
                    Destination::ActiveSide,
                ))
            }
        },
        AllocatorCommand::ToggleSplit => toggle_split(shared),
        AllocatorCommand::SplitWith(Wanted::BuiltIn(spec)) => Ok(split_with(shared, spec.into())),
        AllocatorCommand::SplitWith(Wanted::Source(source)) => {
            Ok(Effect::Build(source, Destination::Split))
        }
    }
}

/// Puts code that has just been compiled where it was wanted.
pub fn receive(shared: &mut Shared, code: Arc<OwnCode>, destination: &Destination) -> Effect {
    match destination {
        Destination::ActiveSide => install(shared, Inspected::Own(code)),
        Destination::Split => split_with(shared, Inspected::Own(code)),
        Destination::InPlaceOf(old) => {
            shared.inspection.replace_code(old, &code);
            shared.status.say(format!(
                "{} has changed, and is replayed to the same place.",
                Inspected::Own(code).name()
            ));
            Effect::AllocatorChanged
        }
    }
}

fn list(shared: &Shared) -> Effect {
    let in_use = shared.active_side().allocator().spec();
    let mut offers = Vec::new();
    for (index, &design) in DESIGNS.iter().enumerate() {
        let current = in_use.filter(|spec| spec.design() == design).cloned();
        // One that cannot take this unit is still listed. Choosing it says why not.
        let suited = || shared.inspection.spec_for(design).ok();
        let spec = current.or_else(suited).unwrap_or(Spec::small(design));
        offers.push((index, spec));
    }
    let (size, theme) = (shared.window.area().as_size(), shared.window.theme());
    Effect::OpenSheet(sheet::chooser(size, theme, &offers, in_use))
}

fn switch(shared: &mut Shared, index: usize) -> Handled {
    let design = *DESIGNS.get(index).ok_or(Refusal::NoSuchAllocator)?;
    if shared.active_side().design() == Some(design) {
        return Ok(Effect::None);
    }
    match shared.inspection.spec_for(design) {
        Ok(spec) => Ok(install(shared, spec.into())),
        Err(error) => Err(Refusal::Unsuited(design.name, error)),
    }
}

fn switch_to_own(shared: &mut Shared) -> Handled {
    let own = shared.inspection.own().ok_or(Refusal::NoOwnCode)?.clone();
    if shared.active_side().design().is_none() {
        return Ok(Effect::None);
    }
    Ok(install(shared, Inspected::Own(own)))
}

fn choose(shared: &mut Shared, spec: Spec) -> Effect {
    shared.inspection.remember(&spec);
    install(shared, spec.into())
}

fn install(shared: &mut Shared, allocator: Inspected) -> Effect {
    if let Some(spec) = allocator.spec() {
        let summary = spec.design().summary;
        if usize::from(shared.window.width()) > summary.len() + READOUT_COLUMNS {
            shared.status.say(summary);
        }
    }
    shared
        .inspection
        .set_allocator(shared.viewpoint.side(), allocator);
    shared.viewpoint.deselect();
    Effect::AllocatorChanged
}

fn toggle_split(shared: &mut Shared) -> Handled {
    if shared.inspection.is_split() {
        shared.inspection.close_split();
        shared.viewpoint.start_on_side(0);
        return Ok(Effect::None);
    }
    let design = if shared.inspection.first_side().design() == Some(BASELINE) {
        BASELINE_RIVAL
    } else {
        BASELINE
    };
    let spec = shared.inspection.spec_for(design)?;
    Ok(split_with(shared, spec.into()))
}

fn split_with(shared: &mut Shared, allocator: Inspected) -> Effect {
    let help = "Number keys change the marked side, Tab marks the other, and s closes the split.";
    shared.inspection.set_allocator(1, allocator);
    shared.viewpoint.start_on_side(1);
    shared.status.say(help);
    Effect::SideAdded
}
