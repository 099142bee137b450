//! Turns keys into actions, and hands each action to its handler.

use crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind, MouseEventKind};

use super::App;
use crate::engine::Direction;
use crate::tui::keys::{Action, action_for, is_chord};
use crate::tui::popup::Popup;
use crate::tui::prompt::{Edit, Prompt, Purpose};
use crate::view::layout::Pane;
use crate::view::sheet::{self, Pick};

impl App {
    /// Takes input from the terminal. Most of it waits its turn behind long work; the ways out do not.
    pub fn receive(&mut self, event: Event) {
        let is_blocked = self.is_blocked();
        match event {
            Event::Resize(width, height) => self.resize(width, height),
            Event::Key(key) if key.kind == KeyEventKind::Release => {}
            Event::Key(key) if is_chord(key) && key.code == KeyCode::Char('c') => self.quits = true,
            Event::Key(key) if is_blocked && key.code == KeyCode::Esc => self.cancel_work(),
            Event::Key(key)
                if is_blocked && action_for(key) == Some(Action::Quit) && self.inbox.is_empty() =>
            {
                self.quit()
            }
            Event::Mouse(mouse) if is_blocked || mouse.kind == MouseEventKind::Moved => {}
            event => self.inbox.push_back(event),
        }
    }

    /// Whether an event changes the script, and so must wait until the file has loaded.
    pub(super) fn edits(&self, event: &Event) -> bool {
        match (event, &self.prompt) {
            (Event::Key(key), Some(prompt)) => {
                key.code == KeyCode::Enter && super::commands::needs_whole_file(&prompt.text())
            }
            (Event::Key(key), None) => matches!(
                action_for(*key),
                Some(
                    Action::Alloc
                        | Action::Free
                        | Action::Scope(_)
                        | Action::Generate
                        | Action::Compare
                        | Action::Repeat(_)
                        | Action::ToDeath
                )
            ),
            _ => false,
        }
    }

    pub(super) fn handle(&mut self, event: Event) {
        self.is_dirty = true;
        match event {
            Event::Key(key) => self.press(key),
            Event::Mouse(mouse) => self.point(mouse),
            _ => {}
        }
    }

    fn press(&mut self, key: KeyEvent) {
        self.status = None;
        if let Some(prompt) = &mut self.prompt {
            match prompt.press(key, &self.history) {
                Edit::Changed => {}
                Edit::Complete => self.complete(),
                Edit::Submit => self.submit(),
                Edit::Close => self.prompt = None,
            }
        } else if self.sheet.is_some() {
            action_for(key)
                .into_iter()
                .for_each(|action| self.in_sheet(action));
        } else if !self.press_in_lesson(key) {
            action_for(key)
                .into_iter()
                .for_each(|action| self.perform(action));
        }
        self.last_action = action_for(key);
    }

    fn submit(&mut self) {
        let Some(mut prompt) = self.prompt.take() else {
            return;
        };
        let line = prompt.text();
        if prompt.purpose == Purpose::Command
            && !line.trim().is_empty()
            && self.history.last() != Some(&line)
        {
            self.history.push(line.clone());
        }
        prompt.error = if prompt.purpose == Purpose::Command {
            self.execute(&line)
        } else {
            self.answer(&line)
        }
        .err();
        if prompt.error.is_some() {
            self.prompt = Some(prompt);
        }
    }

    pub(super) fn perform(&mut self, action: Action) {
        if !matches!(
            action,
            Action::Play
                | Action::Speed(_)
                | Action::Allocator(_)
                | Action::Zoom(_)
                | Action::Focus(_)
                | Action::Theme
                | Action::Split
        ) {
            self.playing = None;
        }
        self.is_warned &= action == Action::Quit;
        let outcome = match action {
            Action::Alloc => self.alloc(),
            Action::AllocSized => self.ask_for_size(),
            Action::Free => self.free(),
            Action::Resize(direction) => self.change_size(direction),
            Action::Scope(direction) => self.execute(if direction == Direction::Forward {
                "enter"
            } else {
                "leave"
            }),
            Action::Generate => self.execute("gen random"),
            Action::Move(direction) => self.travel(direction, 1),
            Action::Leap(direction) => self.travel(direction, (self.session.len() / 20).max(1)),
            Action::Step(direction) => self.step(direction),
            Action::Edge(Direction::Backward) => self.execute("goto 0"),
            Action::Edge(Direction::Forward) => self.execute("goto end"),
            Action::Play => self.toggle_play(),
            Action::Speed(direction) => self.change_speed(direction),
            Action::Select(direction) => self.select_next(direction),
            Action::SelectFar(direction) => self.select_far(direction, 1),
            Action::FollowChain(direction) => self.select_along_chain(direction),
            Action::Zoom(direction) => self.change_zoom(direction),
            Action::Allocator(index) => self.switch_allocator(index),
            Action::Split => self.execute("split"),
            Action::Compare => self.start_comparison(),
            Action::Repeat(direction) => self.repeat_search(direction),
            Action::Watch => self.execute("watch"),
            Action::ToBirth => self.go_to_birth(),
            Action::ToDeath => self.go_to_death(),
            Action::ToWriter => self.go_to_writer(),
            Action::History => self.start_history(),
            Action::Theme => self.execute(&format!("theme {}", self.looks.theme.next().name)),
            infallible => return self.perform_plainly(infallible),
        };
        if let Err(reason) = outcome {
            self.say(reason);
        }
    }

    fn perform_plainly(&mut self, action: Action) {
        let (width, theme) = (self.area.width, self.looks.theme);
        match action {
            Action::Focus(direction) => self.change_focus(direction),
            Action::Prompt(text) => self.prompt = Some(Prompt::new(Purpose::Command, text)),
            Action::Faults => {
                self.sheet = Some(Popup::new(sheet::faults(
                    width,
                    theme,
                    &self.session.sides[self.side].timeline,
                    &self.session.script,
                )))
            }
            Action::Help => self.open_help(),
            Action::Course => self.open_course_menu(),
            Action::Cancel if self.progress().is_some() => self.cancel_work(),
            Action::Cancel => (self.selection, self.focus) = (None, Pane::Memory),
            Action::Quit => self.quit(),
            _ => {}
        }
    }

    pub(super) fn quit(&mut self) {
        let would_lose = self
            .sessions()
            .any(|session| session.keeper.has_unsaved_work());
        self.quits = !would_lose || std::mem::replace(&mut self.is_warned, true);
        self.complain(
            "Some of this session is not on disk. :save FILE keeps it, and q again quits without it.",
        );
    }

    pub(super) fn in_sheet(&mut self, action: Action) {
        let Some(sheet) = &mut self.sheet else { return };
        let height = sheet.overlay(self.area).visible_rows();
        match action {
            Action::Select(direction) => sheet.travel(direction, 1, self.area),
            Action::SelectFar(direction) => sheet.travel(direction, height, self.area),
            Action::Edge(direction) => sheet.travel(direction, usize::MAX, self.area),
            Action::Confirm => {
                let choice = sheet.pick();
                self.choose(choice);
            }
            Action::Cancel
            | Action::Help
            | Action::Faults
            | Action::History
            | Action::Compare
            | Action::Course => self.sheet = None,
            // Any other key means what it always does.
            action => {
                self.sheet = None;
                self.perform(action);
            }
        }
    }

    pub(super) fn choose(&mut self, choice: Option<Pick>) {
        self.sheet = None;
        match choice {
            Some(Pick::Position(position)) => self.go(position),
            Some(Pick::Allocator(spec)) => self.set_allocator(spec),
            Some(Pick::Lesson(index)) => self.start_built_in_lesson(index),
            Some(Pick::Practice) => self.start_practice(),
            Some(Pick::LeaveCourse) => self.leave_course(),
            None => {}
        }
    }
}
