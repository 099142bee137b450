//! The name and options of `arena`.

use super::algorithm::ScopedContexts;
use super::context::{PREVIOUS, SIZE_IN_BYTES};
use super::sizes::Sizes;
use crate::allocators::layout::FieldDef;
use crate::allocators::option_def::WordOption;
use crate::allocators::{
    BuiltIn, Demand, Design, OptionDef, Options, Setting, Shortcut, SpecError,
};
use crate::memory::{Naming, Size};

const USUAL_BUFFER: u64 = 1 << 20;

const INITIAL: OptionDef = OptionDef::range("initial", USUAL_BUFFER, 1..=1 << 32);
const SIZES: WordOption<Sizes> = WordOption::new(
    "sizes",
    &["classes", "exact"],
    &[Sizes::Classes, Sizes::Exact],
)
.unspoken();

pub const DESIGN: Design = Design {
    name: "arena",
    summary: "Each scope borrows a context that bumps, rewinds, and keeps a free list per size. \
              Returned contexts stay warm.",
    regions: Naming {
        noun: "buffer",
        letter: 'A',
        has_header: false,
    },
    options: &[INITIAL, SIZES.def],
    free_fields: &[
        FieldDef::pointer("Previous", PREVIOUS),
        FieldDef::number("SizeInBytes", SIZE_IN_BYTES, 4),
    ],
    recycles: true,
    scoped: true,
    settings_for,
};

/// The settings of an arena with exact sizes.
pub fn exact_settings(initial: Size) -> [Setting; 2] {
    [
        INITIAL.set_to(initial.0),
        SIZES.def.set_to(Sizes::Exact as u64),
    ]
}

impl Shortcut for ScopedContexts {}

impl BuiltIn for ScopedContexts {
    const DESIGN: &'static Design = &DESIGN;

    fn configure(options: &mut Options) -> Result<Self, SpecError> {
        Ok(Self::new(options.size(INITIAL), options.meaning(SIZES)))
    }
}

fn settings_for(demand: &Demand) -> Vec<Setting> {
    vec![INITIAL.set_to(demand.region_size(USUAL_BUFFER))]
}
