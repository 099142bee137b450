//! Where each pane goes.

use ratatui::layout::{Constraint, Layout, Margin, Position, Rect};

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

impl Pane {
    /// The order of the Tab key.
    pub const FOCUSABLE: [Self; 4] = [Self::Memory, Self::Operations, Self::Bytes, Self::Counters];
}

#[derive(Clone, Debug, Default)]
pub struct Screen {
    pub header: Rect,
    pub status: Rect,
    pub footer: Rect,
    /// Each pane, with the side that it shows.
    pub panes: Vec<(Pane, usize, Rect)>,
}

/// What is left of a pane inside its border and padding.
pub fn inside(pane: Rect) -> Rect {
    pane.inner(Margin::new(2, 1))
}

fn stack<const N: usize>(area: Rect, below: [u16; N]) -> (Rect, [Rect; N]) {
    let rows = Layout::vertical(
        [Constraint::Fill(1)]
            .into_iter()
            .chain(below.map(Constraint::Length)),
    )
    .split(area);
    (rows[0], std::array::from_fn(|index| rows[index + 1]))
}

fn beside(area: Rect, right: u16) -> [Rect; 2] {
    Layout::horizontal([Constraint::Fill(1), Constraint::Length(right)]).areas(area)
}

impl Screen {
    /// `wanted` is the pane that must be seen, and `lesson` the rows that a lesson asks for.
    pub fn new(area: Rect, sides: usize, wanted: Pane, lesson: Option<u16>) -> Self {
        let [header, rest] =
            Layout::vertical([Constraint::Length(1), Constraint::Fill(1)]).areas(area);
        let (mut body, [status, footer]) = stack(rest, [1, 1]);
        let mut screen = Self {
            header,
            status,
            footer,
            panes: Vec::new(),
        };
        if let Some(rows) = lesson {
            let panel;
            (body, [panel]) = stack(body, [rows.min(body.height * 3 / 5)]);
            screen.panes.push((Pane::Lesson, 0, panel));
        }
        if sides == 2 {
            for (side, half) in beside(body, body.width / 2).into_iter().enumerate() {
                screen.add_half(side, half, wanted);
            }
        } else if body.width >= 110 && body.height >= 26 {
            screen.add_wide(body);
        } else {
            screen.add_compact(body, wanted);
        }
        screen
    }

    fn add_wide(&mut self, body: Rect) {
        let [left, right] = beside(body, (body.width * 3 / 10).clamp(40, 60));
        let (memory, [steps, bytes]) = stack(
            left,
            if body.height >= 45 {
                [10, 8]
            } else if body.height >= 33 {
                [9, 6]
            } else {
                [8, 5]
            },
        );
        let (counters, [operations]) = stack(
            right,
            [(body.height * 2 / 5)
                .min(body.height - 19)
                .max(body.height.saturating_sub(32))],
        );
        let panes = [
            (Pane::Memory, memory),
            (Pane::Steps, steps),
            (Pane::Bytes, bytes),
            (Pane::Counters, counters),
            (Pane::Operations, operations),
        ];
        self.panes.extend(panes.map(|(pane, area)| (pane, 0, area)));
    }

    fn add_compact(&mut self, body: Rect, wanted: Pane) {
        let is_cramped = body.height < 18;
        let (memory, [strip, lower]) = stack(
            body,
            match wanted {
                Pane::Counters => [0, 10.min(body.height * 2 / 3)],
                Pane::Memory if is_cramped => [1, 0],
                _ if is_cramped => [0, body.height / 2],
                _ => [1, 8],
            },
        );
        self.panes
            .extend([(Pane::Memory, 0, memory), (Pane::Strip, 0, strip)]);
        if matches!(wanted, Pane::Counters | Pane::Bytes) || is_cramped && wanted != Pane::Memory {
            self.panes.push((wanted, 0, lower));
        } else {
            let [steps, operations] =
                beside(lower, (lower.width * 3 / 10).max(24).min(lower.width / 2));
            self.panes
                .extend([(Pane::Steps, 0, steps), (Pane::Operations, 0, operations)]);
        }
    }

    fn add_half(&mut self, side: usize, half: Rect, wanted: Pane) {
        let lower = if matches!(wanted, Pane::Memory | Pane::Counters) {
            Pane::Steps
        } else {
            wanted
        };
        let rows = match half.height {
            33.. => [0, 9, 10],
            18.. => [2, 6, 0],
            _ => [2, 0, 0],
        };
        let (memory, [strip, middle, counters]) = stack(half, rows);
        let panes = [
            (Pane::Memory, memory),
            (Pane::Strip, strip),
            (lower, middle),
            (Pane::Counters, counters),
        ];
        self.panes
            .extend(panes.map(|(pane, area)| (pane, side, area)));
    }

    pub fn area(&self, pane: Pane, side: usize) -> Rect {
        self.panes
            .iter()
            .find(|found| (found.0, found.1) == (pane, side))
            .map_or(Rect::ZERO, |found| found.2)
    }

    pub fn pane_at(&self, point: Position) -> Option<(Pane, usize, Rect)> {
        self.panes
            .iter()
            .copied()
            .find(|(.., area)| area.contains(point))
    }
}
