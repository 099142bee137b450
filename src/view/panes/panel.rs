//! The bordered box that a pane or a sheet is drawn in.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::widgets::{Block, BorderType, Widget};

use crate::view::layout::inside;
use crate::view::pen::{BOLD, Pen};
use crate::view::theme::Theme;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Emphasis {
    Quiet,
    /// Keys act on it.
    Focus,
    /// A lesson points at it.
    Spotlight,
}

pub struct Panel<'a> {
    pub buffer: &'a mut Buffer,
    pub area: Rect,
    pub theme: Theme,
    pub emphasis: Emphasis,
}

impl Panel<'_> {
    /// Draws the border, with a name and some detail after it.
    pub fn border(&mut self, name: &str, detail: &str) {
        let (theme, emphasis) = (self.theme, self.emphasis);
        let (kind, style) = match emphasis {
            Emphasis::Quiet => (BorderType::Rounded, theme.faint()),
            Emphasis::Focus => (BorderType::Rounded, theme.accent()),
            Emphasis::Spotlight => (BorderType::Thick, theme.write()),
        };
        Block::bordered()
            .border_type(kind)
            .border_style(style)
            .render(self.area, self.buffer);

        let mut pen = self.edge(self.area.y);
        match emphasis {
            Emphasis::Quiet => pen.put(format!(" {name} "), BOLD),
            Emphasis::Focus => pen.put(format!(" ▸ {name} "), style.bold()),
            Emphasis::Spotlight => pen.put(format!(" ▶ {name} "), style.reversed()),
        };
        if !detail.is_empty() {
            let separator = if emphasis == Emphasis::Spotlight {
                " "
            } else {
                "· "
            };
            pen.plain(separator).plain(detail).plain(" ");
        }
    }

    /// Text at the right of the bottom border.
    pub fn footnote(&mut self, text: &str, style: Style) {
        self.bottom_edge().right(format!(" {text} "), style);
    }

    pub fn bottom_edge(&mut self) -> Pen<'_> {
        self.edge(self.area.bottom() - 1)
    }

    /// A pen on a border, between its corners.
    fn edge(&mut self, y: u16) -> Pen<'_> {
        let between_corners = Rect::new(self.area.x + 1, y, self.area.width.saturating_sub(2), 1);
        Pen::new(self.buffer, between_corners)
    }

    /// A pen inside the border.
    pub fn pen(&mut self) -> Pen<'_> {
        Pen::new(self.buffer, inside(self.area))
    }
}
