//! A sheet's rows, some of which can be chosen.

use ratatui::style::Style;
use ratatui::text::Span;

use crate::engine::{Inspected, Spot};
use crate::view::pen::PLAIN;
use crate::words::{width, wrap};

/// What a sheet takes beside its text: the border, the padding and the cursor's marker.
pub const TRIM_COLUMNS: usize = 6;
const LEAST_TEXT_COLUMNS: usize = 20;
const MOST_TEXT_COLUMNS: usize = 130;

/// What choosing a row picks.
#[derive(Clone, Debug)]
pub enum Pick {
    Position(u32),
    Spot(Spot),
    Allocator(Inspected),
    /// The built-in allocator with this index in the registry.
    Design(usize),
    Lesson(usize),
    Practice,
    LeaveCourse,
}

pub struct SheetRow {
    pub spans: Vec<Span<'static>>,
    pub pick: Option<Pick>,
}

pub struct Sheet {
    title: String,
    rows: Vec<SheetRow>,
    /// The row that the cursor starts on.
    start: Option<usize>,
    columns: usize,
}

pub fn width_of(spans: &[Span]) -> usize {
    spans.iter().map(|span| width(&span.content)).sum()
}

impl Sheet {
    pub(super) fn new(title: impl Into<String>, window_width: u16) -> Self {
        let room = usize::from(window_width).saturating_sub(TRIM_COLUMNS);
        Self {
            title: title.into(),
            rows: Vec::new(),
            start: None,
            columns: room.clamp(LEAST_TEXT_COLUMNS, MOST_TEXT_COLUMNS),
        }
    }

    pub(super) fn add_row(&mut self, spans: Vec<Span<'static>>, pick: Option<Pick>) {
        if pick.is_some() && self.start.is_none() {
            self.start = Some(self.rows.len());
        }
        self.rows.push(SheetRow { spans, pick });
    }

    /// Wrapped text after a label, which hangs. Only its first row can be chosen.
    pub(super) fn add_entry(&mut self, label: &str, text: &str, pick: Option<Pick>) {
        let indent = width(label);
        for (index, line) in wrap(text, self.columns.saturating_sub(indent))
            .iter()
            .enumerate()
        {
            let line = Span::styled(line.to_string(), PLAIN);
            if index == 0 {
                self.add_row(vec![Span::raw(label.to_owned()), line], pick.clone());
            } else {
                self.add_row(vec![Span::raw(" ".repeat(indent)), line], None);
            }
        }
    }

    /// Wrapped text.
    pub(super) fn add_text(&mut self, text: &str, style: Style) {
        for line in wrap(text, self.columns) {
            self.add_row(vec![Span::styled(line.to_string(), style)], None);
        }
    }

    pub(super) fn add_blank(&mut self) {
        self.add_text("", PLAIN);
    }

    /// Starts the cursor on the last row so far that can be chosen.
    pub(super) fn start_on_last_pick(&mut self) {
        self.start = self.rows.iter().rposition(|row| row.pick.is_some());
    }

    /// The width that text is wrapped to.
    pub(super) fn columns(&self) -> usize {
        self.columns
    }

    pub fn title(&self) -> &str {
        &self.title
    }

    pub fn rows(&self) -> &[SheetRow] {
        &self.rows
    }

    pub fn start(&self) -> usize {
        self.start.unwrap_or(0)
    }

    pub fn has_picks(&self) -> bool {
        self.start.is_some()
    }
}
