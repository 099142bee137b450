//! The sheet that is open over the panes, if one is, and the cursor in it.

use ratatui::layout::{Position, Rect};

use crate::engine::Direction;
use crate::tui::command::{
    AllocatorCommand, Command, CourseCommand, FindCommand, LookCommand, TimeCommand,
};
use crate::view::sheet::{Overlay, Pick, Sheet};

#[derive(Default)]
pub struct Popup {
    sheet: Option<Sheet>,
    /// The chosen row; or the top one, in a sheet with nothing to choose.
    cursor: usize,
    /// The sheet in which a step was chosen last: its title, its length, and that row.
    bookmark: Option<(String, usize, usize)>,
}

impl Popup {
    /// A story opens again where it was left, so that it can be followed a line at a time.
    pub fn open(&mut self, sheet: Sheet) {
        self.cursor = match &self.bookmark {
            Some((title, len, row)) if title == sheet.title() && *len == sheet.rows().len() => *row,
            _ => sheet.start(),
        };
        self.sheet = Some(sheet);
    }

    pub fn is_open(&self) -> bool {
        self.sheet.is_some()
    }

    pub fn overlay(&self, window: Rect) -> Option<Overlay<'_>> {
        Some(Overlay {
            sheet: self.sheet.as_ref()?,
            cursor: self.cursor,
            window,
        })
    }

    /// Takes the command of a key, and returns what is left for the rest of the inspector to do.
    pub fn intercept<'a>(&mut self, command: Command<'a>, window: Rect) -> Option<Command<'a>> {
        let Some(overlay) = self.overlay(window) else {
            return Some(command);
        };
        let page = overlay.visible_rows();
        match command {
            Command::Look(LookCommand::Next(direction)) => self.travel(direction, 1, page),
            Command::Look(LookCommand::Page(direction)) => self.travel(direction, page, page),
            Command::Time(TimeCommand::Edge(direction)) => self.travel(direction, usize::MAX, page),
            Command::Confirm => {
                let sheet = self.sheet.take()?;
                let pick = sheet.rows().get(self.cursor)?.pick.clone()?;
                if matches!(pick, Pick::Spot(_)) {
                    self.bookmark = Some((sheet.title().into(), sheet.rows().len(), self.cursor));
                }
                return Some(command_of(pick));
            }
            // A key that opens a sheet also closes one.
            Command::Cancel
            | Command::Help
            | Command::ListFaults
            | Command::Compare
            | Command::Allocator(AllocatorCommand::List)
            | Command::Find(FindCommand::History)
            | Command::Course(CourseCommand::Menu) => self.sheet = None,
            // Any other key means what it always does.
            other => {
                self.sheet = None;
                return Some(other);
            }
        }
        None
    }

    /// A click chooses a row that can be chosen. Outside the sheet, it closes it.
    pub fn click(&mut self, point: Position, window: Rect) -> Option<Command<'static>> {
        let overlay = self.overlay(window)?;
        if !overlay.contains(point) {
            self.sheet = None;
            return None;
        }
        let pick = overlay.row_at(point)?.pick.clone()?;
        self.sheet = None;
        Some(command_of(pick))
    }

    /// Moves by `count` of the rows that can be chosen, or scrolls by as many.
    fn travel(&mut self, direction: Direction, count: usize, visible_rows: usize) {
        let Some(sheet) = &self.sheet else { return };
        let rows = sheet.rows();
        let stops: Vec<usize> = if sheet.has_picks() {
            (0..rows.len())
                .filter(|&row| rows[row].pick.is_some())
                .collect()
        } else {
            (0..=rows.len().saturating_sub(visible_rows)).collect()
        };
        let here = stops.partition_point(|&stop| stop < self.cursor);
        let there = match direction {
            Direction::Forward => here.saturating_add(count),
            Direction::Backward => here.saturating_sub(count),
        };
        self.cursor = stops[there.min(stops.len() - 1)];
    }
}

fn command_of(pick: Pick) -> Command<'static> {
    match pick {
        Pick::Position(position) => Command::Time(TimeCommand::GoTo(position)),
        Pick::Spot(spot) => Command::Time(TimeCommand::Visit(spot)),
        Pick::Allocator(spec) => Command::Allocator(AllocatorCommand::Try(spec)),
        Pick::Design(index) => Command::Allocator(AllocatorCommand::Switch(index)),
        Pick::Lesson(index) => Command::Course(CourseCommand::Start(index)),
        Pick::Practice => Command::Course(CourseCommand::Practise),
        Pick::LeaveCourse => Command::Course(CourseCommand::Leave),
    }
}
