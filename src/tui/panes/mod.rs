//! Draws the app. Nothing here changes it.

mod bars;
mod bytes;
mod chart;
mod counters;
mod lesson;
mod memory;
mod operations;
mod popup;
mod steps;

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use ratatui::widgets::{Block, BorderType, Widget};

pub use popup::sheet_rows;

use super::App;
use super::layout::{Pane, inside};
use super::sheet::Choice;
use crate::memory::Address;
use crate::view::pen::{BOLD, PLAIN, Pen};

const SMALLEST: (u16, u16) = (40, 12);

/// What a click lands on.
pub enum Target {
    /// A row of the open sheet, or somewhere outside it.
    Choice(Option<Choice>),
    Allocator(usize),
    Position(u32),
    Address(usize, Address),
}

pub fn draw(app: &App, buffer: &mut Buffer) -> Option<Position> {
    if app.area.width < SMALLEST.0 || app.area.height < SMALLEST.1 {
        Pen::new(buffer, app.area).paragraph(
            "The window is too small. poolscope needs 40 by 12, and likes 80 by 24. q quits.",
            PLAIN,
        );
        return None;
    }
    for &(pane, side, area) in app
        .screen
        .panes
        .iter()
        .filter(|(.., area)| !area.is_empty())
    {
        let mut frame = Frame {
            app,
            buffer,
            pane,
            side,
            area,
        };
        match pane {
            Pane::Memory => memory::draw(&mut frame),
            Pane::Operations => operations::draw(&mut frame),
            Pane::Bytes => bytes::draw(&mut frame, &mut Vec::new()),
            Pane::Counters => counters::draw(&mut frame),
            Pane::Strip => counters::draw_strip(&mut frame),
            Pane::Steps => steps::draw(&mut frame),
            Pane::Lesson => lesson::draw(&mut frame),
        }
    }
    bars::header(app, buffer);
    if let Some(sheet) = &app.sheet {
        popup::draw(app, buffer, sheet);
    }
    bars::status(app, buffer);
    bars::footer(app, buffer)
}

pub fn target_at(app: &App, point: Position) -> Option<Target> {
    if let Some(sheet) = &app.sheet {
        return popup::target_at(app.area, sheet, point);
    }
    let Some((pane, side, area)) = app.screen.pane_at(point) else {
        return bars::target_at(app, point);
    };
    match pane {
        Pane::Memory => app.session.sides[side]
            .picture
            .address_at(point)
            .map(|at| Target::Address(side, at)),
        Pane::Operations => operations::position_at(app, area, point).map(Target::Position),
        Pane::Bytes => {
            let mut spots = Vec::new();
            bytes::draw(
                &mut Frame {
                    app,
                    buffer: &mut Buffer::empty(area),
                    pane,
                    side,
                    area,
                },
                &mut spots,
            );
            spots
                .into_iter()
                .find(|(spot, _)| spot.contains(point))
                .map(|(_, at)| Target::Address(side, at))
        }
        _ => None,
    }
}

/// One pane, being drawn.
struct Frame<'a> {
    app: &'a App,
    buffer: &'a mut Buffer,
    pane: Pane,
    side: usize,
    area: Rect,
}

impl Frame<'_> {
    /// Draws the border, with a name and some detail after it.
    fn border(&mut self, name: &str, detail: &str) {
        let (app, theme) = (self.app, self.app.looks.theme);
        let is_lit = app.course.as_ref().and_then(|course| course.spotlight()) == Some(self.pane);
        let has_focus =
            (app.focus, app.side) == (self.pane, self.side) || self.pane == Pane::Lesson;
        let (kind, style) = match (is_lit, has_focus) {
            (true, _) => (BorderType::Thick, theme.write()),
            (false, true) => (BorderType::Rounded, theme.accent()),
            (false, false) => (BorderType::Rounded, theme.faint()),
        };
        Block::bordered()
            .border_type(kind)
            .border_style(style)
            .render(self.area, self.buffer);
        let mut pen = self.edge(self.area.y);
        match (is_lit, has_focus) {
            (true, _) => pen.put(format!(" ▶ {name} "), style.reversed()),
            (false, true) => pen.put(format!(" ▸ {name} "), theme.accent().bold()),
            (false, false) => pen.put(format!(" {name} "), BOLD),
        };
        if !detail.is_empty() {
            pen.plain(if is_lit { " " } else { "· " })
                .plain(detail)
                .plain(" ");
        }
    }

    /// A pen on the top or bottom border.
    fn edge(&mut self, y: u16) -> Pen<'_> {
        Pen::new(
            self.buffer,
            Rect::new(self.area.x + 1, y, self.area.width.saturating_sub(2), 1),
        )
    }

    fn footnote(&mut self, text: &str, style: Style) {
        self.edge(self.area.bottom() - 1)
            .right(format!(" {text} "), style);
    }

    fn pen(&mut self) -> Pen<'_> {
        Pen::new(self.buffer, inside(self.area))
    }
}
