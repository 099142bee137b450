//! Where the user is looking: the focused pane and side, the zoom, and the selection.

use crate::engine::Direction::{self, Backward, Forward};
use crate::memory::{Address, Size};
use crate::tui::command::{LookCommand, TimeCommand};
use crate::tui::inspection::Inspection;
use crate::tui::refusal::Refusal;
use crate::view::layout::{Pane, Screen};
use crate::view::picture::Zoom;
use crate::view::scene::Tint;

/// How many presses or turns of the wheel cross what is on screen.
const PAGES_PER_SCREEN: u64 = 1;
const SCROLLS_PER_SCREEN: u64 = 4;
const MOVES_PER_MAP: u64 = 64;

/// The sides of the split view. Without a split there is only the left.
const LEFT: usize = 0;
const RIGHT: usize = 1;

/// The order of the Tab key, as panes with their sides.
const TAB_STOPS: &[(Pane, usize)] = &[
    (Pane::Memory, LEFT),
    (Pane::Operations, LEFT),
    (Pane::Bytes, LEFT),
    (Pane::Counters, LEFT),
];
const SPLIT_TAB_STOPS: &[(Pane, usize)] = &[
    (Pane::Memory, LEFT),
    (Pane::Memory, RIGHT),
    (Pane::Operations, LEFT),
    (Pane::Bytes, LEFT),
    (Pane::Bytes, RIGHT),
];

/// A place that the user chose, and the side that it is on.
#[derive(Clone, Copy)]
struct Selection {
    side: usize,
    at: Address,
}

pub struct Viewpoint {
    focus: Pane,
    /// The side that keys act on in the split view.
    side: usize,
    zoom: Zoom,
    tint: Tint,
    /// Without one, the cursor rests on whatever the current operation is about.
    selection: Option<Selection>,
    /// The picture follows the selection when that moved last, and otherwise the action.
    follows_selection: bool,
}

impl Default for Viewpoint {
    fn default() -> Self {
        Self {
            focus: Pane::Memory,
            side: LEFT,
            zoom: Zoom::Objects,
            tint: Tint::Fullness,
            selection: None,
            follows_selection: false,
        }
    }
}

impl Viewpoint {
    /// Returns a move in time, if that is what the command comes to.
    pub fn handle(
        &mut self,
        command: LookCommand,
        inspection: &Inspection,
        screen: &Screen,
    ) -> Result<Option<TimeCommand>, Refusal> {
        match command {
            // In the list of operations, what is selected is the position.
            LookCommand::Next(direction) if self.focus == Pane::Operations => {
                return Ok(Some(TimeCommand::Travel(direction, 1)));
            }
            LookCommand::Page(direction) if self.focus == Pane::Operations => {
                let rows = screen.area(Pane::Operations, self.side).height;
                return Ok(Some(TimeCommand::Travel(direction, rows.into())));
            }
            LookCommand::Next(direction) => self.select_next(inspection, direction)?,
            LookCommand::NextByte(direction) => self.select_byte(inspection, direction)?,
            LookCommand::Page(direction) => {
                self.select_far(inspection, direction, PAGES_PER_SCREEN)?;
            }
            LookCommand::Scroll { side, direction } => {
                self.side = side;
                self.select_far(inspection, direction, SCROLLS_PER_SCREEN)?;
            }
            LookCommand::AlongChain(direction) => self.select_along_chain(inspection, direction)?,
            LookCommand::SelectAddress { side, at } => {
                self.side = side;
                self.select(at);
            }
            LookCommand::SelectPlace(place) => self.select_place(inspection, place)?,
            LookCommand::Zoom(direction) => self.change_zoom(direction)?,
            LookCommand::NextTint if self.zoom != Zoom::Map => self.zoom = Zoom::Map,
            LookCommand::NextTint => {
                (_, self.tint) = Tint::ALL[(self.tint as usize + 1) % Tint::ALL.len()]
            }
            LookCommand::Map(tint) => (self.zoom, self.tint) = (Zoom::Map, tint),
            LookCommand::Focus(direction) => self.change_focus(inspection, direction),
        }
        Ok(None)
    }

    pub fn focus(&self) -> Pane {
        self.focus
    }

    pub fn set_focus(&mut self, pane: Pane) {
        self.focus = pane;
    }

    pub fn side(&self) -> usize {
        self.side
    }

    /// Makes keys act on a side, with nothing selected.
    pub fn start_on_side(&mut self, side: usize) {
        self.side = side;
        self.deselect();
    }

    pub fn zoom(&self) -> Zoom {
        self.zoom
    }

    pub fn tint(&self) -> Tint {
        self.tint
    }

    pub fn set_zoom(&mut self, zoom: Zoom) {
        self.zoom = zoom;
    }

    pub fn follows_selection(&self) -> bool {
        self.follows_selection
    }

    pub fn follow_action(&mut self) {
        self.follows_selection = false;
    }

    /// The address that the user chose on a side.
    pub fn selection(&self, side: usize) -> Option<Address> {
        match self.selection {
            Some(selection) if selection.side == side => Some(selection.at),
            _ => None,
        }
    }

    /// The selection, or else what the operation is about, or else the newest object.
    pub fn cursor(&self, inspection: &Inspection, side: usize) -> Option<Address> {
        let scene = &inspection.sides()[side].scene;
        self.selection(side)
            .or_else(|| scene.subject())
            .or_else(|| Some(scene.newest()?.address))
    }

    pub fn select(&mut self, at: Address) {
        self.selection = Some(Selection {
            side: self.side,
            at,
        });
        self.follows_selection = true;
    }

    pub fn deselect(&mut self) {
        self.selection = None;
    }

    /// Selects a place that the user has typed, such as `a+4`.
    pub fn select_place(&mut self, inspection: &Inspection, place: &str) -> Result<(), Refusal> {
        let machine = inspection.sides()[self.side].scene.machine();
        let at = machine.locate(inspection.catalog(), place);
        self.select(at.ok_or_else(|| Refusal::UnknownPlace(place.into()))?);
        Ok(())
    }

    fn select_next(
        &mut self,
        inspection: &Inspection,
        direction: Direction,
    ) -> Result<(), Refusal> {
        if self.focus == Pane::Bytes {
            return self.select_byte(inspection, direction);
        }
        if self.zoom == Zoom::Map {
            return self.select_far(inspection, direction, MOVES_PER_MAP);
        }
        let scene = &inspection.sides()[self.side].scene;
        let next = scene.neighbour(self.cursor(inspection, self.side), direction);
        self.select(next.ok_or(Refusal::NothingFurther)?);
        Ok(())
    }

    fn select_byte(
        &mut self,
        inspection: &Inspection,
        direction: Direction,
    ) -> Result<(), Refusal> {
        let here = self
            .cursor(inspection, self.side)
            .ok_or(Refusal::NoFurtherByte)?;
        let next = here.offset(if direction == Forward { 1 } else { -1 });
        if inspection.sides()[self.side].scene.piece_at(next).is_none() {
            return Err(Refusal::NoFurtherByte);
        }
        self.select(next);
        Ok(())
    }

    /// Moves by one of `parts` parts of what is on screen.
    fn select_far(
        &mut self,
        inspection: &Inspection,
        direction: Direction,
        parts: u64,
    ) -> Result<(), Refusal> {
        let side = &inspection.sides()[self.side];
        let shown = match self.zoom {
            Zoom::Map => side.scene.mem().tally().reserved,
            _ => side.picture.shown,
        };
        let distance = Size(shown.0 / parts).max(side.default_size());
        let next = match self.cursor(inspection, self.side) {
            Some(at) => side.scene.far_from(at, distance, direction),
            None => side.scene.neighbour(None, direction),
        };
        self.select(next.ok_or(Refusal::NothingFurther)?);
        Ok(())
    }

    fn select_along_chain(
        &mut self,
        inspection: &Inspection,
        direction: Direction,
    ) -> Result<(), Refusal> {
        let scene = &inspection.sides()[self.side].scene;
        let next = scene.along_chain(self.cursor(inspection, self.side), direction);
        self.select(next.ok_or(Refusal::ChainEnds)?);
        Ok(())
    }

    /// Forward is outwards.
    fn change_zoom(&mut self, direction: Direction) -> Result<(), Refusal> {
        self.zoom = match (self.zoom, direction) {
            (Zoom::Bytes, Backward) | (Zoom::Map, Forward) => return Err(Refusal::NoFurtherZoom),
            (Zoom::Objects, Backward) => Zoom::Bytes,
            (Zoom::Bytes, Forward) | (Zoom::Cells, Backward) => Zoom::Objects,
            (Zoom::Objects, Forward) | (Zoom::Map, Backward) => Zoom::Cells,
            (Zoom::Cells, Forward) => Zoom::Map,
        };
        Ok(())
    }

    fn change_focus(&mut self, inspection: &Inspection, direction: Direction) {
        let stops = if inspection.is_split() {
            SPLIT_TAB_STOPS
        } else {
            TAB_STOPS
        };
        let here = stops
            .iter()
            .position(|&stop| stop == (self.focus, self.side))
            .unwrap_or(0);
        (self.focus, self.side) = stops[direction.wrapping_step(here, stops.len())];
    }
}
