//! The inspector's state, and everything that changes it.

mod acting;
mod background;
mod commands;
mod completion;
mod course;
mod drawing;
mod input;
mod looking;
mod mouse;
mod playing;
mod searching;
mod work;

use std::collections::VecDeque;
use std::path::PathBuf;
use std::time::Instant;

use crossterm::event::Event;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

pub use commands::COMMANDS;
pub use course::Course;
pub use playing::SPEEDS;

use super::popup::Popup;
use super::prompt::Prompt;
use super::session::Session;
use crate::engine::Goal;
use crate::import::ReadError;
use crate::memory::{Address, Size};
use crate::view::bars::Tone;
use crate::view::layout::{Pane, Screen, inside};
use crate::view::panes::grain_for;
use crate::view::picture::{Picture, View, Zoom};
use crate::view::scene::Scene;
use crate::view::theme::Looks;

/// A place that the user chose, and the side that it is on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Selection {
    side: usize,
    at: Address,
}

pub struct App {
    pub(super) session: Session,
    pub(super) looks: Looks,
    pub(super) area: Rect,
    pub(super) screen: Screen,
    pub(super) focus: Pane,
    /// The side that keys act on in the split view.
    pub(super) side: usize,
    pub(super) zoom: Zoom,
    /// What `a` asks for, once the user has changed it.
    size: Option<Size>,
    /// Without one, the cursor rests on whatever the current operation is about.
    selection: Option<Selection>,
    /// The picture follows the selection when that moved last, and otherwise the action.
    follows_selection: bool,
    /// When the next operation is due, while playing.
    pub(super) playing: Option<Instant>,
    pub(super) speed: usize,
    pub(super) prompt: Option<Prompt>,
    history: Vec<String>,
    pub(super) sheet: Option<Popup>,
    pub(super) status: Option<(Tone, String)>,
    /// What `n` looks for, and what to call it.
    goal: (Goal, String),
    last_action: Option<super::keys::Action>,
    job: Option<work::Job>,
    replays_ahead: bool,
    /// Input that waits for a jump, a search or the file.
    inbox: VecDeque<Event>,
    pub(super) course: Option<Course>,
    state_dir: Option<PathBuf>,
    pub(super) stopwatch: background::Stopwatch,
    /// The user has been told that quitting would lose work.
    is_warned: bool,
    /// Something that the pictures show has changed.
    is_dirty: bool,
    pub(super) quits: bool,
    /// Said on standard error after the screen closes.
    pub warnings: Vec<String>,
    pub read_error: Option<ReadError>,
}

impl App {
    pub fn new(session: Session, looks: Looks, state_dir: Option<PathBuf>) -> Self {
        Self {
            session,
            looks,
            area: Rect::ZERO,
            screen: Screen::default(),
            focus: Pane::Memory,
            side: 0,
            zoom: Zoom::Objects,
            size: None,
            selection: None,
            follows_selection: false,
            playing: None,
            speed: 2,
            prompt: None,
            history: Vec::new(),
            sheet: None,
            status: None,
            goal: (Goal::Fault, "fault".into()),
            last_action: None,
            job: None,
            replays_ahead: true,
            inbox: VecDeque::new(),
            course: None,
            state_dir,
            stopwatch: background::Stopwatch::default(),
            is_warned: false,
            is_dirty: true,
            quits: false,
            warnings: Vec::new(),
            read_error: None,
        }
    }

    pub fn say(&mut self, message: impl Into<String>) {
        self.status = Some((Tone::Plain, message.into()));
    }

    /// The steps of the current operation.
    pub fn steps(&self) -> usize {
        self.session.steps()
    }

    /// Clears the status line.
    pub fn hush(&mut self) {
        self.status = None;
    }

    fn complain(&mut self, message: impl Into<String>) {
        self.status = Some((Tone::Bad, message.into()));
    }

    pub fn resize(&mut self, width: u16, height: u16) {
        (self.area, self.is_dirty) = (Rect::new(0, 0, width, height), true);
    }

    /// Draws the screen, and returns where the caret goes if there is one.
    pub fn draw(&self, buffer: &mut Buffer) -> Option<Position> {
        let caret = self.draw_all(buffer);
        if self.looks.ascii {
            crate::view::theme::to_ascii(buffer);
        }
        caret
    }

    pub fn screenshot(&self) -> Buffer {
        let mut buffer = Buffer::empty(self.area);
        self.draw(&mut buffer);
        buffer
    }

    /// The picture of memory alone, without its empty rows.
    pub fn figure(&self) -> Buffer {
        let Picture {
            buffer, used_rows, ..
        } = &self.session.sides[0].picture;
        let mut figure = buffer.clone();
        figure.resize(Rect {
            height: buffer.area.height.min(*used_rows as u16),
            ..buffer.area
        });
        if self.looks.ascii {
            crate::view::theme::to_ascii(&mut figure);
        }
        figure
    }

    /// The session that was open before the course, if there is one, and the one on screen.
    fn sessions(&self) -> impl Iterator<Item = &Session> {
        self.course
            .iter()
            .flat_map(|course| &course.outside)
            .chain([&self.session])
    }

    /// The scene of the side that keys act on.
    fn active_scene(&self) -> &Scene {
        &self.session.sides[self.side].scene
    }

    /// What to tell the user on the way out.
    pub fn farewells(&self) -> impl Iterator<Item = String> {
        self.sessions()
            .filter_map(|session| session.keeper.farewell())
    }

    /// The selected address on a side.
    pub(super) fn cursor(&self, side: usize) -> Option<Address> {
        let chosen = self
            .selection
            .filter(|selection| selection.side == side)
            .map(|selection| selection.at);
        let scene = &self.session.sides[side].scene;
        chosen
            .or_else(|| scene.subject())
            .or_else(|| scene.newest().map(|newest| newest.address))
    }

    pub(super) fn view(&self, side: usize) -> View<'_> {
        let (scene, cursor) = (&self.session.sides[side].scene, self.cursor(side));
        let peaks = self.session.sides[side].timeline.frontier().counters();
        View {
            scene,
            catalog: &self.session.script.catalog,
            theme: self.looks.theme,
            zoom: self.zoom,
            cursor: cursor.and_then(|at| Some((at, scene.piece_at(at)?.extent))),
            follow: if self.follows_selection {
                cursor
            } else {
                scene.subject().or(cursor)
            },
            grain: grain_for(peaks, self.screen.area(Pane::Memory, side)),
        }
    }

    /// Lays out the panes and paints the pictures, if anything has changed.
    fn repaint(&mut self) {
        if !std::mem::take(&mut self.is_dirty) {
            return;
        }
        let lesson = self
            .course
            .as_ref()
            .map(|course| course.pane().rows(self.area.width));
        self.screen = Screen::new(self.area, self.session.sides.len(), self.focus, lesson);
        for side in 0..self.session.sides.len() {
            let (area, anchor) = (
                inside(self.screen.area(Pane::Memory, side)),
                self.session.sides[side].picture.anchor,
            );
            self.session.sides[side].picture = Picture::paint(self.view(side), area, anchor);
        }
    }
}
