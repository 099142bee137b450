//! Actions that travel in time to find something.

use super::App;
use super::work::{Job, Search};
use crate::engine::{Allocation, Direction, Goal, Hit, Seek};
use crate::memory::{Address, Extent, Size};
use crate::tui::keys::Action;
use crate::tui::popup::Popup;
use crate::view::layout::Pane;
use crate::view::sheet::{HISTORY_LENGTH, History};
use crate::words::{grouped, quoted};

const NO_SELECTION: &str = "Nothing is selected. ↑ and ↓ select.";

impl App {
    /// The selected field, or else the selected byte, and what to call it.
    fn selected_bytes(&self) -> Result<(Extent, String), String> {
        let (scene, at) = (
            self.active_scene(),
            self.cursor(self.side).ok_or(NO_SELECTION)?,
        );
        let bytes = scene
            .field_at(at)
            .and_then(|field| field.at)
            .unwrap_or(at.extent(Size(1)));
        Ok((bytes, scene.word_name(bytes).0))
    }

    fn selected_allocation(&self) -> Result<Allocation, String> {
        let piece = self
            .cursor(self.side)
            .and_then(|at| self.active_scene().piece_at(at))
            .ok_or(NO_SELECTION)?;
        piece.allocation().ok_or_else(|| {
            "No allocation is known here. i lists what has happened to these bytes.".into()
        })
    }

    fn seek(
        &mut self,
        goal: Goal,
        direction: Direction,
        from: u32,
        search: Search,
    ) -> Result<(), String> {
        let wanted = if matches!(search, Search::History(..)) {
            HISTORY_LENGTH
        } else {
            1
        };
        self.job = Some(Job::Seek(
            Box::new(Seek::new(
                goal,
                direction,
                from,
                &self.session.script,
                wanted,
            )),
            search,
        ));
        Ok(())
    }

    pub(super) fn repeat_search(&mut self, direction: Direction) -> Result<(), String> {
        let (goal, what) = self.goal.clone();
        let (position, timeline) = (
            self.session.position,
            &self.session.sides[self.side].timeline,
        );
        // Where the faults are known already, there is no need to replay in search of one.
        if goal == Goal::Fault
            && let Some(found) = timeline.known_fault(&self.session.script, position, direction)
        {
            let hits = found.map(|position| Hit {
                position,
                ..Hit::default()
            });
            self.arrive(Search::Jump(direction, what), hits.into_iter().collect());
            return Ok(());
        }
        self.seek(goal, direction, position, Search::Jump(direction, what))
    }

    /// `next` and `prev`.
    pub(super) fn run_to(&mut self, direction: Direction, what: &str) -> Result<(), String> {
        self.goal = match what.to_lowercase().as_str() {
            "" => self.goal.clone(),
            "fault" => (Goal::Fault, "fault".into()),
            "bookmark" => (Goal::Bookmark, "bookmark".into()),
            "region" => (Goal::Region, "region obtained or released".into()),
            _ => {
                let unknown = || {
                    format!(
                        "{} is no name here; use fault, bookmark, region or a name",
                        quoted(what)
                    )
                };
                (
                    Goal::Name(self.session.script.catalog.find(what).ok_or_else(unknown)?),
                    format!("use of {}", quoted(what)),
                )
            }
        };
        self.repeat_search(direction)
    }

    pub(super) fn find(&mut self, text: &str) -> Result<(), String> {
        if !text.is_empty() {
            self.goal = (
                Goal::Text(text.into()),
                format!("match for {}", quoted(text)),
            );
        }
        let at_end = self.session.position == self.session.len();
        self.repeat_search(if at_end {
            Direction::Backward
        } else {
            Direction::Forward
        })
    }

    pub(super) fn watch(&mut self, place: &str) -> Result<(), String> {
        let own = self
            .active_scene()
            .machine()
            .fields()
            .into_iter()
            .find(|field| field.name == place);
        let (goal, name) = match own {
            Some(field) => (Goal::Field(field.name.to_string()), field.name.into()),
            None => {
                if !place.is_empty() {
                    self.select(self.locate(place)?);
                }
                let (bytes, name) = self.selected_bytes()?;
                self.select(bytes.start);
                (Goal::Change(bytes), name)
            }
        };
        self.say(format!(
            "Watching {name}. n runs to its next change, and N to the one before."
        ));
        self.goal = (goal, format!("change of {name}"));
        Ok(())
    }

    /// A watch belongs to one allocator's bytes.
    pub(super) fn forget_watch(&mut self) {
        if matches!(self.goal.0, Goal::Change(_) | Goal::Field(_)) {
            self.goal = (Goal::Fault, "fault".into());
        }
    }

    pub(super) fn locate(&self, place: &str) -> Result<Address, String> {
        self.active_scene().machine().locate(&self.session.script.catalog, place).ok_or_else(|| {
            format!("{} is no place in memory now; use a name such as a+4, a region such as B0+0x10, or a field such as B0.nFirst", quoted(place))
        })
    }

    pub(super) fn go_to_birth(&mut self) -> Result<(), String> {
        let record = self.selected_allocation()?;
        self.select(record.address);
        self.go(record.born.op);
        self.say(format!(
            "This is where {} was allocated.",
            self.session.script.catalog.name(record.name)
        ));
        Ok(())
    }

    pub(super) fn go_to_death(&mut self) -> Result<(), String> {
        let record = self.selected_allocation()?;
        self.select(record.address);
        let from = record.ended.map_or(self.session.position, |(at, _)| at.op) - 1;
        let what = format!("end of {}", self.session.script.catalog.name(record.name));
        self.seek(
            Goal::End(record.extent(), record.born.op),
            Direction::Forward,
            from,
            Search::Jump(Direction::Forward, what),
        )
    }

    /// The bytes that a question about the selection means: one that was picked out, or else the whole piece.
    fn selected_extent(&self) -> Result<(Extent, String), String> {
        let (bytes, name) = self.selected_bytes()?;
        let whole = self
            .active_scene()
            .piece_at(bytes.start)
            .filter(|piece| piece.extent.start == bytes.start);
        Ok(match whole.filter(|_| self.focus != Pane::Bytes) {
            Some(piece) => (piece.extent, self.active_scene().title_of(&piece)),
            None => (bytes, name),
        })
    }

    pub(super) fn go_to_writer(&mut self) -> Result<(), String> {
        let (bytes, name) = self.selected_extent()?;
        self.select(bytes.start);
        // The current operation counts, unless the last key has just led to it.
        let from = self.session.position + u32::from(self.last_action != Some(Action::ToWriter));
        self.seek(
            Goal::Write(bytes),
            Direction::Backward,
            from,
            Search::Jump(Direction::Backward, format!("write to {name}")),
        )
    }

    pub(super) fn start_history(&mut self) -> Result<(), String> {
        let (bytes, name) = self.selected_extent()?;
        self.select(bytes.start);
        self.seek(
            Goal::History(bytes),
            Direction::Backward,
            self.session.position + 1,
            Search::History(name),
        )
    }

    /// Acts on a finished search.
    pub(super) fn arrive(&mut self, search: Search, hits: Vec<Hit>) {
        match (search, hits.first()) {
            (Search::History(name), _) => {
                let history = History {
                    name: &name,
                    hits: &hits,
                    script: &self.session.script,
                    scene: self.active_scene(),
                };
                self.sheet = Some(Popup::new(history.sheet(self.area.width)));
            }
            (Search::Jump(_, what), Some(hit)) => {
                self.go(hit.position);
                self.say(format!("Found at {}: {what}.", grouped(hit.position)));
            }
            (Search::Jump(direction, what), None) => {
                let side = if direction == Direction::Forward {
                    "after"
                } else {
                    "before"
                };
                self.say(format!(
                    "No {what} {side} position {}.",
                    grouped(self.session.position)
                ));
            }
        }
    }
}
