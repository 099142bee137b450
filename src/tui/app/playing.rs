//! Play and pause.

use std::time::{Duration, Instant};

use super::App;
use super::looking::shifted;
use super::work::FRAME;
use crate::engine::Direction;
use crate::words::counted;

/// Operations a second.
pub const SPEEDS: [u32; 8] = [1, 2, 4, 10, 30, 300, 3000, 100_000];

impl App {
    pub(super) fn change_speed(&mut self, direction: Direction) -> Result<(), String> {
        self.speed = shifted(self.speed, direction, SPEEDS.len());
        self.say(format!(
            "Space plays {} a second.",
            counted(SPEEDS[self.speed], "operation")
        ));
        Ok(())
    }

    pub(super) fn play(&mut self) {
        self.playing =
            Some(Instant::now() + (Duration::from_secs(1) / SPEEDS[self.speed]).max(FRAME));
    }

    pub(super) fn toggle_play(&mut self) -> Result<(), String> {
        if self.session.len() == 0 {
            return Err("There is nothing to play yet. w adds a workload.".into());
        }
        if self.playing.take().is_none() {
            if self.session.position == self.session.len()
                && self.session.scene().frame.is_complete()
            {
                self.go(0);
            }
            self.play();
        }
        Ok(())
    }

    /// Playing goes by steps if one is being shown, and stops at the end or at a fault.
    pub(super) fn advance_play(&mut self) {
        if self.playing.is_none_or(|due| Instant::now() < due) {
            return;
        }
        self.play();
        if self.is_blocked() {
            return;
        }
        let position = self.session.position;
        let fault = self.session.sides[0].timeline.faults().next_after(position);
        let stride = (SPEEDS[self.speed] / 30)
            .max(1)
            .min(fault.map_or(u32::MAX, |fault| fault - position));
        let moved = if self.session.step.is_some() {
            self.step(Direction::Forward)
        } else {
            self.travel(Direction::Forward, stride)
        };
        if moved.is_err() && self.session.loading.is_none() {
            (self.playing, self.status) = (None, None);
        } else if fault == Some(self.session.position) {
            self.playing = None;
            self.say("Paused at a fault. F tells its story, and Space plays on.");
        }
    }
}
