//! The name and options of `general`.

use super::algorithm::{Fit, GeneralHeap};
use super::list::{FreeList, Linking};
use crate::allocators::option_def::WordOption;
use crate::allocators::tagged::decode::FREE_FIELDS;
use crate::allocators::tagged::{REGION, region_size_for, region_to_suit};
use crate::allocators::{BuiltIn, Demand, Design, Options, Setting, SpecError};
use crate::memory::{Address, Naming};

const FIT: WordOption<Fit> = WordOption::new(
    "fit",
    &["first", "best", "worst", "next"],
    &[Fit::First, Fit::Best, Fit::Worst, Fit::Next],
);
const IS_IMPLICIT: WordOption<bool> =
    WordOption::new("list", &["explicit", "implicit"], &[false, true]).unspoken();
const ORDER: WordOption<Linking> = WordOption::new(
    "order",
    &["lifo", "address"],
    &[Linking::Lifo, Linking::Sorted],
)
.unspoken();
const COALESCES: WordOption<bool> =
    WordOption::new("coalesce", &["on", "off"], &[true, false]).unspoken();

pub const DESIGN: Design = Design {
    name: "general",
    summary: "A general-purpose heap. It searches a free list, splits what it finds, and \
              coalesces neighbours by their boundary tags.",
    regions: Naming {
        noun: "region",
        letter: 'H',
        has_header: true,
    },
    options: &[FIT.def, REGION, IS_IMPLICIT.def, ORDER.def, COALESCES.def],
    free_fields: FREE_FIELDS,
    recycles: true,
    scoped: false,
    settings_for,
};

impl BuiltIn for GeneralHeap {
    const DESIGN: &'static Design = &DESIGN;

    fn configure(options: &mut Options) -> Result<Self, SpecError> {
        // An implicit list has no links to put in order.
        let linking = if options.meaning(IS_IMPLICIT) {
            Linking::Implicit
        } else {
            options.meaning(ORDER)
        };
        Ok(Self {
            list: FreeList::new(linking),
            fit: options.meaning(FIT),
            rover: Address::NULL,
            coalesces: options.meaning(COALESCES),
            region_size: region_size_for(options.size(REGION)),
        })
    }
}

fn settings_for(demand: &Demand) -> Vec<Setting> {
    vec![REGION.set_to(region_to_suit(demand).0)]
}
