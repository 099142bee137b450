//! Where things were painted, for the arrows that start and end at them.

use ratatui::layout::Rect;

use crate::allocators::layout::Holder;
use crate::memory::Extent;
use crate::view::scene::Target;

/// The sides by which an arrow may leave a thing, or reach it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sides {
    /// Something in a row of its like.
    AboveOrBelow,
    /// A tile, which can also point straight at its neighbour.
    Tile,
    /// A word in a line of text.
    BelowOrLeft,
}

#[derive(Clone, Copy, Debug)]
pub struct End {
    pub area: Rect,
    pub sides: Sides,
}

#[derive(Default)]
pub struct Ends {
    bytes: Vec<(Extent, End)>,
    /// Fields and the names of lists and regions.
    labels: Vec<(Holder, End)>,
    /// The parts of regions that are in sight.
    pub seen: Vec<Extent>,
    /// Areas that no arrow enters, blank or not.
    pub solid: Vec<Rect>,
    /// What to write in the margin, by row of the screen.
    pub margin: Vec<(u16, &'static str)>,
}

impl Ends {
    pub fn add_bytes(&mut self, extent: Extent, area: Rect, sides: Sides) {
        if !area.is_empty() {
            self.bytes.push((extent, End { area, sides }));
            self.solid.push(area);
        }
    }

    pub fn add_label(&mut self, holder: Holder, area: Rect) {
        if !area.is_empty() {
            self.labels.push((
                holder,
                End {
                    area,
                    sides: Sides::BelowOrLeft,
                },
            ));
        }
    }

    pub fn of_holder(&self, holder: &Holder) -> Option<End> {
        let label = self.labels.iter().find(|(known, _)| known == holder);
        match (label, holder) {
            (Some((_, end)), _) => Some(*end),
            (None, Holder::Word(at)) => self.of_target(Target::Byte(*at)),
            (None, _) => None,
        }
    }

    pub fn of_target(&self, target: Target) -> Option<End> {
        match target {
            Target::Region(start) => self.of_holder(&Holder::Region(start)),
            Target::Byte(at) => {
                let holding = self.bytes.iter().filter(|(extent, _)| extent.contains(at));
                holding
                    .min_by_key(|(extent, _)| extent.len)
                    .map(|(_, end)| *end)
            }
        }
    }
}
