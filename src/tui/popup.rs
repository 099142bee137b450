//! The open sheet, and the cursor in it.

use ratatui::layout::Rect;

use crate::engine::Direction;
use crate::view::sheet::{Overlay, Pick, Sheet};

pub struct Popup {
    sheet: Sheet,
    /// The chosen row; or the top one, in a sheet with nothing to choose.
    cursor: usize,
}

impl Popup {
    pub fn new(sheet: Sheet) -> Self {
        Self {
            cursor: sheet.start(),
            sheet,
        }
    }

    pub fn overlay(&self, window: Rect) -> Overlay<'_> {
        Overlay {
            sheet: &self.sheet,
            cursor: self.cursor,
            window,
        }
    }

    pub fn pick(&self) -> Option<Pick> {
        self.sheet.rows().get(self.cursor)?.pick.clone()
    }

    /// Moves by `count` picks, or scrolls by as many rows.
    pub fn travel(&mut self, direction: Direction, count: usize, window: Rect) {
        let rows = self.sheet.rows();
        let stops: Vec<usize> = if self.sheet.has_picks() {
            (0..rows.len())
                .filter(|&row| rows[row].pick.is_some())
                .collect()
        } else {
            (0..=rows
                .len()
                .saturating_sub(self.overlay(window).visible_rows()))
                .collect()
        };
        let here = stops.partition_point(|&stop| stop < self.cursor);
        let there = match direction {
            Direction::Forward => here.saturating_add(count),
            Direction::Backward => here.saturating_sub(count),
        };
        self.cursor = stops[there.min(stops.len() - 1)];
    }
}
