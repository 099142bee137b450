//! The parts that nearly every command needs, and what they can tell together.

use super::effect::Effect;
use super::status::Status;
use super::viewpoint::Viewpoint;
use super::window::Window;
use crate::memory::Address;
use crate::tui::inspection::{Inspection, Side};
use crate::view::layout::{Pane, Screen, Showing, inside};
use crate::view::panes::grain_for;
use crate::view::picture::{Cursor, Picture, View};
use crate::view::theme::{Looks, Theme};

pub struct Shared {
    pub inspection: Inspection,
    pub viewpoint: Viewpoint,
    pub window: Window,
    pub status: Status,
}

impl Shared {
    pub fn new(inspection: Inspection, looks: Looks) -> Self {
        Self {
            inspection,
            viewpoint: Viewpoint::default(),
            window: Window::new(looks),
            status: Status::default(),
        }
    }

    /// The side that keys act on.
    pub fn active_side(&self) -> &Side {
        &self.inspection.sides()[self.viewpoint.side()]
    }

    /// The selected address on the active side.
    pub fn cursor(&self) -> Option<Address> {
        self.viewpoint
            .cursor(&self.inspection, self.viewpoint.side())
    }

    /// Goes to a position, and has the picture follow what happens there.
    pub fn go(&mut self, position: u32) {
        self.inspection.go(position);
        self.viewpoint.follow_action();
    }

    /// `name` is what to call the theme.
    pub fn set_theme(&mut self, theme: Theme, name: &str) -> Effect {
        self.window.set_theme(theme);
        self.status.say(format!("Theme: {name}"));
        Effect::None
    }

    /// How a side is to be painted.
    pub fn view(&self, side: usize) -> View<'_> {
        let Side {
            scene, timeline, ..
        } = &self.inspection.sides()[side];
        let cursor = self.viewpoint.cursor(&self.inspection, side);
        let follow = if self.viewpoint.follows_selection() {
            cursor
        } else {
            scene.subject().or(cursor)
        };
        let pane = self.window.screen().area(Pane::Memory, side);
        View {
            scene,
            catalog: self.inspection.catalog(),
            theme: self.window.theme(),
            zoom: self.viewpoint.zoom(),
            cursor: cursor.and_then(|byte| {
                let piece = scene.piece_at(byte)?.extent;
                Some(Cursor { byte, piece })
            }),
            follow,
            tint: self.viewpoint.tint(),
            grain: grain_for(timeline.frontier().counters(), pane),
        }
    }

    /// Lays out the panes and paints the pictures.
    pub fn repaint(&mut self, lesson_rows: Option<u16>) {
        let sides = self.inspection.sides().len();
        let showing = if self.inspection.is_split() {
            Showing::TwoSides
        } else if self.inspection.first_side().design().is_none() {
            Showing::Source
        } else {
            Showing::BuiltIn
        };
        let area = self.window.area();
        let screen = match self.window.only_pane {
            Some(pane) => Screen::of_one_pane(area, pane, sides),
            None => Screen::new(area, showing, self.viewpoint.focus(), lesson_rows),
        };
        self.window.lay_out(screen);
        for side in 0..sides {
            let area = inside(self.window.screen().area(Pane::Memory, side));
            let anchor = self.inspection.sides()[side].picture.anchor;
            let picture = Picture::paint(self.view(side), area, anchor);
            self.inspection.set_picture(side, picture);
        }
    }
}
