//! How full each part of the whole pool is, and what keeps it from going back to the system.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use crate::engine::{AddressIndex, Allocation, Machine};
use crate::memory::{Address, Extent, Size};
use crate::session::SiteId;

const SMALLEST_CELL: Size = Size(4);
/// With fewer cells than this for each region, there is no room to mark where each starts.
const CELLS_PER_MARKED_REGION: usize = 3;
const MOST_CLASSES: usize = 5;
const AGES: u32 = 5;
/// A region that is no fuller than this is held for very little.
pub const PINNED_BELOW: f64 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tint {
    Fullness,
    Size,
    Age,
    Site,
}

impl Tint {
    pub const ALL: [(&str, Self); 4] = [
        ("fullness", Self::Fullness),
        ("size", Self::Size),
        ("age", Self::Age),
        ("site", Self::Site),
    ];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Class {
    Size(Size),
    /// Born from the one position to the other.
    Born(u32, u32),
    Site(Option<SiteId>),
    Others,
}

#[derive(Clone, Copy, Default)]
pub struct MapCell {
    pub start: Address,
    len: Size,
    live: Size,
    /// It holds no bytes, and only marks the start of a region.
    pub is_mark: bool,
    /// When its oldest object was born, and that one's index among the classes.
    pub oldest: Option<(u32, usize)>,
}

impl MapCell {
    pub fn share(&self) -> f64 {
        self.live.share_of(self.len).min(1.0)
    }
}

#[derive(Clone, Copy)]
struct Placed {
    first_cell: usize,
    /// Where a cell has several regions, each lies wholly in one.
    is_cut: bool,
    live: Size,
    len: Size,
}

/// The regions in the order drawn. No cell has part of one region and part of another.
pub struct Density {
    pub cell_size: Size,
    pub cells: Vec<MapCell>,
    /// With how many live objects each has.
    pub classes: Vec<(Class, u64)>,
    /// How many regions are nearly empty but not quite, what they take, and what is live in them.
    pub pinned: (u64, Size, Size),
    /// What it was measured for.
    pub(super) request: (usize, Tint),
    regions: FxHashMap<Address, Placed>,
}

impl Density {
    pub(super) fn measure(
        machine: &Machine,
        index: &AddressIndex,
        regions: &[Extent],
        request: (usize, Tint),
    ) -> Self {
        let mut density = Self::lay_out(regions, request);
        for extent in index.live_extents().flatten() {
            density.add_live(machine.mem().base_of(extent.start), *extent);
        }
        for region in density.regions.values() {
            if region.live > Size::ZERO && region.live.share_of(region.len) < PINNED_BELOW {
                let (count, len, live) = density.pinned;
                density.pinned = (count + 1, len + region.len, live + region.live);
            }
        }
        if request.1 != Tint::Fullness {
            density.classify(machine);
        }
        density
    }

    fn lay_out(regions: &[Extent], request: (usize, Tint)) -> Self {
        let (most_cells, count) = (request.0.max(1), regions.len());
        let total: Size = regions.iter().map(|region| region.len).sum();
        let has_marks = count > 1 && count * CELLS_PER_MARKED_REGION <= most_cells;
        // Each region may need a cell for its mark, and another for its remainder.
        let spare = most_cells.saturating_sub(count * (1 + usize::from(has_marks)));
        let cell_size = Size(total.0.div_ceil(spare.max(1) as u64)).max(SMALLEST_CELL);
        let per_cell = count.div_ceil(most_cells);
        let mut density = Self {
            cell_size,
            cells: Vec::new(),
            classes: Vec::new(),
            pinned: Default::default(),
            request,
            regions: FxHashMap::default(),
        };
        for (number, region) in regions.iter().enumerate() {
            let (start, cells) = (region.start, &mut density.cells);
            if has_marks {
                cells.push(MapCell {
                    start,
                    is_mark: true,
                    ..MapCell::default()
                });
            }
            let is_cut = spare > 0;
            if is_cut {
                for cut in 0..region.len.0.div_ceil(cell_size.0) {
                    let Extent { start, len } =
                        (start + cell_size * cut).extent(cell_size).clip(*region);
                    cells.push(MapCell {
                        start,
                        len,
                        ..MapCell::default()
                    });
                }
            } else if let Some(shared) = cells.last_mut().filter(|_| number % per_cell > 0) {
                shared.len += region.len;
            } else {
                cells.push(MapCell {
                    start,
                    len: region.len,
                    ..MapCell::default()
                });
            }
            let own_cells = if is_cut {
                region.len.0.div_ceil(cell_size.0) as usize
            } else {
                1
            };
            let placed = Placed {
                first_cell: cells.len() - own_cells,
                is_cut,
                live: Size::ZERO,
                len: region.len,
            };
            density.regions.insert(start, placed);
        }
        let largest = density.cells.iter().map(|cell| cell.len).max();
        density.cell_size = largest.filter(|_| spare == 0).unwrap_or(cell_size);
        density
    }

    /// `base` is the start of the region that `at` is in.
    pub fn cell_of(&self, base: Address, at: Address) -> Option<usize> {
        let region = self.regions.get(&base)?;
        let offset = (at - base).min(region.len - Size(1));
        Some(
            region.first_cell
                + if region.is_cut {
                    (offset / self.cell_size) as usize
                } else {
                    0
                },
        )
    }

    fn add_live(&mut self, base: Address, extent: Extent) {
        let Some(region) = self.regions.get_mut(&base) else {
            return;
        };
        region.live += extent.len;
        if !region.is_cut {
            self.cells[region.first_cell].live += extent.len;
            return;
        }
        let first = region.first_cell + ((extent.start - base) / self.cell_size) as usize;
        let mut rest = extent.clip(base.extent(region.len)).len;
        for cell in self.cells.iter_mut().skip(first) {
            let inside = cell.start.extent(cell.len).clip(extent).len.min(rest);
            cell.live += inside;
            rest -= inside;
            if rest == Size::ZERO {
                break;
            }
        }
    }

    /// The commonest few classes are told apart, and a cell has that of its oldest object.
    fn classify(&mut self, machine: &Machine) {
        let (tint, span) = (self.request.1, machine.position().div_ceil(AGES).max(1));
        let class_of = |record: &Allocation| match tint {
            Tint::Fullness | Tint::Size => Class::Size(record.size),
            Tint::Site => Class::Site(record.site),
            Tint::Age => {
                let first = record.born.op.saturating_sub(1) / span * span;
                Class::Born(
                    first + 1,
                    first.saturating_add(span).min(machine.position()),
                )
            }
        };
        let mut counts = FxHashMap::<Class, u64>::default();
        for record in machine.live().filter(Allocation::is_pooled) {
            *counts.entry(class_of(&record)).or_default() += 1;
        }
        self.classes = counts.into_iter().collect();
        self.classes
            .sort_by_key(|&(class, count)| (Reverse(count * u64::from(tint != Tint::Age)), class));
        if self.classes.len() > MOST_CLASSES + 1 {
            let others = self
                .classes
                .drain(MOST_CLASSES..)
                .map(|(_, count)| count)
                .sum();
            self.classes.push((Class::Others, others));
        }
        for record in machine.live() {
            let (class, base) = (class_of(&record), machine.mem().base_of(record.address));
            let number = self
                .classes
                .iter()
                .position(|(known, _)| [class, Class::Others].contains(known));
            let ends =
                [record.address, record.extent().end() - Size(1)].map(|at| self.cell_of(base, at));
            if let (Some(number), [Some(first), Some(last)]) = (number, ends) {
                for cell in &mut self.cells[first..=last] {
                    let own = (record.born.op, number);
                    cell.oldest = Some(cell.oldest.map_or(own, |other| other.min(own)));
                }
            }
        }
    }
}
