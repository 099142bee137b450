//! The name and options of `ring`.

use super::algorithm::{CELL, IndexRing};
use crate::allocators::{
    BuiltIn, Demand, Design, OptionDef, Options, Setting, Shortcut, SpecError, UNIT,
};
use crate::memory::{AddressSpace, Naming, Size};

const MOST_NODES: u64 = 1 << 22;
/// Every cell is written at the start, so the real memory that this touches is limited.
const MOST_TOUCHED: u64 = 1 << 30;
/// What writing one cell is taken to touch, however far apart the cells lie.
const MOST_TOUCHED_PER_NODE: u64 = 1024;
/// A ring that fits the screen.
const SMALL_COUNT: u64 = 12;
/// Room for a node's cell and padding.
const NODE_OVERHEAD: Size = Size(16);

/// The number of nodes.
pub const COUNT: OptionDef = OptionDef::range("count", 300, 1..=MOST_NODES);
pub const ALIGN: OptionDef = OptionDef::align(&[4, 8, 16]);

pub const DESIGN: Design = Design {
    name: "ring",
    summary: "One array of nodes. Their index cells form a circular queue of free node numbers, \
              so reuse is first in, first out.",
    regions: Naming {
        noun: "cache",
        letter: 'R',
        has_header: false,
    },
    options: &[UNIT, COUNT, ALIGN],
    free_fields: &[],
    recycles: true,
    scoped: false,
    settings_for,
};

impl Shortcut for IndexRing {}

impl BuiltIn for IndexRing {
    const DESIGN: &'static Design = &DESIGN;

    fn configure(options: &mut Options) -> Result<Self, SpecError> {
        let payload = options.size(UNIT).align_up(CELL);
        let stride = (payload + CELL).align_up(options.size(ALIGN));
        let most = most_nodes(stride);
        let why = || format!("with {}-byte nodes the largest is {most}", stride.0);
        let total = options.keep_within(COUNT, 1..=most, why)?;
        Ok(Self::new(payload, stride, total as u32))
    }
}

fn settings_for(demand: &Demand) -> Vec<Setting> {
    let most = most_nodes(demand.unit + NODE_OVERHEAD);
    vec![COUNT.set_to(demand.units.max(SMALL_COUNT).min(most))]
}

fn most_nodes(stride: Size) -> u64 {
    (MOST_TOUCHED / stride.0.min(MOST_TOUCHED_PER_NODE))
        .min(AddressSpace::LARGEST_REGION / stride)
        .min(MOST_NODES)
}
