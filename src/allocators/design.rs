//! What an allocator says about itself.

use super::OptionDef;
use super::layout::{FieldDef, Traits};
use crate::memory::{Naming, Size};

/// What is known about an allocator before one is built.
#[derive(Debug)]
pub struct Design {
    pub name: &'static str,
    /// The idea, in a sentence.
    pub summary: &'static str,
    pub regions: Naming,
    pub options: &'static [OptionDef],
    /// The fields that it keeps inside a free block.
    pub free_fields: &'static [FieldDef],
    /// Whether a freed block can be handed out again.
    pub recycles: bool,
    /// Whether it ends a scope by itself, without a free for each block.
    pub scoped: bool,
    /// Options that suit a workload, and that fit the screen when the workload is small.
    pub suit: fn(&Demand) -> Vec<(&'static str, u64)>,
}

impl Design {
    pub fn traits(&self) -> Traits {
        Traits {
            regions: self.regions,
            free_fields: self.free_fields,
            recycles: self.recycles,
            has_unit: self.has_unit(),
        }
    }

    pub fn has_unit(&self) -> bool {
        self.options.iter().any(|option| option.name == "unit")
    }
}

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
    pub(super) fn few_units(&self) -> bool {
        self.units <= 64
    }

    /// A region size for requests of any size: small while the workload is, and at most `usual`.
    pub(super) fn region(&self, usual: u64) -> u64 {
        (self.bytes.0 / 4)
            .min(usual)
            .next_power_of_two()
            .clamp(256, usual)
    }
}
