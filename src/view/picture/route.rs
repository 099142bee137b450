//! Finds a way for an arrow through the blank cells of a picture: short, with few turns, and
//! crossing other lines only at right angles.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ratatui::buffer::{Buffer, Cell};
use ratatui::layout::{Position, Rect};
use ratatui::style::{Color, Modifier};

use super::ends::{End, Sides};

const STEP: u16 = 1;
/// A cell is about twice as tall as it is wide.
const UPRIGHT_STEP: u16 = 2;
const TURN: u16 = 2;
const CROSSING: u16 = 5;
/// For running along the edge of something, where other arrows will want to start and end.
const HUGGING: u16 = 1;
/// For a head that is reached from its side, as it must be where there is only one row.
const BENT_HEAD: u16 = 6;
const OFF_CENTRE_HEAD: u16 = 8;
/// A narrower gap is a space between words.
const NARROWEST_GAP: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Heading {
    Up,
    Down,
    Left,
    Right,
}

impl Heading {
    const ALL: [Self; 4] = [Self::Up, Self::Down, Self::Left, Self::Right];

    pub fn is_level(self) -> bool {
        matches!(self, Self::Left | Self::Right)
    }

    pub fn reversed(self) -> Self {
        [Self::Down, Self::Up, Self::Right, Self::Left][self as usize]
    }

    pub fn from(self, Position { x, y }: Position) -> Position {
        match self {
            Self::Up => Position::new(x, y.wrapping_sub(1)),
            Self::Down => Position::new(x, y + 1),
            Self::Left => Position::new(x.wrapping_sub(1), y),
            Self::Right => Position::new(x + 1, y),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Ground {
    Open,
    Taken,
    /// It can be crossed.
    LevelLine,
    UprightLine,
}

/// Each cell with the heading on which it is entered, and the way that the head points.
#[derive(Clone, Debug)]
pub struct Route {
    pub cells: Vec<(Position, Heading)>,
    pub head: Heading,
}

/// A cell beside an end, the heading that leads away from the end, and what it costs to use.
type Port = (Position, Heading, u16);

pub struct Terrain {
    area: Rect,
    ground: Vec<Ground>,
}

fn is_blank(cell: &Cell) -> bool {
    cell.symbol() == " " && cell.bg == Color::Reset && !cell.modifier.contains(Modifier::REVERSED)
}

impl Terrain {
    pub fn of(picture: &Buffer, solid: &[Rect]) -> Self {
        let kind_of = |cell: &Cell| match cell.symbol() {
            "─" | "═" => Ground::LevelLine,
            _ if is_blank(cell) => Ground::Open,
            _ => Ground::Taken,
        };
        let mut terrain = Self {
            area: picture.area,
            ground: picture.content.iter().map(kind_of).collect(),
        };
        for cell in solid
            .iter()
            .flat_map(|area| area.intersection(picture.area).positions())
        {
            terrain.set(cell, Ground::Taken);
        }
        for row in terrain
            .ground
            .chunks_mut(usize::from(picture.area.width).max(1))
        {
            let mut last_taken = None;
            for x in 0..row.len() {
                if row[x] != Ground::Open {
                    if let Some(last) = last_taken.filter(|last| x - last <= NARROWEST_GAP) {
                        row[last + 1..x].fill(Ground::Taken);
                    }
                    last_taken = Some(x);
                }
            }
        }
        terrain
    }

    fn index(&self, cell: Position) -> usize {
        usize::from(cell.y - self.area.y) * usize::from(self.area.width)
            + usize::from(cell.x - self.area.x)
    }

    fn at(&self, cell: Position) -> Ground {
        if self.area.contains(cell) {
            self.ground[self.index(cell)]
        } else {
            Ground::Taken
        }
    }

    fn set(&mut self, cell: Position, ground: Ground) {
        let index = self.index(cell);
        self.ground[index] = ground;
    }

    /// Says of each of its cells whether another line was there.
    pub fn occupy(&mut self, route: &Route) -> Vec<bool> {
        let mut crossings = Vec::new();
        for (index, &(cell, heading)) in route.cells.iter().enumerate() {
            let is_straight = route
                .cells
                .get(index + 1)
                .is_some_and(|(_, next)| *next == heading);
            let is_crossing = matches!(self.at(cell), Ground::LevelLine | Ground::UprightLine);
            let ground = match heading.is_level() {
                _ if !is_straight || is_crossing => Ground::Taken,
                true => Ground::LevelLine,
                false => Ground::UprightLine,
            };
            self.set(cell, ground);
            crossings.push(is_crossing);
        }
        crossings
    }

    /// An arrow is clearest at the middle of a thing, and leaves it downwards if it can.
    fn ports(&self, End { area, sides }: End, is_start: bool) -> Vec<Port> {
        let mut ports = Vec::new();
        let margin = u16::from(area.width > 4);
        for x in area.left() + margin..area.right() - margin {
            let off_centre = (2 * x + 1).abs_diff(area.left() + area.right()) / 2;
            let cost = if sides == Sides::BelowOrLeft {
                0
            } else if sides == Sides::Tile && !is_start {
                // At a tile's edge, a head would stand nearer to the next tile's number.
                off_centre * OFF_CENTRE_HEAD
            } else {
                off_centre + off_centre / 2
            };
            if is_start || sides != Sides::BelowOrLeft {
                ports.push((Position::new(x, area.bottom()), Heading::Down, cost));
            }
            if sides != Sides::BelowOrLeft {
                let above = Position::new(x, area.y.wrapping_sub(1));
                ports.push((
                    above,
                    Heading::Up,
                    cost + if is_start { BENT_HEAD } else { 0 },
                ));
            }
        }
        if sides == Sides::BelowOrLeft {
            ports.push((
                Position::new(area.x.wrapping_sub(1), area.y),
                Heading::Left,
                0,
            ));
        }
        ports.retain(|&(cell, ..)| self.at(cell) == Ground::Open);
        ports
    }

    /// What it costs to go on to the next cell, if that can be done.
    fn cost(&self, cell: Position, before: Heading, heading: Heading) -> Option<u16> {
        let is_turn = heading != before;
        if heading == before.reversed() || is_turn && self.at(cell) != Ground::Open {
            return None;
        }
        let next = heading.from(cell);
        let crossing = match (self.at(next), heading.is_level()) {
            (Ground::Open, _) => 0,
            (Ground::LevelLine, false) | (Ground::UprightLine, true) => CROSSING,
            _ => return None,
        };
        let hugs = heading.is_level() && self.at(Heading::Up.from(next)) == Ground::Taken;
        let step = if heading.is_level() {
            STEP
        } else {
            UPRIGHT_STEP
        };
        Some(step + crossing + u16::from(is_turn) * TURN + u16::from(hugs) * HUGGING)
    }

    /// An A* search, which gives up on any way that costs more than `most`.
    pub fn route(&self, from: End, to: End, most: u16) -> Option<Route> {
        let goals = self.ports(to, false);
        let remaining = |cell: Position| {
            let across = to
                .area
                .x
                .saturating_sub(cell.x + 1)
                .max(cell.x.saturating_sub(to.area.right()));
            let down = to
                .area
                .y
                .saturating_sub(cell.y + 1)
                .max(cell.y.saturating_sub(to.area.bottom()));
            across * STEP + down * UPRIGHT_STEP
        };
        let state =
            |cell, heading: Heading| self.index(cell) * Heading::ALL.len() + heading as usize;
        // For each state: what it costs to reach, and the heading of the one before.
        let mut reached = vec![(u16::MAX, None); self.ground.len() * Heading::ALL.len()];
        let mut frontier = BinaryHeap::new();
        for (cell, heading, cost) in self
            .ports(from, true)
            .into_iter()
            .filter(|_| !goals.is_empty())
        {
            reached[state(cell, heading)] = (cost, None);
            frontier.push(Reverse((
                cost + remaining(cell),
                cost,
                cell.x,
                cell.y,
                heading,
            )));
        }
        let mut best: Option<(u16, Position, Heading, Heading)> = None;
        while let Some(Reverse((estimate, cost, x, y, before))) = frontier.pop()
            && estimate < best.map_or(most, |(total, ..)| total)
        {
            let cell = Position::new(x, y);
            if cost > reached[state(cell, before)].0 {
                continue;
            }
            let has_moved = reached[state(cell, before)].1.is_some();
            for &(_, away, port_cost) in goals
                .iter()
                .filter(|goal| goal.0 == cell && goal.1 != before)
            {
                let is_straight = before == away.reversed();
                let total = cost + port_cost + if is_straight { 0 } else { BENT_HEAD };
                if (has_moved || is_straight) && best.is_none_or(|(least, ..)| total < least) {
                    best = Some((total, cell, before, away.reversed()));
                }
            }
            for heading in Heading::ALL {
                let next = heading.from(cell);
                if let Some(more) = self.cost(cell, before, heading)
                    && cost + more < reached[state(next, heading)].0
                {
                    reached[state(next, heading)] = (cost + more, Some(before));
                    frontier.push(Reverse((
                        cost + more + remaining(next),
                        cost + more,
                        next.x,
                        next.y,
                        heading,
                    )));
                }
            }
        }
        let (_, mut cell, mut heading, head) = best?;
        let mut cells = vec![(cell, heading)];
        while let (_, Some(before)) = reached[state(cell, heading)] {
            (cell, heading) = (heading.reversed().from(cell), before);
            cells.push((cell, heading));
        }
        cells.reverse();
        Some(Route { cells, head })
    }
}

/// A head by itself, in the one column between two tiles.
pub fn between_neighbours(from: End, to: End) -> Option<Route> {
    let (a, b) = (from.area, to.area);
    if (from.sides, to.sides, a.y) != (Sides::Tile, Sides::Tile, b.y) {
        return None;
    }
    let (x, head) = match (a.right() + 1 == b.x, b.right() + 1 == a.x) {
        (true, _) => (a.right(), Heading::Right),
        (_, true) => (b.right(), Heading::Left),
        _ => return None,
    };
    Some(Route {
        cells: vec![(Position::new(x, a.y + a.height / 2), head)],
        head,
    })
}
