//! What an allocator says about itself.

use super::demand::Demand;
use super::layout::{FieldDef, Traits};
use super::option_def::{OptionDef, Setting, UNIT};
use crate::memory::Naming;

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
    /// Settings that suit a workload, and that fit the screen when the workload is small.
    pub settings_for: fn(&Demand) -> Vec<Setting>,
}

impl Design {
    pub fn traits(&self) -> Traits {
        Traits {
            regions: self.regions,
            free_fields: self.free_fields,
            recycles: self.recycles,
            has_unit: self.has_unit(),
            is_inferred: false,
        }
    }

    pub fn has_unit(&self) -> bool {
        self.options.contains(&UNIT)
    }
}

/// Designs are constants, which have no one address, and the registry has one of each name.
impl PartialEq for Design {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}
