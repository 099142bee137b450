//! Where each pane goes. Every layout has a header line above it and two lines below, and a lesson
//! takes its rows from the bottom.
//!
//! ```text
//!  header
//! ╭────────────────────────╮
//! │ wide, compact or split │
//! ╰────────────────────────╯
//! ╭ Lesson ────────────────╮
//! ╰────────────────────────╯
//!  status
//!  footer
//! ```

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Margin, Position, Rect, Size};

/// The smallest window that anything is drawn in.
pub const SMALLEST_WINDOW: Size = Size::new(40, 12);

/// A pane's border, and a column of padding on each side.
pub const PANE_MARGIN: Margin = Margin::new(2, 1);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pane {
    Memory,
    Operations,
    Bytes,
    Counters,
    Steps,
    /// The counters on a line or two, without a border.
    Strip,
    Lesson,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Showing {
    BuiltIn,
    /// The user's own code, whose listing needs more room.
    Source,
    TwoSides,
}

/// A pane, the side that it shows, and where it is.
#[derive(Clone, Copy, Debug)]
pub struct Tile {
    pub pane: Pane,
    pub side: usize,
    pub area: Rect,
}

#[derive(Clone, Debug, Default)]
pub struct Screen {
    pub header: Rect,
    pub status: Rect,
    pub footer: Rect,
    tiles: Vec<Tile>,
}

/// What is left of a pane inside its border and padding.
pub fn inside(pane: Rect) -> Rect {
    pane.inner(PANE_MARGIN)
}

fn percent_of(length: u16, percent: u16) -> u16 {
    (u32::from(length) * u32::from(percent) / 100) as u16
}

/// Parts an area into what is left, and the `columns` at its right.
fn cut_right(area: Rect, columns: u16) -> [Rect; 2] {
    Layout::horizontal([Fill(1), Length(columns)]).areas(area)
}

/// Parts an area into what is left, and the `rows` at its bottom.
fn cut_bottom(area: Rect, rows: u16) -> [Rect; 2] {
    Layout::vertical([Fill(1), Length(rows)]).areas(area)
}

impl Screen {
    /// `wanted` is the pane that must be seen, and `lesson_rows` what a lesson asks for.
    pub fn new(window: Rect, showing: Showing, wanted: Pane, lesson_rows: Option<u16>) -> Self {
        const MOST_LESSON_PERCENT: u16 = 60;
        const LEAST_WIDE_BODY: Size = Size::new(110, 26);

        let [header, rest] = Layout::vertical([Length(1), Fill(1)]).areas(window);
        let [mut body, status, footer] =
            Layout::vertical([Fill(1), Length(1), Length(1)]).areas(rest);
        let mut screen = Self {
            header,
            status,
            footer,
            tiles: Vec::new(),
        };
        if let Some(rows) = lesson_rows {
            let rows = rows.min(percent_of(body.height, MOST_LESSON_PERCENT));
            let [above, lesson] = cut_bottom(body, rows);
            screen.add(Pane::Lesson, 0, lesson);
            body = above;
        }
        let has_source = showing == Showing::Source;
        if showing == Showing::TwoSides {
            screen.lay_out_split(body, wanted);
        } else if body.width >= LEAST_WIDE_BODY.width && body.height >= LEAST_WIDE_BODY.height {
            screen.lay_out_wide(body, has_source);
        } else {
            screen.lay_out_compact(body, wanted, has_source);
        }
        screen
    }

    /// One pane of each side, with the whole window and no bars.
    pub fn of_one_pane(window: Rect, pane: Pane, sides: usize) -> Self {
        let mut screen = Self::default();
        let shares = Layout::horizontal(vec![Fill(1); sides]).split(window);
        for (side, &share) in shares.iter().enumerate() {
            screen.add(pane, side, share);
        }
        screen
    }

    /// The wide layout has room for every pane.
    ///
    /// ```text
    /// ╭ Memory ────────────╮╭ Counters ──╮
    /// │                    ││            │
    /// ╰────────────────────╯╰────────────╯
    /// ╭ Steps ─────────────╮╭ Operations ╮
    /// ╰────────────────────╯│            │
    /// ╭ Bytes ─────────────╮│            │
    /// ╰────────────────────╯╰────────────╯
    /// ```
    fn lay_out_wide(&mut self, body: Rect, has_source: bool) {
        const SOURCE_PERCENT: u16 = 36;
        const SIDEBAR_PERCENT: u16 = 30;
        const LEAST_SIDEBAR_COLUMNS: u16 = 40;
        const MOST_SIDEBAR_COLUMNS: u16 = 60;
        const OPERATIONS_PERCENT: u16 = 40;
        const LEAST_COUNTERS_ROWS: u16 = 19;
        const MOST_COUNTERS_ROWS: u16 = 32;

        let sidebar_columns = percent_of(body.width, SIDEBAR_PERCENT)
            .clamp(LEAST_SIDEBAR_COLUMNS, MOST_SIDEBAR_COLUMNS);
        let [main, sidebar] = cut_right(body, sidebar_columns);

        let mut rows = WideRows::for_body(body.height);
        if has_source {
            rows.steps = percent_of(body.height, SOURCE_PERCENT);
        }
        let [memory, steps, bytes] =
            Layout::vertical([Fill(1), Length(rows.steps), Length(rows.bytes)]).areas(main);

        let operations_rows = percent_of(body.height, OPERATIONS_PERCENT)
            .min(body.height - LEAST_COUNTERS_ROWS)
            .max(body.height.saturating_sub(MOST_COUNTERS_ROWS));
        let [counters, operations] = cut_bottom(sidebar, operations_rows);

        self.add(Pane::Memory, 0, memory);
        self.add(Pane::Steps, 0, steps);
        self.add(Pane::Bytes, 0, bytes);
        self.add(Pane::Counters, 0, counters);
        self.add(Pane::Operations, 0, operations);
    }

    /// The compact layout has one row of panes under Memory. Bytes or Counters, when wanted, takes
    /// all of that row, as the Steps of the user's source do. In a cramped window, only a pane that
    /// is wanted gets any room.
    ///
    /// ```text
    ///  usual                             Bytes or Counters wanted
    /// ╭ Memory ──────────────────╮      ╭ Memory ──────────────────╮
    /// │                          │      │                          │
    /// ╰──────────────────────────╯      ╰──────────────────────────╯
    ///  strip                            ╭ the wanted pane ─────────╮
    /// ╭ Steps ─────╮╭ Operations ╮      │                          │
    /// ╰────────────╯╰────────────╯      ╰──────────────────────────╯
    /// ```
    fn lay_out_compact(&mut self, body: Rect, wanted: Pane, has_source: bool) {
        const SOURCE_PERCENT: u16 = 40;
        const CRAMPED_BELOW_ROWS: u16 = 18;
        const LOWER_ROWS: u16 = 8;
        const COUNTERS_ROWS: u16 = 10;
        const OPERATIONS_PERCENT: u16 = 30;
        const LEAST_OPERATIONS_COLUMNS: u16 = 24;

        let is_cramped = body.height < CRAMPED_BELOW_ROWS;
        let two_thirds = body.height * 2 / 3;
        let (strip_rows, lower_rows) = match wanted {
            Pane::Counters => (0, COUNTERS_ROWS.min(two_thirds)),
            Pane::Memory if is_cramped => (1, 0),
            _ if is_cramped => (0, body.height / 2),
            _ if has_source => (1, percent_of(body.height, SOURCE_PERCENT).max(LOWER_ROWS)),
            _ => (1, LOWER_ROWS),
        };
        let [memory, strip, lower] =
            Layout::vertical([Fill(1), Length(strip_rows), Length(lower_rows)]).areas(body);
        self.add(Pane::Memory, 0, memory);
        self.add(Pane::Strip, 0, strip);

        let takes_whole_row = match wanted {
            Pane::Counters | Pane::Bytes => true,
            Pane::Memory => false,
            _ => is_cramped,
        };
        if takes_whole_row {
            self.add(wanted, 0, lower);
            return;
        }
        if has_source && wanted != Pane::Operations {
            self.add(Pane::Steps, 0, lower);
            return;
        }
        let operations_columns = percent_of(lower.width, OPERATIONS_PERCENT)
            .max(LEAST_OPERATIONS_COLUMNS)
            .min(lower.width / 2);
        let [steps, operations] = cut_right(lower, operations_columns);
        self.add(Pane::Steps, 0, steps);
        self.add(Pane::Operations, 0, operations);
    }

    /// The split layout gives each side a half. Operations or Bytes, when wanted, takes the place
    /// of Steps. Where Counters has no room, the strip stands in for it under Memory.
    ///
    /// ```text
    /// ╭ Memory ────╮╭ Memory ────╮
    /// │            ││            │
    /// ╰────────────╯╰────────────╯
    /// ╭ Steps ─────╮╭ Steps ─────╮
    /// ╰────────────╯╰────────────╯
    /// ╭ Counters ──╮╭ Counters ──╮
    /// ╰────────────╯╰────────────╯
    /// ```
    fn lay_out_split(&mut self, body: Rect, wanted: Pane) {
        let middle_pane = match wanted {
            Pane::Memory | Pane::Counters => Pane::Steps,
            other => other,
        };
        let rows = SplitRows::for_body(body.height);
        let column = Layout::vertical([
            Fill(1),
            Length(rows.strip),
            Length(rows.middle),
            Length(rows.counters),
        ]);
        for (side, half) in cut_right(body, body.width / 2).into_iter().enumerate() {
            let [memory, strip, middle, counters] = column.areas(half);
            self.add(Pane::Memory, side, memory);
            self.add(Pane::Strip, side, strip);
            self.add(middle_pane, side, middle);
            self.add(Pane::Counters, side, counters);
        }
    }

    fn add(&mut self, pane: Pane, side: usize, area: Rect) {
        self.tiles.push(Tile { pane, side, area });
    }

    /// The panes that have any room.
    pub fn tiles(&self) -> impl Iterator<Item = Tile> {
        self.tiles
            .iter()
            .copied()
            .filter(|tile| !tile.area.is_empty())
    }

    /// Empty if the pane is not shown.
    pub fn area(&self, pane: Pane, side: usize) -> Rect {
        let tile = self
            .tiles
            .iter()
            .find(|tile| tile.pane == pane && tile.side == side);
        tile.map_or(Rect::ZERO, |tile| tile.area)
    }

    pub fn tile_at(&self, point: Position) -> Option<Tile> {
        self.tiles().find(|tile| tile.area.contains(point))
    }
}

/// The heights of the panes under Memory in the wide layout.
struct WideRows {
    steps: u16,
    bytes: u16,
}

impl WideRows {
    fn for_body(rows: u16) -> Self {
        const TALL: u16 = 45;
        const MEDIUM: u16 = 33;
        match rows {
            TALL.. => Self {
                steps: 10,
                bytes: 8,
            },
            MEDIUM.. => Self { steps: 9, bytes: 6 },
            _ => Self { steps: 8, bytes: 5 },
        }
    }
}

/// The heights of the panes under Memory in the split layout.
struct SplitRows {
    strip: u16,
    middle: u16,
    counters: u16,
}

impl SplitRows {
    fn for_body(rows: u16) -> Self {
        const ROOM_FOR_COUNTERS: u16 = 33;
        const ROOM_FOR_STEPS: u16 = 18;
        match rows {
            ROOM_FOR_COUNTERS.. => Self {
                strip: 0,
                middle: 9,
                counters: 10,
            },
            ROOM_FOR_STEPS.. => Self {
                strip: 2,
                middle: 6,
                counters: 0,
            },
            _ => Self {
                strip: 2,
                middle: 0,
                counters: 0,
            },
        }
    }
}
