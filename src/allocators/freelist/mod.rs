//! `freelist`: one chain of pointers through the free units of all pages.

mod algorithm;
mod decode;
mod steps;

use super::layout::FieldDef;
use super::{Demand, Design, OptionDef, Options, REGION_ALIGN, SpecError};
use crate::memory::{Address, Naming, Size};

const LINK: Size = Size(8);
/// A new page is chained whole, which must not take long.
const LARGEST_PAGE: u64 = 1 << 28;

const DESIGN: Design = Design {
    name: "freelist",
    summary: "Pages without headers, and one chain of pointers through all their free units. Alloc pops, free pushes.",
    regions: Naming {
        noun: "page",
        letter: 'P',
        has_header: false,
    },
    options: &[
        OptionDef::UNIT,
        OptionDef::range("page", 65536, 1..=LARGEST_PAGE),
        OptionDef::align(&[8, 16]),
    ],
    free_fields: &[FieldDef::pointer("next", Size(0))],
    recycles: true,
    scoped: false,
    suit,
};

#[derive(Clone, Debug)]
pub struct FreeList {
    head: Address,
    /// At least a link, and at most a page.
    unit: Size,
    page: Size,
    page_align: Size,
}

fn suit(demand: &Demand) -> Vec<(&'static str, u64)> {
    let unit = demand.unit.align_up(LINK).0;
    let units = if demand.few_units() {
        8
    } else {
        (demand.units / 8).next_power_of_two().min(65536 / unit)
    };
    vec![("page", (unit * units.max(8)).min(LARGEST_PAGE))]
}

impl FreeList {
    /// A list of units of `size` bytes, each aligned to `align`. A page grows to hold one if need be.
    pub fn new(size: Size, align: Size, page: Size) -> Self {
        let unit = size.max(LINK).align_up(align);
        Self {
            head: Address::NULL,
            unit,
            page: page.max(unit),
            page_align: align.max(REGION_ALIGN),
        }
    }

    fn from_options(options: &Options) -> Result<Self, SpecError> {
        let page = options.size("page");
        let list = Self::new(options.size("unit"), options.size("align"), page);
        if list.unit > page {
            let why = format!(
                "a unit of {} bytes is larger than its page; use page={0} or more",
                list.unit.0
            );
            return Err(options.refuse("page", why));
        }
        Ok(list)
    }

    fn units_per_page(&self) -> u64 {
        self.page / self.unit
    }
}
