//! What a workload needs, from which a design chooses its settings.

use crate::memory::Size;

/// This many units can be drawn one by one.
const FEW_UNITS: u64 = 64;
/// A small workload is spread over about this many regions, so that there is growth to watch.
const REGIONS_WANTED: u64 = 4;
const SMALLEST_REGION: u64 = 256;

/// The most that a workload needs at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Demand {
    pub unit: Size,
    /// Live objects no larger than the unit.
    pub units: u64,
    /// Live bytes of every size.
    pub bytes: Size,
}

impl Demand {
    pub fn idle(unit: Size) -> Self {
        Self {
            unit,
            units: 0,
            bytes: Size::ZERO,
        }
    }

    /// Whether an allocator with units can show this workload whole.
    pub(super) fn has_few_units(&self) -> bool {
        self.units <= FEW_UNITS
    }

    /// A region size for requests of any size: small while the workload is, and at most `usual`.
    pub(super) fn region_size(&self, usual: u64) -> u64 {
        (self.bytes.0 / REGIONS_WANTED)
            .min(usual)
            .next_power_of_two()
            .clamp(SMALLEST_REGION, usual)
    }
}
