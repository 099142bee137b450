//! The name and options of `general`.

use super::algorithm::{Fit, GeneralHeap, LINKS};
use crate::allocators::layout::FieldDef;
use crate::allocators::option_def::WordOption;
use crate::allocators::{BuiltIn, Demand, Design, OptionDef, Options, Setting, SpecError};
use crate::memory::Naming;

const USUAL_REGION: u64 = 65536;
/// Tags take room, so a region that fits the screen is larger than other designs'.
const SMALL_REGION: u64 = 512;

const FIT: WordOption<Fit> = WordOption::new(
    "fit",
    &["first", "best", "worst"],
    &[Fit::First, Fit::Best, Fit::Worst],
);
const REGION: OptionDef = OptionDef::range("region", USUAL_REGION, 64..=1 << 32);

pub const DESIGN: Design = Design {
    name: "general",
    summary: "A general-purpose heap. It searches a free list, splits what it finds, and \
              coalesces neighbours by their boundary tags.",
    regions: Naming {
        noun: "region",
        letter: 'H',
        has_header: true,
    },
    options: &[FIT.def, REGION],
    free_fields: &[
        FieldDef::pointer("next", LINKS.next),
        FieldDef::pointer("prev", LINKS.prev),
    ],
    recycles: true,
    scoped: false,
    settings_for,
};

impl BuiltIn for GeneralHeap {
    const DESIGN: &'static Design = &DESIGN;

    fn configure(options: &mut Options) -> Result<Self, SpecError> {
        Ok(Self::new(options.meaning(FIT), options.size(REGION)))
    }
}

fn settings_for(demand: &Demand) -> Vec<Setting> {
    vec![REGION.set_to(demand.region_size(USUAL_REGION).max(SMALL_REGION))]
}
