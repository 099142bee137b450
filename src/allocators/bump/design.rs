//! The name and options of `bump`.

use super::algorithm::Bump;
use crate::allocators::{
    BuiltIn, Demand, Design, OptionDef, Options, Setting, Shortcut, SpecError,
};
use crate::memory::Naming;

const USUAL_PAGE: u64 = 65536;

const PAGE: OptionDef = OptionDef::range("page", USUAL_PAGE, 1..=1 << 32);
const ALIGN: OptionDef = OptionDef::align(&[1, 2, 4, 8, 16]);

pub const DESIGN: Design = Design {
    name: "bump",
    summary: "A pointer advances through a page. Dead objects keep their room, and everything \
              goes at once.",
    regions: Naming {
        noun: "page",
        letter: 'P',
        has_header: false,
    },
    options: &[PAGE, ALIGN],
    free_fields: &[],
    recycles: false,
    scoped: false,
    settings_for,
};

impl Shortcut for Bump {}

impl BuiltIn for Bump {
    const DESIGN: &'static Design = &DESIGN;

    fn configure(options: &mut Options) -> Result<Self, SpecError> {
        Ok(Self::new(options.size(PAGE), options.size(ALIGN)))
    }
}

fn settings_for(demand: &Demand) -> Vec<Setting> {
    vec![PAGE.set_to(demand.region_size(USUAL_PAGE))]
}
