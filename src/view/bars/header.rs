//! The top line: a numbered tab for each allocator.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use crate::view::pen::{BOLD, Pen};
use crate::view::theme::Theme;

/// A narrower window names only the allocators that are in use.
const LEAST_COLUMNS_FOR_ALL_NAMES: u16 = 80;
const LEAST_COLUMNS_FOR_BRAND: usize = 13;

pub struct Tab<'a> {
    pub name: &'a str,
    pub is_in_use: bool,
}

pub struct Header<'a> {
    pub area: Rect,
    pub tabs: Vec<Tab<'a>>,
}

impl Header<'_> {
    pub fn draw(&self, buffer: &mut Buffer, theme: Theme) {
        let mut pen = Pen::new(buffer, self.area);
        for (index, tab) in self.tabs.iter().enumerate() {
            let TabLabel { key, name } = self.label(index);
            if tab.is_in_use {
                pen.put(key + &name, theme.selected());
            } else {
                pen.put(key, theme.accent().bold()).plain(name);
            }
        }
        if pen.columns_left() >= LEAST_COLUMNS_FOR_BRAND {
            pen.right("poolscope ", BOLD);
        }
    }

    /// The index of the tab at a point.
    pub fn tab_at(&self, point: Position) -> Option<usize> {
        if !self.area.contains(point) {
            return None;
        }
        let mut end = 0;
        for index in 0..self.tabs.len() {
            let TabLabel { key, name } = self.label(index);
            end += key.len() + name.len();
            if usize::from(point.x) < end {
                return Some(index);
            }
        }
        None
    }

    fn label(&self, index: usize) -> TabLabel {
        let Tab { name, is_in_use } = self.tabs[index];
        let key = index + 1;
        let (key, name) = if is_in_use {
            (format!("[{key}"), format!(" {name}]"))
        } else if self.area.width >= LEAST_COLUMNS_FOR_ALL_NAMES {
            (format!(" {key}"), format!(" {name} "))
        } else {
            (format!(" {key}"), " ".into())
        };
        TabLabel { key, name }
    }
}

/// A tab's text, cut where its style changes.
struct TabLabel {
    key: String,
    name: String,
}
