//! Moving in time, by hand or by playing.

use std::time::{Duration, Instant};

use super::effect::{Effect, Handled};
use super::shared::Shared;
use crate::engine::Direction::{self, Backward, Forward};
use crate::engine::{Deadline, Spot};
use crate::tui::command::TimeCommand;
use crate::tui::refusal::Refusal;
use crate::words::counted;

/// Operations a second.
const SPEEDS: [u32; 8] = [1, 2, 4, 10, 30, 300, 3000, 100_000];
const USUAL_SPEED_INDEX: usize = 2;
/// Faster playing takes several operations in each move.
const MOST_MOVES_PER_SECOND: u32 = 30;
const LEAPS_PER_SCRIPT: u32 = 20;

pub struct Playback {
    /// When the next move is due, while playing.
    due: Option<Instant>,
    speed_index: usize,
}

impl Default for Playback {
    fn default() -> Self {
        Self {
            due: None,
            speed_index: USUAL_SPEED_INDEX,
        }
    }
}

impl Playback {
    pub fn handle(&mut self, command: TimeCommand, shared: &mut Shared) -> Handled {
        match command {
            TimeCommand::GoTo(position) => shared.go(position),
            TimeCommand::Visit(spot) => visit(shared, spot),
            TimeCommand::Travel(direction, distance) => travel(shared, direction, distance)?,
            TimeCommand::Step(direction) => step(shared, direction)?,
            TimeCommand::Leap(direction) => {
                let distance = (shared.inspection.end() / LEAPS_PER_SCRIPT).max(1);
                travel(shared, direction, distance)?;
            }
            TimeCommand::Edge(Backward) => shared.go(0),
            TimeCommand::Edge(Forward) => {
                shared.inspection.go_to_end();
                shared.viewpoint.follow_action();
            }
            TimeCommand::PlayOrPause => self.play_or_pause(shared)?,
            TimeCommand::Speed(direction) => self.change_speed(shared, direction),
        }
        Ok(Effect::None)
    }

    pub fn due(&self) -> Option<Instant> {
        self.due
    }

    /// Operations a second, while playing.
    pub fn playing_speed(&self) -> Option<u32> {
        self.due.and(Some(self.speed()))
    }

    pub fn play(&mut self) {
        let moves_per_second = self.speed().min(MOST_MOVES_PER_SECOND);
        self.due = Some(Instant::now() + Duration::from_secs(1) / moves_per_second);
    }

    pub fn pause(&mut self) {
        self.due = None;
    }

    /// Makes a move if one is due: a step if one is being shown, and otherwise some operations.
    /// Playing stops at the end or at a fault, and misses its turn while `must_wait`.
    pub fn advance(&mut self, shared: &mut Shared, must_wait: bool) {
        if self.due.is_none_or(|due| Instant::now() < due) {
            return;
        }
        self.play();
        if must_wait {
            return;
        }
        let position = shared.inspection.position();
        let next_fault = shared
            .inspection
            .first_side()
            .timeline
            .faults()
            .next_after(position);
        let mut stride = (self.speed() / MOST_MOVES_PER_SECOND).max(1);
        if let Some(fault) = next_fault {
            stride = stride.min(fault - position);
        }
        let moved = match shared.inspection.step() {
            Some(_) => step(shared, Forward),
            None => travel(shared, Forward, stride),
        };
        if moved.is_err() && shared.inspection.loading().is_none() {
            self.pause();
            shared.status.clear();
        } else if next_fault == Some(shared.inspection.position()) {
            self.pause();
            shared
                .status
                .say("Paused at a fault. F tells its story, and Space plays on.");
        }
    }

    fn speed(&self) -> u32 {
        SPEEDS[self.speed_index]
    }

    fn change_speed(&mut self, shared: &mut Shared, direction: Direction) {
        self.speed_index = match direction {
            Forward => (self.speed_index + 1).min(SPEEDS.len() - 1),
            Backward => self.speed_index.saturating_sub(1),
        };
        let operations = counted(self.speed(), "operation");
        shared
            .status
            .say(format!("Space plays {operations} a second."));
    }

    fn play_or_pause(&mut self, shared: &mut Shared) -> Result<(), Refusal> {
        if shared.inspection.follows_program() {
            shared.go(shared.inspection.position());
            shared
                .status
                .say("Paused here while the program goes on. G rejoins it.");
            return Ok(());
        }
        let inspection = &shared.inspection;
        if inspection.end() == 0 {
            return Err(Refusal::NothingToPlay);
        }
        if self.due.is_some() {
            self.pause();
            return Ok(());
        }
        if inspection.is_at_end() && inspection.first_side().scene.frame.is_complete() {
            shared.go(0);
        }
        self.play();
        Ok(())
    }
}

fn visit(shared: &mut Shared, spot: Spot) {
    shared.go(spot.op);
    // A story tells only of what has been replayed, so a checkpoint is near.
    shared.inspection.catch_up(Deadline::NEVER);
    let step = spot.step_in(&shared.active_side().scene.frame);
    shared.inspection.show_step(step);
    if shared.active_side().scene.piece_at(spot.address).is_some() {
        shared.viewpoint.select(spot.address);
    }
}

fn travel(shared: &mut Shared, direction: Direction, distance: u32) -> Result<(), Refusal> {
    let inspection = &shared.inspection;
    let position = inspection.position();
    let is_midway = inspection
        .step()
        .is_some_and(|step| step < inspection.steps());
    match direction {
        // The first move forward finishes the operation that is half done.
        Forward if is_midway && distance == 1 => shared.go(position),
        Forward if inspection.is_at_end() => {
            shared.go(position);
            return Err(Refusal::AtEnd);
        }
        Forward => shared.go(position.saturating_add(distance)),
        Backward if position == 0 => return Err(Refusal::AtStart),
        Backward => shared.go(position.saturating_sub(distance)),
    }
    Ok(())
}

fn step(shared: &mut Shared, direction: Direction) -> Result<(), Refusal> {
    shared.viewpoint.follow_action();
    let inspection = &mut shared.inspection;
    let steps = inspection.steps();
    let done = inspection.step().unwrap_or(steps);
    match direction {
        Backward if done > 1 => inspection.show_step(Some(done - 1)),
        Backward => travel(shared, Backward, 1)?,
        Forward if done < steps => inspection.show_step(Some(done + 1)),
        Forward if inspection.is_at_end() => return Err(Refusal::AtLastStep),
        Forward => {
            inspection.go(inspection.position() + 1);
            inspection.show_step(Some(1));
        }
    }
    Ok(())
}
