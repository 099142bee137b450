//! Travels in time to find something: a fault, some text, a watched change, or who touched the
//! selection.

use super::effect::{Arrival, Effect, Errand, Handled};
use super::shared::Shared;
use crate::engine::Direction::{self, Backward, Forward};
use crate::engine::{Allocation, Goal, NearestFault, Seek};
use crate::memory::{Extent, Size};
use crate::tui::command::{Command, FindCommand, Landmark};
use crate::tui::refusal::Refusal;
use crate::view::layout::Pane;
use crate::view::sheet::{HISTORY_LENGTH, History};
use crate::words::{grouped, quoted};

/// What to look for, and what to call it.
#[derive(Clone)]
struct Quarry {
    goal: Goal,
    what: String,
}

impl Quarry {
    fn new(goal: Goal, what: impl Into<String>) -> Self {
        Self {
            goal,
            what: what.into(),
        }
    }
}

impl Default for Quarry {
    fn default() -> Self {
        Self::new(Goal::Fault, "fault")
    }
}

/// Bytes that the user has selected, and what to call them.
struct NamedBytes {
    extent: Extent,
    name: String,
}

#[derive(Default)]
pub struct Finder {
    /// What `n` looks for.
    quarry: Quarry,
    last_key_sought_writer: bool,
}

impl Finder {
    pub fn handle(&mut self, command: FindCommand, shared: &mut Shared) -> Handled {
        match command {
            FindCommand::Again(direction) => Ok(self.again(shared, direction)),
            FindCommand::RunTo(direction, landmark) => self.run_to(shared, direction, landmark),
            FindCommand::Text(text) => Ok(self.find_text(shared, text)),
            FindCommand::WatchSelection => self.watch_selection(shared),
            FindCommand::WatchPlace(place) => self.watch_place(shared, place),
            FindCommand::Birth => go_to_birth(shared),
            FindCommand::Death => go_to_death(shared),
            FindCommand::Writer => self.go_to_writer(shared),
            FindCommand::History => list_history(shared),
        }
    }

    /// Hears of every key once it has been handled, since `W` after `W` goes further back.
    pub fn note_key(&mut self, command: Option<&Command>) {
        self.last_key_sought_writer = matches!(command, Some(Command::Find(FindCommand::Writer)));
    }

    /// A watch belongs to one allocator's bytes.
    pub fn forget_watch(&mut self) {
        if matches!(self.quarry.goal, Goal::Change(_) | Goal::Field(_)) {
            self.quarry = Quarry::default();
        }
    }

    /// Acts on a search that has ended.
    pub fn conclude(errand: &Errand, shared: &mut Shared) -> Effect {
        let hits = &errand.seek.hits;
        match errand.arrival {
            Arrival::Jump(direction) => {
                let found = hits.first().map(|hit| hit.position);
                arrive(shared, &errand.what, direction, found);
                Effect::None
            }
            Arrival::ListHistory => {
                let history = History {
                    name: &errand.what,
                    hits,
                    script: shared.inspection.script(),
                    scene: &shared.active_side().scene,
                };
                Effect::OpenSheet(history.sheet(shared.window.width()))
            }
        }
    }

    fn again(&self, shared: &mut Shared, direction: Direction) -> Effect {
        let (script, position) = (shared.inspection.script(), shared.inspection.position());
        // Where the faults are known already, there is no need to replay in search of one.
        let timeline = &shared.active_side().timeline;
        let nearest = match self.quarry.goal {
            Goal::Fault => timeline.nearest_fault(script, position, direction),
            _ => NearestFault::NeedsReplay,
        };
        let found = match nearest {
            NearestFault::At(position) => Some(position),
            NearestFault::Nowhere => None,
            NearestFault::NeedsReplay => {
                return jump_to_nearest(shared, self.quarry.clone(), direction, position);
            }
        };
        arrive(shared, &self.quarry.what, direction, found);
        Effect::None
    }

    fn run_to(&mut self, shared: &mut Shared, direction: Direction, landmark: Landmark) -> Handled {
        self.quarry = match landmark {
            Landmark::Fault => Quarry::default(),
            Landmark::Bookmark => Quarry::new(Goal::Bookmark, "bookmark"),
            Landmark::Region => Quarry::new(Goal::Region, "region obtained or released"),
            Landmark::Name(word) => {
                let Some(name) = shared.inspection.catalog().find(word) else {
                    return Err(Refusal::UnknownName(word.into()));
                };
                Quarry::new(Goal::Name(name), format!("use of {}", quoted(word)))
            }
        };
        Ok(self.again(shared, direction))
    }

    fn find_text(&mut self, shared: &mut Shared, text: Option<&str>) -> Effect {
        if let Some(text) = text {
            self.quarry = Quarry::new(
                Goal::Text(text.into()),
                format!("match for {}", quoted(text)),
            );
        }
        let direction = if shared.inspection.is_at_end() {
            Backward
        } else {
            Forward
        };
        self.again(shared, direction)
    }

    /// `place` is a field of the allocator object, or else a place in memory.
    fn watch_place(&mut self, shared: &mut Shared, place: &str) -> Handled {
        let own_fields = shared.active_side().scene.machine().fields();
        if own_fields.iter().any(|field| field.name == place) {
            return Ok(self.watch(shared, Goal::Field(place.into()), place));
        }
        shared.viewpoint.select_place(&shared.inspection, place)?;
        self.watch_selection(shared)
    }

    fn watch_selection(&mut self, shared: &mut Shared) -> Handled {
        let NamedBytes { extent, name } = selected_word(shared)?;
        shared.viewpoint.select(extent.start);
        Ok(self.watch(shared, Goal::Change(extent), &name))
    }

    fn watch(&mut self, shared: &mut Shared, goal: Goal, name: &str) -> Effect {
        self.quarry = Quarry::new(goal, format!("change of {name}"));
        shared.status.say(format!(
            "Watching {name}. n runs to its next change, and N to the one before."
        ));
        Effect::None
    }

    fn go_to_writer(&self, shared: &mut Shared) -> Handled {
        let NamedBytes { extent, name } = selected_bytes(shared)?;
        shared.viewpoint.select(extent.start);
        // The current operation counts, unless the last key has just led to it.
        let position = shared.inspection.position();
        let from = if self.last_key_sought_writer {
            position
        } else {
            position + 1
        };
        let quarry = Quarry::new(Goal::Write(extent), format!("write to {name}"));
        Ok(jump_to_nearest(shared, quarry, Backward, from))
    }
}

fn go_to_birth(shared: &mut Shared) -> Handled {
    let record = selected_allocation(shared)?;
    shared.viewpoint.select(record.address);
    shared.go(record.born.op);
    let name = shared.inspection.catalog().name(record.name);
    shared
        .status
        .say(format!("This is where {name} was allocated."));
    Ok(Effect::None)
}

fn go_to_death(shared: &mut Shared) -> Handled {
    let record = selected_allocation(shared)?;
    shared.viewpoint.select(record.address);
    let earliest = match record.ended {
        Some((moment, _)) => moment.op,
        None => shared.inspection.position(),
    };
    let name = shared.inspection.catalog().name(record.name);
    let quarry = Quarry::new(
        Goal::End(record.extent(), record.born.op),
        format!("end of {name}"),
    );
    Ok(jump_to_nearest(shared, quarry, Forward, earliest - 1))
}

fn list_history(shared: &mut Shared) -> Handled {
    let NamedBytes { extent, name } = selected_bytes(shared)?;
    shared.viewpoint.select(extent.start);
    let (script, from) = (shared.inspection.script(), shared.inspection.position() + 1);
    Ok(Effect::StartSeek(Box::new(Errand {
        seek: Seek::new(
            Goal::History(extent),
            Backward,
            from,
            script,
            HISTORY_LENGTH,
        ),
        what: name,
        arrival: Arrival::ListHistory,
    })))
}

/// `from` itself is left out.
fn jump_to_nearest(shared: &Shared, quarry: Quarry, direction: Direction, from: u32) -> Effect {
    Effect::StartSeek(Box::new(Errand {
        seek: Seek::new(quarry.goal, direction, from, shared.inspection.script(), 1),
        what: quarry.what,
        arrival: Arrival::Jump(direction),
    }))
}

fn arrive(shared: &mut Shared, what: &str, direction: Direction, found: Option<u32>) {
    if let Some(position) = found {
        shared.go(position);
        shared
            .status
            .say(format!("Found at {}: {what}.", grouped(position)));
    } else {
        let beyond = if direction == Forward {
            "after"
        } else {
            "before"
        };
        let position = grouped(shared.inspection.position());
        shared
            .status
            .say(format!("No {what} {beyond} position {position}."));
    }
}

/// The selected field, or else the selected byte.
fn selected_word(shared: &Shared) -> Result<NamedBytes, Refusal> {
    let scene = &shared.active_side().scene;
    let at = shared.cursor().ok_or(Refusal::NothingSelected)?;
    let field = scene.field_at(at).and_then(|field| field.at);
    let extent = field.unwrap_or(at.extent(Size(1)));
    let (name, _) = scene.word_name(extent);
    Ok(NamedBytes { extent, name })
}

/// What a question about the selection means: a word that was picked out, or else the whole piece.
fn selected_bytes(shared: &Shared) -> Result<NamedBytes, Refusal> {
    let scene = &shared.active_side().scene;
    let word = selected_word(shared)?;
    if shared.viewpoint.focus() != Pane::Bytes
        && let Some(piece) = scene.piece_at(word.extent.start)
        && piece.extent.start == word.extent.start
    {
        return Ok(NamedBytes {
            extent: piece.extent,
            name: scene.title_of(&piece),
        });
    }
    Ok(word)
}

/// The selected piece's, or else that of the operation's object if the cursor is in its bytes.
fn selected_allocation(shared: &Shared) -> Result<Allocation, Refusal> {
    let scene = &shared.active_side().scene;
    let at = shared.cursor().ok_or(Refusal::NothingSelected)?;
    let piece = scene.piece_at(at).ok_or(Refusal::NothingSelected)?;
    let named = || {
        scene
            .machine()
            .named(scene.frame.entry.as_ref()?.op.gist().name()?)
    };
    let operand = named().filter(|record| record.extent().contains(at));
    piece.allocation().or(operand).ok_or(Refusal::NoAllocation)
}
