//! Where the parts of the picture go. The head and the fallbacks take the rows that they need, and
//! the layout fills those between them.
//!
//! ```text
//!  Regions            Excerpt            Map
//! ┌──────────────┐   ┌──────────────┐   ┌──────────────┐
//! │ head         │   │ head         │   │ head         │
//! ├──────────────┤   ├──────────────┤   ├──────────────┤
//! │ body         │   │ strip of map │   │ map          │
//! │              │   ├──────────────┤   │              │
//! │              │   │ body         │   │              │
//! ├──────────────┤   ├──────────────┤   ├──────────────┤
//! │ fallbacks    │   │ fallbacks    │   │ fallbacks    │
//! └──────────────┘   └──────────────┘   └──────────────┘
//! ```

use super::body::Body;
use super::room::Room;
use super::view::{View, Zoom};
use crate::memory::Size;

/// One does not get lost in a pool of this size, even if it scrolls.
const SMALL_POOL: Size = Size(4096);
const STRIP_FROM_ROWS: usize = 7;
const STRIP_GAP_FROM_ROWS: usize = 13;
/// The strip gets one row in this many.
const ROWS_PER_STRIP_ROW: usize = 12;

const ARROW_MARGIN: u16 = 3;
const NAME_MARGIN: u16 = 6;
const MARGIN_FROM_COLUMNS: u16 = 50;

/// The columns on the left that are kept for arrows, or for the names of a queue's rows.
pub fn margin(view: View, columns: u16) -> u16 {
    let outline = &view.scene.outline;
    if view.zoom != Zoom::Objects || columns < MARGIN_FROM_COLUMNS {
        0
    } else if outline.queue.is_some() {
        NAME_MARGIN
    } else if view.has_links() || outline.list.is_some() {
        ARROW_MARGIN
    } else {
        0
    }
}

pub enum Layout<'a> {
    Regions(Body<'a>),
    /// Some of a large pool's regions, under a strip of map that shows where they are.
    Excerpt {
        strip: Strip,
        body: Body<'a>,
    },
    Map,
}

pub struct Strip {
    pub rows: usize,
    /// The blank rows under it.
    pub gap: usize,
}

impl<'a> Layout<'a> {
    pub fn choose(view: View<'a>, room: Room) -> Self {
        if view.zoom == Zoom::Map {
            return Self::Map;
        }
        let body = Body::new(view, room);
        let is_small = view.scene.mem().tally().reserved <= SMALL_POOL;
        if body.shows_all() || is_small || room.rows < STRIP_FROM_ROWS {
            return Self::Regions(body);
        }
        let strip = Strip {
            rows: (room.rows / ROWS_PER_STRIP_ROW).max(1),
            gap: usize::from(room.rows >= STRIP_GAP_FROM_ROWS),
        };
        let rows = room.rows - strip.rows - strip.gap;
        let body = Body::new(view, Room { rows, ..room });
        Self::Excerpt { strip, body }
    }
}
