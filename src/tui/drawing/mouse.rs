//! What a click or a turn of the wheel means, where it lands.

use ratatui::layout::Position;

use super::portrait::{OWN_KEY, Portrait};
use crate::engine::Direction;
use crate::tui::command::{AllocatorCommand, Command, LookCommand, TimeCommand};
use crate::view::layout::{Pane, Screen, Tile};
use crate::view::sheet::CHOOSER_KEY;

pub fn click_command(portrait: &Portrait, point: Position) -> Option<Command<'static>> {
    if let Some(tile) = portrait.shared.window.screen().tile_at(point) {
        return click_in_pane(portrait, tile, point);
    }
    if let Some(position) = portrait.status_bar().position_at(point) {
        return Some(Command::Time(TimeCommand::GoTo(position)));
    }
    Some(Command::Allocator(
        match portrait.header().key_at(point)? {
            OWN_KEY => AllocatorCommand::SwitchToOwn,
            CHOOSER_KEY => AllocatorCommand::List,
            key => AllocatorCommand::Switch(key - 1),
        },
    ))
}

fn click_in_pane(portrait: &Portrait, tile: Tile, point: Position) -> Option<Command<'static>> {
    let Tile { pane, side, area } = tile;
    let at = match pane {
        Pane::Memory => portrait.shared.inspection.sides()[side]
            .picture
            .address_at(point)?,
        Pane::Bytes => portrait.bytes_pane(side).address_at(area, point)?,
        Pane::Operations => {
            let position = portrait.operations_pane(side).position_at(area, point)?;
            return Some(Command::Time(TimeCommand::GoTo(position)));
        }
        Pane::Counters | Pane::Steps | Pane::Strip | Pane::Lesson => return None,
    };
    Some(Command::Look(LookCommand::SelectAddress { side, at }))
}

pub fn wheel_command(screen: &Screen, point: Position, direction: Direction) -> Command<'static> {
    match screen.tile_at(point) {
        Some(Tile {
            pane: Pane::Memory,
            side,
            ..
        }) => Command::Look(LookCommand::Scroll { side, direction }),
        Some(Tile {
            pane: Pane::Bytes, ..
        }) => Command::Look(LookCommand::NextByte(direction)),
        Some(Tile {
            pane: Pane::Steps, ..
        }) => Command::Time(TimeCommand::Step(direction)),
        _ => Command::Time(TimeCommand::Travel(direction, 1)),
    }
}
