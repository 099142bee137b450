//! Actions that move the position, the selection or the view.

use super::{App, Selection};
use crate::engine::Direction::{self, Backward, Forward};
use crate::memory::{Address, Size};
use crate::view::layout::Pane;
use crate::view::picture::Zoom;

/// The next index in a list of `len`, stopping at its ends.
pub(super) fn shifted(index: usize, direction: Direction, len: usize) -> usize {
    if direction == Forward {
        (index + 1).min(len - 1)
    } else {
        index.saturating_sub(1)
    }
}

impl App {
    pub fn go(&mut self, position: u32) {
        self.session.go(position);
        self.follows_selection = false;
    }

    pub(super) fn travel(&mut self, direction: Direction, distance: u32) -> Result<(), String> {
        let (position, len) = (self.session.position, self.session.len());
        let is_midway = self
            .session
            .step
            .is_some_and(|step| step < self.session.steps());
        match direction {
            Forward if is_midway && distance == 1 => self.go(position),
            Forward if position == len => {
                self.go(len);
                return Err("This is the end. a allocates, and ← goes back.".into());
            }
            Backward if position == 0 => return Err("This is the start.".into()),
            Forward => self.go(position.saturating_add(distance)),
            Backward => self.go(position.saturating_sub(distance)),
        }
        Ok(())
    }

    pub(super) fn step(&mut self, direction: Direction) -> Result<(), String> {
        let steps = self.session.steps();
        let done = self.session.step.unwrap_or(steps);
        self.follows_selection = false;
        self.session.step = match direction {
            Backward if done <= 1 => return self.travel(Backward, 1),
            Backward => Some(done - 1),
            Forward if done < steps => Some(done + 1),
            Forward if self.session.position == self.session.len() => {
                return Err("This is the end. [ steps back into the last operation.".into());
            }
            Forward => {
                self.go(self.session.position + 1);
                Some(1)
            }
        };
        Ok(())
    }

    pub(super) fn select(&mut self, at: Address) {
        (self.selection, self.follows_selection) = (
            Some(Selection {
                side: self.side,
                at,
            }),
            true,
        );
    }

    fn select_or(&mut self, at: Option<Address>, otherwise: &str) -> Result<(), String> {
        at.map(|at| self.select(at)).ok_or_else(|| otherwise.into())
    }

    /// In the list of operations that is the position, and among bytes a byte.
    pub(super) fn select_next(&mut self, direction: Direction) -> Result<(), String> {
        match self.focus {
            Pane::Operations => self.travel(direction, 1),
            Pane::Bytes => self.select_byte(direction),
            _ if self.zoom == Zoom::Map => self.select_far(direction, 64),
            _ => {
                let next = self
                    .active_scene()
                    .neighbour(self.cursor(self.side), direction);
                self.select_or(next, "There is nothing further to select.")
            }
        }
    }

    pub(super) fn select_byte(&mut self, direction: Direction) -> Result<(), String> {
        let scene = self.active_scene();
        let next = self
            .cursor(self.side)
            .map(|at| at.offset(if direction == Forward { 1 } else { -1 }));
        self.select_or(
            next.filter(|&at| scene.piece_at(at).is_some()),
            "There is no further byte here.",
        )
    }

    /// Moves by one of `parts` parts of what is on screen.
    pub(super) fn select_far(&mut self, direction: Direction, parts: u64) -> Result<(), String> {
        if self.focus == Pane::Operations && parts == 1 {
            return self.travel(
                direction,
                self.screen.area(Pane::Operations, self.side).height.into(),
            );
        }
        let side = &self.session.sides[self.side];
        let shown = if self.zoom == Zoom::Map {
            side.scene.mem().tally().reserved
        } else {
            side.picture.shown
        };
        let distance = Size(shown.0 / parts).max(side.spec.default_size());
        let next = match self.cursor(self.side) {
            Some(at) => side.scene.far_from(at, distance, direction),
            None => side.scene.neighbour(None, direction),
        };
        self.select_or(next, "There is nothing further to select.")
    }

    pub(super) fn select_along_chain(&mut self, direction: Direction) -> Result<(), String> {
        let next = self
            .active_scene()
            .along_chain(self.cursor(self.side), direction);
        self.select_or(next, "The free chain goes no further.")
    }

    pub(super) fn change_zoom(&mut self, direction: Direction) -> Result<(), String> {
        let index = Zoom::ALL
            .iter()
            .position(|(_, zoom)| *zoom == self.zoom)
            .unwrap_or(0);
        let next = shifted(index, direction, Zoom::ALL.len());
        self.zoom = Zoom::ALL[next].1;
        if next == index {
            Err("That is as far as it goes. z zooms out, and Z in.".into())
        } else {
            Ok(())
        }
    }

    pub(super) fn change_focus(&mut self, direction: Direction) {
        let stops: Vec<(Pane, usize)> = match self.session.sides.len() {
            1 => [Pane::Memory, Pane::Operations, Pane::Bytes, Pane::Counters]
                .map(|pane| (pane, 0))
                .to_vec(),
            _ => vec![
                (Pane::Memory, 0),
                (Pane::Memory, 1),
                (Pane::Operations, 0),
                (Pane::Bytes, 0),
                (Pane::Bytes, 1),
            ],
        };
        let here = stops
            .iter()
            .position(|&stop| stop == (self.focus, self.side))
            .unwrap_or(0);
        (self.focus, self.side) = stops[(here
            + if direction == Forward {
                1
            } else {
                stops.len() - 1
            })
            % stops.len()];
    }
}
