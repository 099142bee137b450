//! The name and options of `segregated`.

use super::algorithm::SegregatedHeap;
use super::classes::{Classes, MOST_CLASSES};
use crate::allocators::tagged::decode::FREE_FIELDS;
use crate::allocators::tagged::{REGION, region_size_for, region_to_suit};
use crate::allocators::{
    BuiltIn, Demand, Design, OptionDef, Options, Setting, Shortcut, SpecError,
};
use crate::memory::{Address, Naming};

const USUAL_CLASSES: u64 = 12;
const CLASSES: OptionDef = OptionDef::range("classes", USUAL_CLASSES, 1..=MOST_CLASSES as u64);

pub const DESIGN: Design = Design {
    name: "segregated",
    summary: "A heap with a free list for each class of sizes, so that a search passes few blocks.",
    regions: Naming {
        noun: "region",
        letter: 'H',
        has_header: true,
    },
    options: &[CLASSES, REGION],
    free_fields: FREE_FIELDS,
    recycles: true,
    scoped: false,
    settings_for,
};

impl BuiltIn for SegregatedHeap {
    const DESIGN: &'static Design = &DESIGN;

    fn configure(options: &mut Options) -> Result<Self, SpecError> {
        Ok(Self {
            heads: [Address::NULL; MOST_CLASSES],
            classes: Classes(options.number(CLASSES) as usize),
            region_size: region_size_for(options.size(REGION)),
        })
    }
}

impl Shortcut for SegregatedHeap {}

/// The last class is that of a whole region.
fn settings_for(demand: &Demand) -> Vec<Setting> {
    let region = region_to_suit(demand);
    let last = Classes(MOST_CLASSES).of(region);
    vec![CLASSES.set_to(last as u64 + 1), REGION.set_to(region.0)]
}
