//! What every part of the picture is painted with.

use ratatui::layout::Rect;

use super::ends::Ends;
use super::room::Room;
use super::view::View;
use crate::allocators::layout::Holder;
use crate::memory::Address;
use crate::view::pen::Pen;

pub struct Painter<'a, 'p> {
    pub view: View<'a>,
    pub pen: Pen<'p>,
    /// What can be clicked, each with the address that it selects.
    pub spots: &'p mut Vec<(Rect, Address)>,
    pub ends: &'p mut Ends,
}

impl Painter<'_, '_> {
    pub fn room(&self) -> Room {
        Room {
            columns: self.pen.width(),
            rows: self.pen.height(),
        }
    }

    /// Makes a click in `area` select `at`.
    pub fn spot(&mut self, area: Rect, at: Address) {
        self.spots.push((area, at));
    }

    /// Lets arrows start and end at what was just written, from column `x` on.
    pub fn label_since(&mut self, x: usize, holder: Holder) {
        let area = self
            .pen
            .rect(x, self.pen.y, self.pen.x.saturating_sub(x), 1);
        self.ends.add_label(holder, area);
    }

    /// Names one of the pen's rows, in the margin.
    pub fn name_row(&mut self, y: usize, name: &'static str) {
        let row = self.pen.rect(0, y, 1, 1);
        if !row.is_empty() {
            self.ends.margin.push((row.y, name));
        }
    }

    /// Makes a click on what was just written, from column `x` on, select `at`.
    pub fn spot_since(&mut self, x: usize, at: Address) {
        let columns = self.pen.x.saturating_sub(x);
        self.spot(self.pen.rect(x, self.pen.y, columns, 1), at);
    }
}
