//! Writes into a rectangle from left to right and top to bottom, and never outside it.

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
        let (x, y) = (x.min(self.width()), y.min(self.height()));
        let (width, height) = (width.min(self.width() - x), height.min(self.height() - y));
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
        (self.x, self.y) = (x, y);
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
        let (text, room) = (text.as_ref(), self.columns_left());
        let columns = width(text);
        if room > 0 && self.rows_left() > 0 && !self.buffer.area.is_empty() {
            let Position { x, y } = self.rect(self.x, self.y, 1, 1).as_position();
            let shortened = (columns > room).then(|| clipped(text, room));
            self.buffer.set_stringn(
                x,
                y,
                shortened.as_deref().unwrap_or(text),
                room,
                Style::reset().patch(style),
            );
        }
        self.x += columns;
        self
    }

    pub fn plain(&mut self, text: impl AsRef<str>) -> &mut Self {
        self.put(text, PLAIN)
    }

    /// Text in exactly `columns`, centred.
    pub fn centred(&mut self, text: &str, columns: usize, style: Style) -> &mut Self {
        let text = clipped(text, columns);
        let spare = columns.saturating_sub(width(&text));
        self.put(
            format!(
                "{}{text}{}",
                " ".repeat(spare / 2),
                " ".repeat(spare - spare / 2)
            ),
            style,
        )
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
        let (indent, lines) = (self.x, wrap(text, self.columns_left()));
        for (index, line) in lines.iter().enumerate().take(self.rows_left()) {
            let line = if self.rows_left() == 1 {
                &lines[index..lines.len().min(index + 2)].join(" ")
            } else {
                *line
            };
            self.column(indent).put(line, style).newline();
        }
        self
    }

    pub fn spans(&mut self, spans: &[Span]) -> &mut Self {
        spans
            .iter()
            .fold(self, |pen, span| pen.put(&span.content, span.style))
    }

    /// Adds a style to what is already drawn.
    pub fn tint(&mut self, x: usize, y: usize, width: usize, style: Style) {
        self.buffer.set_style(self.rect(x, y, width, 1), style);
    }
}
