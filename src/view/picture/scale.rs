//! Which column stands for which bytes, in a row that is drawn to scale.

use std::ops::Range;

use crate::memory::{Address, Extent, Size};

/// The columns on the left that a row's offset takes.
pub const GUTTER: usize = 7;
/// A row has a multiple of this many columns, so that rows start at round offsets.
const COLUMN_STEP: usize = 8;

pub fn bytes_per_row(columns: usize, grain: Size) -> Size {
    let steps = (columns.saturating_sub(GUTTER) / COLUMN_STEP).max(1);
    grain * (steps * COLUMN_STEP) as u64
}

#[derive(Clone, Copy)]
pub struct Scale {
    pub row: Extent,
    /// The bytes to a column.
    pub grain: Size,
}

impl Scale {
    /// The first column that starts at or after `at`.
    pub fn column(self, at: Address) -> usize {
        let offset = at.clamp(self.row.start, self.row.end()) - self.row.start;
        GUTTER + offset.0.div_ceil(self.grain.0) as usize
    }

    /// The columns that start inside `extent`. Something small may have none.
    pub fn columns_in(self, extent: Extent) -> Range<usize> {
        self.column(extent.start)..self.column(extent.end())
    }

    /// The columns that hold any byte of `extent`, of which there is at least one.
    pub fn columns_over(self, extent: Extent) -> Range<usize> {
        let offset = self.row.start.up_to(extent.start).len;
        let first = GUTTER + (offset / self.grain) as usize;
        first..self.column(extent.end()).max(first + 1)
    }
}
