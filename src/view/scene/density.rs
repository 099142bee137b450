//! How full each part of the whole pool is.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Scene;
use crate::memory::{Address, Size};

/// The regions end to end in the order drawn, cut into cells of equal size.
pub struct Density {
    pub cell_size: Size,
    /// The share of each cell that is live.
    pub cells: Vec<f32>,
    most_cells: usize,
    /// Where each region starts in that line.
    starts: Vec<u64>,
}

impl Density {
    pub fn cell_of(&self, scene: &Scene, at: Address) -> Option<usize> {
        let index = scene.region_index(at)?;
        Some(
            (self.starts[index].saturating_add((at - scene.regions[index].0.start).0)
                / self.cell_size.0) as usize,
        )
    }

    /// The first byte of a cell.
    pub fn address_of(&self, scene: &Scene, cell: usize) -> Address {
        let offset = self.cell_size.0 * cell as u64;
        let index = self.starts.partition_point(|&start| start <= offset) - 1;
        scene.regions[index].0.start + Size(offset - self.starts[index])
    }
}

impl Scene {
    pub fn density(&self, most_cells: usize) -> Rc<Density> {
        let mut cached = self.density.borrow_mut();
        cached.take_if(|density| density.most_cells != most_cells);
        cached
            .get_or_insert_with(|| Rc::new(self.measure(most_cells)))
            .clone()
    }

    fn measure(&self, most_cells: usize) -> Density {
        let mut total = 0;
        let place = |len: Size| {
            total += len.0;
            total - len.0
        };
        let starts: Vec<u64> = self
            .regions
            .iter()
            .map(|(region, _)| region.len)
            .map(place)
            .collect();
        let bases = self.regions.iter().map(|(region, _)| region.start);
        let start_by_base: FxHashMap<Address, u64> = bases.zip(starts.iter().copied()).collect();
        let cell = total.div_ceil(most_cells.max(1) as u64).max(4);
        let mut live = vec![0_u64; total.div_ceil(cell) as usize];
        // Neighbours in the index mostly share a cell, which spares a division.
        let mut index = 0;
        for extent in self.index.live_extents().flatten() {
            let base = self.mem().base_of(extent.start);
            let Some(&start) = start_by_base.get(&base) else {
                continue;
            };
            let mut from = start + (extent.start - base).0;
            let end = (from + extent.len.0).min(total);
            while from < end {
                if from.wrapping_sub(index * cell) >= cell {
                    index = from / cell;
                }
                let stop = end.min((index + 1) * cell);
                live[index as usize] += stop - from;
                from = stop;
            }
        }
        let cells = live
            .into_iter()
            .map(|bytes| (bytes as f32 / cell as f32).min(1.0))
            .collect();
        Density {
            cell_size: Size(cell),
            cells,
            most_cells,
            starts,
        }
    }
}
