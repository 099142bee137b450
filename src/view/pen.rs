//! Writes into a rectangle from left to right and top to bottom, and never outside it.

use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use ratatui::text::Span;

use crate::words::{clipped, width, wrap};

pub const PLAIN: Style = Style::new();
pub const BOLD: Style = Style::new().bold();

pub struct Pen<'a> {
    buffer: &'a mut Buffer,
    area: Rect,
    /// Counted from the area's corner. They may run past it.
    pub x: usize,
    pub y: usize,
}

impl<'a> Pen<'a> {
    pub fn new(buffer: &'a mut Buffer, area: Rect) -> Self {
        Self {
            area: area.intersection(buffer.area),
            buffer,
            x: 0,
            y: 0,
        }
    }

    /// A pen that moves as if it wrote, to find out how much room something takes.
    pub fn dry(nowhere: &'a mut Buffer, width: usize, height: usize) -> Self {
        Self {
            area: Rect::new(0, 0, width as u16, height as u16),
            buffer: nowhere,
            x: 0,
            y: 0,
        }
    }

    /// Whether it leaves no ink.
    pub fn is_dry(&self) -> bool {
        self.buffer.area.is_empty()
    }

    pub fn width(&self) -> usize {
        self.area.width.into()
    }

    pub fn height(&self) -> usize {
        self.area.height.into()
    }

    pub fn columns_left(&self) -> usize {
        self.width().saturating_sub(self.x)
    }

    pub fn rows_left(&self) -> usize {
        self.height().saturating_sub(self.y)
    }

    /// The part of the screen at these coordinates, cut to the pen's area.
    pub fn rect(&self, x: usize, y: usize, width: usize, height: usize) -> Rect {
        let x = x.min(self.width());
        let y = y.min(self.height());
        let width = width.min(self.width() - x);
        let height = height.min(self.height() - y);
        Rect::new(
            self.area.x + x as u16,
            self.area.y + y as u16,
            width as u16,
            height as u16,
        )
    }

    pub fn part(&mut self, x: usize, y: usize, width: usize, height: usize) -> Pen<'_> {
        let area = self.rect(x, y, width, height);
        Pen {
            buffer: self.buffer,
            area,
            x: 0,
            y: 0,
        }
    }

    pub fn at(&mut self, x: usize, y: usize) -> &mut Self {
        self.x = x;
        self.y = y;
        self
    }

    pub fn column(&mut self, x: usize) -> &mut Self {
        self.at(x, self.y)
    }

    pub fn newline(&mut self) -> &mut Self {
        self.at(0, self.y + 1)
    }

    /// Text that does not fit ends in an ellipsis.
    pub fn put(&mut self, text: impl AsRef<str>, style: Style) -> &mut Self {
        let text = text.as_ref();
        let columns = width(text);
        let room = self.columns_left();
        if room > 0 && self.rows_left() > 0 && !self.is_dry() {
            let Position { x, y } = self.rect(self.x, self.y, 1, 1).as_position();
            let shown = if columns > room {
                &clipped(text, room)
            } else {
                text
            };
            let style = Style::reset().patch(style);
            self.buffer.set_stringn(x, y, shown, room, style);
        }
        self.x += columns;
        self
    }

    pub fn plain(&mut self, text: impl AsRef<str>) -> &mut Self {
        self.put(text, PLAIN)
    }

    /// Repeats a glyph over some columns of this row.
    pub fn fill(&mut self, columns: Range<usize>, glyph: &str, style: Style) -> &mut Self {
        self.column(columns.start)
            .put(glyph.repeat(columns.len()), style)
    }

    /// Text in exactly `columns`, centred.
    pub fn centred(&mut self, text: &str, columns: usize, style: Style) -> &mut Self {
        let text = clipped(text, columns);
        let spare = columns.saturating_sub(width(&text));
        let before = " ".repeat(spare / 2);
        let after = " ".repeat(spare - spare / 2);
        self.put(format!("{before}{text}{after}"), style)
    }

    pub fn right(&mut self, text: impl AsRef<str>, style: Style) -> &mut Self {
        self.column(self.width().saturating_sub(width(text.as_ref())))
            .put(text, style)
    }

    /// Starts a new line unless `columns` more fit on this one.
    pub fn make_room(&mut self, columns: usize, indent: usize) -> &mut Self {
        if columns > self.columns_left() && self.x > indent {
            self.newline().column(indent)
        } else {
            self
        }
    }

    /// Wrapped text. If the rows run out, the last one ends in an ellipsis.
    pub fn paragraph(&mut self, text: &str, style: Style) -> &mut Self {
        let indent = self.x;
        let lines = wrap(text, self.columns_left());
        for (index, line) in lines.iter().enumerate().take(self.rows_left()) {
            self.column(indent);
            match lines.get(index + 1) {
                // Two lines do not fit on one row, so `put` cuts them short.
                Some(next) if self.rows_left() == 1 => self.put(format!("{line} {next}"), style),
                _ => self.put(line, style),
            };
            self.newline();
        }
        self
    }

    pub fn spans(&mut self, spans: &[Span]) -> &mut Self {
        for span in spans {
            self.put(&span.content, span.style);
        }
        self
    }

    /// Adds a style to what is already drawn.
    pub fn tint(&mut self, x: usize, y: usize, width: usize, style: Style) {
        self.buffer.set_style(self.rect(x, y, width, 1), style);
    }
}
