//! The name and options of `buddy`.

use super::algorithm::{BuddySystem, HIGHEST_ORDER, LINKS};
use super::table::{Order, Shape};
use crate::allocators::layout::FieldDef;
use crate::allocators::{
    BuiltIn, Demand, Design, OptionDef, Options, Setting, Shortcut, SpecError,
};
use crate::memory::Naming;

const USUAL_REGION: u64 = 1 << 20;
/// Its tree has five levels, which fit a small screen.
const SMALL_REGION: u64 = 512;
/// Two links.
const SMALLEST_BLOCK: u64 = 16;
const LARGEST_BLOCK: u64 = 1 << HIGHEST_ORDER;

const REGION: OptionDef = OptionDef::range("region", USUAL_REGION, SMALLEST_BLOCK..=LARGEST_BLOCK);
const MIN: OptionDef = OptionDef::range("min", 32, SMALLEST_BLOCK..=LARGEST_BLOCK);

pub const DESIGN: Design = Design {
    name: "buddy",
    summary: "A heap of powers of two. It halves blocks, and merges each only with its other half.",
    regions: Naming {
        noun: "region",
        letter: 'T',
        has_header: false,
    },
    options: &[REGION, MIN],
    free_fields: &[
        FieldDef::pointer("next", LINKS.next),
        FieldDef::pointer("prev", LINKS.prev),
    ],
    recycles: true,
    scoped: false,
    settings_for,
};

impl BuiltIn for BuddySystem {
    const DESIGN: &'static Design = &DESIGN;

    fn configure(options: &mut Options) -> Result<Self, SpecError> {
        let highest = order_of(options, REGION)?;
        let region = highest.size();
        options.keep_within(MIN, SMALLEST_BLOCK..=region.0, || {
            format!("no block is larger than the region, {region}")
        })?;
        let lowest = order_of(options, MIN)?;
        Ok(Self::new(Shape { lowest, highest }))
    }
}

impl Shortcut for BuddySystem {}

fn order_of(options: &Options, option: OptionDef) -> Result<Order, SpecError> {
    let order = Order::holding(options.size(option));
    if order.size() != options.size(option) {
        let why = format!("it must be a power of two, such as {}", order.size().0);
        return Err(options.refuse(option, why));
    }
    Ok(order)
}

/// A region that holds the peak also holds the largest request.
fn settings_for(demand: &Demand) -> Vec<Setting> {
    let region = demand.bytes.0.clamp(SMALL_REGION, USUAL_REGION);
    vec![REGION.set_to(region.next_power_of_two())]
}
