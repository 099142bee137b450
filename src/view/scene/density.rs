//! How full each part of the whole pool is.

use rustc_hash::FxHashMap;

use crate::engine::AddressIndex;
use crate::memory::{Address, Extent, Sandbox, Size};

const SMALLEST_CELL: Size = Size(4);

/// The regions end to end in the order drawn, as one line that is cut into cells of equal size.
pub struct Density {
    pub cell_size: Size,
    /// The share of each cell that is live.
    pub cells: Vec<f32>,
    /// The limit that it was measured for.
    pub(super) most_cells: usize,
    regions: Vec<Placed>,
}

/// Where a region starts, in memory and along the line.
struct Placed {
    base: Address,
    offset: Size,
}

impl Density {
    pub(super) fn measure(
        mem: &Sandbox,
        index: &AddressIndex,
        in_order: impl Iterator<Item = Extent>,
        most_cells: usize,
    ) -> Self {
        let mut regions = Vec::new();
        let mut offsets = FxHashMap::default();
        let mut total = Size::ZERO;
        for region in in_order {
            regions.push(Placed {
                base: region.start,
                offset: total,
            });
            offsets.insert(region.start, total);
            total += region.len;
        }
        let cell_size = Size(total.0.div_ceil(most_cells.max(1) as u64)).max(SMALLEST_CELL);
        let mut live = LiveBytes::new(total, cell_size);
        for extent in index.live_extents().flatten() {
            let base = mem.base_of(extent.start);
            if let Some(&offset) = offsets.get(&base) {
                let from = offset + (extent.start - base);
                live.add(from.0, (from + extent.len).min(total).0);
            }
        }
        Self {
            cell_size,
            cells: live.shares(),
            most_cells,
            regions,
        }
    }

    pub fn cell_of(&self, mem: &Sandbox, at: Address) -> Option<usize> {
        let base = mem.base_of(at);
        let region = self.regions.iter().find(|region| region.base == base)?;
        let offset = Size(region.offset.0.saturating_add((at - base).0));
        Some((offset / self.cell_size) as usize)
    }

    /// The first byte of a cell.
    pub fn address_of(&self, cell: usize) -> Address {
        let offset = self.cell_size * cell as u64;
        let started = self.regions.partition_point(|it| it.offset <= offset);
        let region = &self.regions[started - 1];
        region.base + (offset - region.offset)
    }
}

/// Counts the live bytes in each cell of the line.
struct LiveBytes {
    cell_size: u64,
    counts: Vec<u64>,
    last_cell: u64,
}

impl LiveBytes {
    fn new(total: Size, Size(cell_size): Size) -> Self {
        Self {
            cell_size,
            counts: vec![0; total.0.div_ceil(cell_size) as usize],
            last_cell: 0,
        }
    }

    fn add(&mut self, mut from: u64, end: u64) {
        while from < end {
            let cell = self.cell_at(from);
            let stop = end.min((cell + 1) * self.cell_size);
            self.counts[cell as usize] += stop - from;
            from = stop;
        }
    }

    /// One allocation and the next mostly share a cell, which spares a division.
    fn cell_at(&mut self, offset: u64) -> u64 {
        let start = self.last_cell * self.cell_size;
        if !(start..start + self.cell_size).contains(&offset) {
            self.last_cell = offset / self.cell_size;
        }
        self.last_cell
    }

    fn shares(&self) -> Vec<f32> {
        let share = |&bytes: &u64| (bytes as f32 / self.cell_size as f32).min(1.0);
        self.counts.iter().map(share).collect()
    }
}
