//! Wires the components together: input goes in as commands, and effects pass between them.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use crossterm::event::{
    Event, KeyCode, KeyEvent, KeyEventKind, MouseButton, MouseEvent, MouseEventKind,
};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use super::command::{self, COMMANDS, Command, CourseCommand, LookCommand};
use super::components::{
    Builder, CommandLine, Course, Editor, Effect, Exit, Finder, Handled, Jobs, Playback, Popup,
    Purpose, Shared, Stopwatch, allocators, saving,
};
use super::drawing::{self, Portrait};
use super::inspection::{Inspection, Keeper};
use super::keys::{command_for, is_chord, key_groups};
use super::refusal::Refusal;
use crate::engine::{Deadline, Direction};
use crate::import::ReadError;
use crate::lessons::Lesson;
use crate::probe::BuildError;
use crate::session::TYPED_KEYWORDS;
use crate::view::bars::Activity;
use crate::view::layout::Pane;
use crate::view::sheet;
use crate::view::theme::Looks;

pub struct App {
    shared: Shared,
    editor: Editor,
    playback: Playback,
    finder: Finder,
    course: Course,
    command_line: CommandLine,
    popup: Popup,
    jobs: Jobs,
    builder: Builder,
    stopwatch: Stopwatch,
    exit: Exit,
    /// Input that waits for a jump, a search or the file.
    inbox: VecDeque<Event>,
}

impl App {
    pub fn new(inspection: Inspection, looks: Looks, state_dir: Option<PathBuf>) -> Self {
        Self {
            shared: Shared::new(inspection, looks),
            editor: Editor::default(),
            playback: Playback::default(),
            finder: Finder::default(),
            course: Course::new(state_dir),
            command_line: CommandLine::default(),
            popup: Popup::default(),
            jobs: Jobs::default(),
            builder: Builder::default(),
            stopwatch: Stopwatch::default(),
            exit: Exit::default(),
            inbox: VecDeque::new(),
        }
    }

    // From input to a command.

    /// Takes input from the terminal. Most of it waits its turn behind long work; the ways out do
    /// not.
    pub fn receive(&mut self, event: Event) {
        let is_blocked = self.is_blocked();
        let is_quit = |key| matches!(command_for(key), Some(Command::Quit));
        match event {
            Event::Resize(width, height) => self.resize(width, height),
            Event::Key(key) if key.kind == KeyEventKind::Release => {}
            Event::Key(key) if is_chord(key) && key.code == KeyCode::Char('c') => self.exit.force(),
            Event::Key(key) if is_blocked && key.code == KeyCode::Esc => self.cancel_work(),
            Event::Key(key) if is_blocked && is_quit(key) && self.inbox.is_empty() => self.quit(),
            Event::Mouse(mouse) if is_blocked || mouse.kind == MouseEventKind::Moved => {}
            event => self.inbox.push_back(event),
        }
    }

    /// A key goes to the first that wants it: the command line, the open sheet, the lesson, or the
    /// key table.
    fn press(&mut self, key: KeyEvent) {
        self.shared.status.clear();
        let command = command_for(key);
        if self.command_line.is_open() {
            self.press_in_command_line(key);
        } else if !self.popup.is_open()
            && let Some(lesson) = self.course.open_lesson()
            && let Some(in_lesson) = lesson.command_for(key)
        {
            self.run_or_explain(Command::Course(in_lesson));
        } else if let Some(command) = &command {
            self.obey_key(command.clone());
        }
        self.finder.note_key(command.as_ref());
    }

    fn press_in_command_line(&mut self, key: KeyEvent) {
        if let Some(line) = self.command_line.press(key, &self.shared) {
            let outcome = match self.command_line.purpose() {
                Purpose::Command => self.execute(&line),
                Purpose::Answer => self.run(Command::Course(CourseCommand::Answer(&line))),
            };
            self.command_line.conclude(outcome);
        }
    }

    fn obey_key(&mut self, command: Command) {
        let Some(command) = self.popup.intercept(command, self.area()) else {
            return;
        };
        if !command.lets_play_go_on() {
            self.playback.pause();
        }
        if !matches!(command, Command::Quit) {
            self.exit.withdraw();
        }
        self.run_or_explain(command);
    }

    fn point(&mut self, mouse: MouseEvent) {
        let point = Position::new(mouse.column, mouse.row);
        match mouse.kind {
            MouseEventKind::ScrollUp => self.turn_wheel(point, Direction::Backward),
            MouseEventKind::ScrollDown => self.turn_wheel(point, Direction::Forward),
            MouseEventKind::Down(MouseButton::Left) | MouseEventKind::Drag(MouseButton::Left) => {
                self.click(point);
            }
            _ => {}
        }
    }

    fn turn_wheel(&mut self, point: Position, direction: Direction) {
        if self.popup.is_open() {
            return self.obey_key(Command::Look(LookCommand::Next(direction)));
        }
        let command = drawing::wheel_command(self.shared.window.screen(), point, direction);
        // At the end of what can be scrolled there is nothing worth saying.
        let _ = self.run(command);
    }

    fn click(&mut self, point: Position) {
        self.shared.status.clear();
        let command = if self.popup.is_open() {
            self.popup.click(point, self.area())
        } else {
            drawing::click_command(&self.portrait(), point)
        };
        match command {
            // A tab stands for its number key.
            Some(tab @ Command::Allocator(_)) => self.obey_key(tab),
            Some(command) => self.run_or_explain(command),
            None => {}
        }
    }

    /// Runs a line as if it had been typed after `:`.
    pub fn execute(&mut self, line: &str) -> Result<(), Refusal> {
        self.shared.window.mark_stale();
        self.run(command::parse(line, self.shared.inspection.end())?)
    }

    // From a command to the state.

    fn run_or_explain(&mut self, command: Command) {
        if let Err(refusal) = self.run(command) {
            self.say(refusal.to_string());
        }
    }

    fn run(&mut self, command: Command) -> Result<(), Refusal> {
        let effect = self.dispatch(command)?;
        self.apply(effect);
        Ok(())
    }

    /// Hands a command to its handler. With no catch-all here or there, a command that has none
    /// does not compile.
    fn dispatch(&mut self, command: Command) -> Handled {
        let shared = &mut self.shared;
        if shared.inspection.is_live() && command.needs_whole_file() {
            return Err(Refusal::StillRunning);
        }
        let (width, theme) = (shared.window.width(), shared.window.theme());
        match command {
            Command::Edit(command) => self.editor.handle(command, shared),
            Command::Time(command) => self.playback.handle(command, shared),
            Command::Look(command) => {
                let screen = shared.window.screen();
                match shared
                    .viewpoint
                    .handle(command, &shared.inspection, screen)?
                {
                    Some(in_time) => self.playback.handle(in_time, shared),
                    None => Ok(Effect::None),
                }
            }
            Command::Allocator(command) => allocators::handle(command, shared),
            Command::Find(command) => self.finder.handle(command, shared),
            Command::Course(command) => self.course.handle(command, shared),
            Command::Compare => self.jobs.start_comparison(&shared.inspection),
            Command::Save { file, replaces } => saving::save(shared, file, replaces),
            Command::ListFaults => {
                let (side, script) = (shared.active_side(), shared.inspection.script());
                Ok(Effect::OpenSheet(sheet::faults(
                    width,
                    theme,
                    &side.timeline,
                    script,
                )))
            }
            Command::ShowOutput => self.builder.show_output(shared),
            Command::Help => {
                let typed = [TYPED_KEYWORDS, &COMMANDS].concat();
                Ok(Effect::OpenSheet(sheet::help(
                    width,
                    theme,
                    &key_groups(),
                    &typed,
                )))
            }
            Command::SetTheme { theme, name } => Ok(shared.set_theme(theme, name)),
            Command::NextTheme => Ok(shared.set_theme(theme.next(), theme.next().name)),
            Command::Type(text) => Ok(Effect::AskForCommand(text.into())),
            Command::Cancel => {
                self.cancel();
                Ok(Effect::None)
            }
            Command::Quit => {
                self.quit();
                Ok(Effect::None)
            }
            Command::Confirm | Command::Nothing => Ok(Effect::None),
        }
    }

    /// Passes on what one component asks of the others.
    fn apply(&mut self, effect: Effect) {
        match effect {
            Effect::None => {}
            Effect::ScriptChanged => self.script_changed(),
            Effect::WorkloadAdded => {
                self.script_changed();
                self.playback.play();
            }
            Effect::AllocatorChanged => {
                self.finder.forget_watch();
                self.script_changed();
            }
            Effect::SideAdded => self.jobs.resume_replay(),
            Effect::InspectionReplaced => {
                self.editor = Editor::default();
                self.playback.pause();
                self.finder.forget_watch();
                self.jobs.resume_replay();
                self.stopwatch.restart();
                self.shared.window.mark_stale();
            }
            Effect::AskForCommand(text) => self.command_line.open(Purpose::Command, &text),
            Effect::AskForAnswer(text) => self.command_line.open(Purpose::Answer, &text),
            Effect::OpenSheet(sheet) => self.popup.open(sheet),
            Effect::Build(source, destination) => self.builder.start(source, destination),
            Effect::StartSeek(errand) => self.jobs.start_seek(errand),
            Effect::SeekEnded(errand) => {
                let effect = Finder::conclude(&errand, &mut self.shared);
                self.apply(effect);
            }
        }
    }

    fn script_changed(&mut self) {
        self.jobs.resume_replay();
        self.stopwatch.restart();
        self.course.note_change();
        if let Some(trouble) = self.shared.inspection.keeper().trouble() {
            let warning = format!("Not recorded: {trouble}. :save FILE keeps the work elsewhere.");
            self.shared.status.complain(warning);
        }
    }

    fn cancel(&mut self) {
        if self.activity().is_some() {
            self.cancel_work();
        } else {
            self.shared.viewpoint.deselect();
            self.shared.viewpoint.set_focus(Pane::Memory);
        }
    }

    fn cancel_work(&mut self) {
        self.inbox.clear();
        self.playback.pause();
        if self.builder.is_building() {
            return self.builder.cancel();
        }
        let effect = self.jobs.cancel(&mut self.shared);
        self.apply(effect);
    }

    fn quit(&mut self) {
        let would_lose_work = self.keepers().any(Keeper::has_unsaved_work);
        self.exit.ask(would_lose_work, &mut self.shared.status);
    }

    /// That of what was open before the course, if there is one, and that of what is on screen.
    fn keepers(&self) -> impl Iterator<Item = &Keeper> {
        let inspections = [self.course.outside(), Some(&self.shared.inspection)];
        inspections.into_iter().flatten().map(Inspection::keeper)
    }

    // Between two frames.

    /// Handles input and does long work until the deadline, and then gets ready to draw.
    pub fn work(&mut self, deadline: Deadline) {
        let is_blocked = self.is_blocked();
        self.playback.advance(&mut self.shared, is_blocked);
        self.catch_up(deadline);
        while !self.is_blocked()
            && !self.quits()
            && let Some(event) = self.inbox.pop_front()
        {
            // A click or a page key needs the picture as it would have been drawn.
            self.repaint();
            self.shared.window.mark_stale();
            match event {
                Event::Key(key) => self.press(key),
                Event::Mouse(mouse) => self.point(mouse),
                _ => {}
            }
            self.catch_up(deadline);
        }
        let effect = self.jobs.advance_loading(&mut self.shared, deadline);
        self.apply(effect);
        self.jobs.advance_replay(&mut self.shared, deadline);
        self.shared.inspection.follow_tape();
        if !self.is_blocked() {
            self.builder.watch(&self.shared.inspection);
        }
        let is_idle = self.activity().is_none() && !self.shared.inspection.is_live();
        self.stopwatch.advance(&self.shared.inspection, is_idle);
        self.repaint();
    }

    /// Works until nothing is left to do.
    pub fn finish_work(&mut self) {
        self.work(Deadline::NEVER);
        while !self.quits() && self.has_work() {
            match self.patience() {
                Some(wait) if self.builder.is_building() => std::thread::sleep(wait),
                _ => std::thread::yield_now(),
            }
            self.work(Deadline::NEVER);
        }
    }

    /// How long the app can sleep if no input comes; `None` is for ever.
    pub fn patience(&self) -> Option<Duration> {
        let for_work = match self.jobs.next_poll() {
            Some(poll) => Some(poll),
            None if self.builder.is_building() => None,
            None if self.has_work() => return Some(Duration::ZERO),
            None => self.stopwatch.due(),
        };
        let due = [for_work, self.builder.due(), self.playback.due()]
            .into_iter()
            .flatten()
            .min()?;
        Some(due.saturating_duration_since(Instant::now()))
    }

    /// Whether all that it waits for is a change to the user's source.
    pub fn is_only_watching(&self) -> bool {
        !self.has_work() && self.stopwatch.due().is_none() && self.playback.due().is_none()
    }

    /// What long work is under way.
    pub fn activity(&self) -> Option<Activity> {
        self.builder
            .activity()
            .or_else(|| self.jobs.activity(&self.shared.inspection))
    }

    fn has_work(&self) -> bool {
        self.activity().is_some() || !self.inbox.is_empty() || self.shared.inspection.is_live()
    }

    /// Does the work that holds input up.
    fn catch_up(&mut self, deadline: Deadline) {
        let effect = self.builder.collect(&mut self.shared);
        self.apply(effect);
        let effect = self.jobs.advance_job(&mut self.shared, deadline);
        self.apply(effect);
        if !self.shared.inspection.has_caught_up() {
            self.shared.inspection.catch_up(deadline);
            self.shared.window.mark_stale();
        }
    }

    /// Whether input must wait.
    fn is_blocked(&self) -> bool {
        let inspection = &self.shared.inspection;
        let waits_for_file = inspection.loading().is_some()
            && !inspection.is_live()
            && self.next_key_needs_whole_file();
        waits_for_file || self.builder.is_building() || self.jobs.is_busy(inspection)
    }

    fn next_key_needs_whole_file(&self) -> bool {
        let Some(&Event::Key(key)) = self.inbox.front() else {
            return false;
        };
        if self.command_line.is_open() {
            return self.command_line.needs_whole_file(key);
        }
        command_for(key).is_some_and(|command| command.needs_whole_file())
    }

    fn repaint(&mut self) {
        if self.shared.window.is_stale() {
            let width = self.shared.window.width();
            let lesson_rows = self
                .course
                .open_lesson()
                .map(|lesson| lesson.pane().rows(width));
            self.shared.repaint(lesson_rows);
        }
    }

    // From the state to the screen.

    pub(super) fn portrait(&self) -> Portrait<'_> {
        Portrait {
            shared: &self.shared,
            command_line: &self.command_line,
            popup: &self.popup,
            lesson: self.course.open_lesson(),
            activity: self.activity(),
            timing: self.stopwatch.timing(),
            is_behind_source: self.builder.is_behind(),
            playing_speed: self.playback.playing_speed(),
            alloc_size: self.editor.alloc_size(&self.shared.inspection),
        }
    }

    /// Draws the screen, and returns where the caret goes if there is one.
    pub fn draw(&self, buffer: &mut Buffer) -> Option<Position> {
        let caret = self.portrait().draw(buffer);
        self.shared.window.limit_glyphs(buffer);
        caret
    }

    pub fn screenshot(&self) -> Buffer {
        let mut buffer = Buffer::empty(self.area());
        self.draw(&mut buffer);
        buffer
    }

    // For whoever runs the app.

    pub fn inspection(&self) -> &Inspection {
        &self.shared.inspection
    }

    pub fn area(&self) -> Rect {
        self.shared.window.area()
    }

    pub fn resize(&mut self, width: u16, height: u16) {
        self.shared.window.resize(width, height);
    }

    pub fn show_only(&mut self, pane: Option<Pane>) {
        self.shared.window.only_pane = pane;
        self.shared.window.mark_stale();
    }

    /// Goes to an operation, or to one of its steps, and gets ready to draw it.
    pub fn visit(&mut self, position: u32, step: Option<usize>) {
        self.shared.inspection.go(position);
        self.shared.inspection.show_step(step);
        self.shared.window.mark_stale();
        self.finish_work();
    }

    pub fn say(&mut self, message: impl Into<String>) {
        self.shared.status.say(message);
    }

    pub fn clear_status(&mut self) {
        self.shared.status.clear();
    }

    pub fn open_course_menu(&mut self) {
        self.apply(self.course.menu(&self.shared));
    }

    pub fn start_lesson(&mut self, lesson: Lesson) {
        let effect = self.course.start(lesson, &mut self.shared);
        self.apply(effect);
    }

    pub fn start_stopwatch(&mut self) {
        self.stopwatch.turn_on();
    }

    pub fn quits(&self) -> bool {
        self.exit.is_due()
    }

    /// What to tell the user on the way out: what was odd in the file, and where the work is.
    pub fn farewells(&self) -> impl Iterator<Item = String> {
        let warnings = self
            .jobs
            .warnings()
            .iter()
            .map(|warning| format!("warning: {warning}"));
        warnings.chain(self.keepers().filter_map(Keeper::farewell))
    }

    /// Gives a recording of the user's own code what it still lacks.
    pub fn finish_recording(&mut self) {
        if self.shared.inspection.keeper().path().is_some() {
            self.shared.inspection.complete_tape();
        }
    }

    pub fn has_built_code(&self) -> bool {
        let inspections = [self.course.outside(), Some(&self.shared.inspection)];
        inspections
            .into_iter()
            .flatten()
            .any(|it| it.own().is_some())
    }

    pub fn take_build_error(&mut self) -> Option<BuildError> {
        self.builder.take_error()
    }

    pub fn take_read_error(&mut self) -> Option<ReadError> {
        self.jobs.take_read_error()
    }
}
