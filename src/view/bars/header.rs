//! The top line: a numbered tab for each allocator.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use crate::view::pen::{BOLD, Pen};
use crate::view::sheet::CHOOSER_KEY;
use crate::view::theme::Theme;
use crate::words::{clipped, width};

const MOST_NAME_COLUMNS: usize = 24;
/// Around a name: its key, and three spaces or brackets.
const TRIM_COLUMNS: usize = 4;
/// What stands for the allocators that have no tab.
const MORE: &str = " more ";
const LEAST_COLUMNS_FOR_BRAND: usize = 13;

pub struct Tab {
    pub key: usize,
    pub name: String,
    pub is_in_use: bool,
}

pub struct Header {
    pub area: Rect,
    pub tabs: Vec<Tab>,
}

/// A tab's text, cut where its style changes.
struct TabLabel {
    key: String,
    name: String,
}

impl Header {
    pub fn draw(&self, buffer: &mut Buffer, theme: Theme) {
        let mut pen = Pen::new(buffer, self.area);
        for tab in &self.tabs {
            let TabLabel { key, name } = self.label(tab);
            if tab.is_in_use {
                pen.put(key + &name, theme.selected());
            } else {
                pen.put(key, theme.accent().bold()).plain(name);
            }
        }
        if self.offers_chooser() && pen.columns_left() >= TRIM_COLUMNS + MORE.len() {
            pen.put(format!(" {CHOOSER_KEY}"), theme.accent().bold())
                .plain(MORE);
        } else if self.offers_chooser() && pen.columns_left() > 1 {
            pen.put(format!("{CHOOSER_KEY}"), theme.accent().bold())
                .plain("…");
        }
        if pen.columns_left() >= LEAST_COLUMNS_FOR_BRAND {
            pen.right("poolscope ", BOLD);
        }
    }

    /// The key of the tab at a point.
    pub fn key_at(&self, point: Position) -> Option<usize> {
        if !self.area.contains(point) {
            return None;
        }
        let mut end = 0;
        for tab in &self.tabs {
            let TabLabel { key, name } = self.label(tab);
            end += width(&key) + width(&name);
            if usize::from(point.x) < end {
                return Some(tab.key);
            }
        }
        let is_on_more = usize::from(point.x) < end + " 9".len() + MORE.len();
        (self.offers_chooser() && is_on_more).then_some(CHOOSER_KEY)
    }

    fn offers_chooser(&self) -> bool {
        self.tabs.iter().all(|tab| tab.key != CHOOSER_KEY)
    }

    /// A narrow window names only the allocators that are in use.
    fn label(&self, tab: &Tab) -> TabLabel {
        let (key, name) = (tab.key, clipped(&tab.name, MOST_NAME_COLUMNS));
        let (key, name) = if tab.is_in_use {
            (format!("[{key}"), format!(" {name}]"))
        } else if self.has_room_for_all_names() {
            (format!(" {key}"), format!(" {name} "))
        } else {
            (format!(" {key}"), " ".into())
        };
        TabLabel { key, name }
    }

    fn has_room_for_all_names(&self) -> bool {
        let columns = |tab: &Tab| width(&tab.name).min(MOST_NAME_COLUMNS) + TRIM_COLUMNS;
        self.tabs.iter().map(columns).sum::<usize>() <= self.area.width.into()
    }
}
