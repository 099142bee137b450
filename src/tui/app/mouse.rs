//! Clicks and the wheel.

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;

use super::App;
use super::drawing::Target;
use crate::engine::Direction;
use crate::tui::keys::Action;
use crate::view::layout::Pane;

impl App {
    pub(super) fn point(&mut self, mouse: MouseEvent) {
        let point = Position::new(mouse.column, mouse.row);
        let direction = match mouse.kind {
            MouseEventKind::ScrollUp => Direction::Backward,
            MouseEventKind::ScrollDown => Direction::Forward,
            MouseEventKind::Down(MouseButton::Left) | MouseEventKind::Drag(MouseButton::Left) => {
                return self.click(point);
            }
            _ => return,
        };
        // At the end of what can be scrolled there is nothing worth saying.
        let _ = match self
            .screen
            .tile_at(point)
            .map(|tile| (tile.pane, tile.side))
        {
            _ if self.sheet.is_some() => return self.in_sheet(Action::Select(direction)),
            Some((Pane::Memory, side)) => {
                self.side = side;
                self.select_far(direction, 4)
            }
            Some((Pane::Steps, ..)) => self.step(direction),
            Some((Pane::Bytes, ..)) => self.select_byte(direction),
            _ => self.travel(direction, 1),
        };
    }

    fn click(&mut self, point: Position) {
        self.status = None;
        match self.target_at(point) {
            Some(Target::Pick(choice)) => self.choose(choice),
            Some(Target::Allocator(index)) => self.perform(Action::Allocator(index)),
            Some(Target::Position(position)) => self.go(position),
            Some(Target::Address(side, at)) => {
                self.side = side;
                self.select(at);
            }
            None => {}
        }
    }
}
