//! The name and options of `freelist`.

use super::algorithm::{FreeList, LINK};
use crate::allocators::layout::FieldDef;
use crate::allocators::option_def::ANY_ALIGN;
use crate::allocators::{
    BuiltIn, Demand, Design, OptionDef, Options, Setting, Shortcut, SpecError, UNIT,
};
use crate::memory::{Naming, Size};

const USUAL_PAGE: u64 = 65536;
/// A new page is chained whole, which must not take long.
const LARGEST_PAGE: u64 = 1 << 28;
/// However large the unit, a suited page holds this many. It also fits the screen.
const FEWEST_UNITS: u64 = 8;
/// About how many pages a large workload is spread over, until they reach the usual size.
const PAGES_PER_DEMAND: u64 = 8;

pub const PAGE: OptionDef = OptionDef::range("page", USUAL_PAGE, 1..=LARGEST_PAGE);
pub const ALIGN: OptionDef = ANY_ALIGN;

pub const DESIGN: Design = Design {
    name: "freelist",
    summary: "Pages without headers, and one chain of pointers through all their free units. \
              Alloc pops, free pushes.",
    regions: Naming {
        noun: "page",
        letter: 'P',
        has_header: false,
    },
    options: &[UNIT, PAGE, ALIGN],
    free_fields: &[FieldDef::pointer("next", Size(0))],
    recycles: true,
    scoped: false,
    settings_for,
};

impl Shortcut for FreeList {}

impl BuiltIn for FreeList {
    const DESIGN: &'static Design = &DESIGN;

    fn configure(options: &mut Options) -> Result<Self, SpecError> {
        let page = options.size(PAGE);
        let list = Self::new(options.size(UNIT), options.size(ALIGN), page);
        if list.unit > page {
            let unit = list.unit.0;
            let why =
                format!("a unit of {unit} bytes is larger than its page; use page={unit} or more");
            return Err(options.refuse(PAGE, why));
        }
        Ok(list)
    }
}

fn settings_for(demand: &Demand) -> Vec<Setting> {
    let unit = demand.unit.align_up(LINK).0;
    let mut units = FEWEST_UNITS;
    if !demand.has_few_units() {
        let wanted = (demand.units / PAGES_PER_DEMAND).next_power_of_two();
        units = units.max(wanted.min(USUAL_PAGE / unit));
    }
    vec![PAGE.set_to((unit * units).min(LARGEST_PAGE))]
}
