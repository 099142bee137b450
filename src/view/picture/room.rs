//! The room that a part of the picture has, and the two sizes that several parts go by.

const TALL_FROM_ROWS: usize = 16;
const WIDE_FROM_COLUMNS: usize = 80;

#[derive(Clone, Copy)]
pub struct Room {
    pub columns: usize,
    pub rows: usize,
}

impl Room {
    /// Whether there are rows to spare for gaps and for what is of minor interest.
    pub fn is_tall(self) -> bool {
        self.rows >= TALL_FROM_ROWS
    }

    pub fn is_wide(self) -> bool {
        self.columns >= WIDE_FROM_COLUMNS
    }
}

/// The blank rows that are left for arrows: above a region's first row, and below each of its rows.
#[derive(Clone, Copy, Default)]
pub struct Lanes {
    pub above: usize,
    pub below: usize,
}
