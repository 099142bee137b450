//! The window: its size, its looks, and where the panes are in it.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use crate::view::layout::{Pane, Screen};
use crate::view::theme::{Looks, Theme, to_ascii};

pub struct Window {
    area: Rect,
    looks: Looks,
    screen: Screen,
    /// The pane that has the window to itself, in a picture of that alone.
    pub only_pane: Option<Pane>,
    /// Something has changed since the panes were laid out and the pictures painted.
    is_stale: bool,
}

impl Window {
    pub fn new(looks: Looks) -> Self {
        Self {
            area: Rect::ZERO,
            looks,
            screen: Screen::default(),
            only_pane: None,
            is_stale: true,
        }
    }

    pub fn area(&self) -> Rect {
        self.area
    }

    pub fn width(&self) -> u16 {
        self.area.width
    }

    pub fn resize(&mut self, width: u16, height: u16) {
        self.area = Rect::new(0, 0, width, height);
        self.mark_stale();
    }

    pub fn theme(&self) -> Theme {
        self.looks.theme
    }

    pub fn set_theme(&mut self, theme: Theme) {
        self.looks.theme = theme;
    }

    /// Replaces the glyphs that the user's terminal is not to be sent.
    pub fn limit_glyphs(&self, buffer: &mut Buffer) {
        if self.looks.ascii {
            to_ascii(buffer);
        }
    }

    pub fn screen(&self) -> &Screen {
        &self.screen
    }

    pub fn is_stale(&self) -> bool {
        self.is_stale
    }

    pub fn mark_stale(&mut self) {
        self.is_stale = true;
    }

    pub fn lay_out(&mut self, screen: Screen) {
        self.screen = screen;
        self.is_stale = false;
    }
}
