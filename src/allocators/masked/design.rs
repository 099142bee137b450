//! The name and options of `masked`.

use super::algorithm::{HEADER, LINK, MaskedPool};
use crate::allocators::layout::FieldDef;
use crate::allocators::option_def::ANY_ALIGN;
use crate::allocators::{
    BuiltIn, Demand, Design, OptionDef, Options, Setting, Shortcut, SpecError, UNIT,
};
use crate::memory::{Naming, Size};

const USUAL_BLOCK: u64 = 65536;
const LARGEST_BLOCK: u64 = 1 << 34;
/// However large the unit, a suited block holds this many.
const FEWEST_UNITS: u64 = 6;
/// A block of the library's pools is at least this many times as large as its unit.
const FEWEST_SLOTS: u64 = 4;
/// About how many blocks a large workload is spread over, until they reach the usual size.
const BLOCKS_PER_DEMAND: u64 = 16;

pub const BLOCK: OptionDef = OptionDef::range("block", USUAL_BLOCK, 64..=LARGEST_BLOCK);
pub const ALIGN: OptionDef = ANY_ALIGN.unspoken();

pub const DESIGN: Design = Design {
    name: "masked",
    summary: "The fixed pool, repaired. A mask finds a unit's block and only blocks with room \
              are listed, so nothing is searched.",
    regions: Naming {
        noun: "block",
        letter: 'B',
        has_header: true,
    },
    options: &[UNIT, BLOCK, ALIGN],
    free_fields: &[FieldDef::pointer("next", Size(0))],
    recycles: true,
    scoped: false,
    settings_for,
};

impl Shortcut for MaskedPool {}

impl BuiltIn for MaskedPool {
    const DESIGN: &'static Design = &DESIGN;

    fn configure(options: &mut Options) -> Result<Self, SpecError> {
        let (unit, first) = unit_and_first(options.size(UNIT), options.size(ALIGN));
        let least = (first + unit).0.next_power_of_two();
        let bytes = unit.0;
        let why =
            || format!("a header and a unit of {bytes} bytes need a block of {least} or more");
        let block = options.keep_within(BLOCK, least..=LARGEST_BLOCK, why)?;
        if !block.is_power_of_two() {
            let next = block.next_power_of_two();
            let why = format!("a mask needs a power of two, such as {next}");
            return Err(options.refuse(BLOCK, why));
        }
        Ok(Self::new(unit, Size(block), first))
    }
}

fn settings_for(demand: &Demand) -> Vec<Setting> {
    let unit = demand.unit.align_up(LINK);
    let mut block = block_for(unit, FEWEST_UNITS);
    if !demand.has_few_units() {
        let wanted = block_for(unit, demand.units / BLOCKS_PER_DEMAND);
        block = block.max(wanted.min(USUAL_BLOCK));
    }
    vec![BLOCK.set_to(block)]
}

/// The size of a unit, and the offset of the first.
fn unit_and_first(size: Size, align: Size) -> (Size, Size) {
    (size.max(LINK).align_up(align), HEADER.align_up(align))
}

/// The smallest block that holds a header and so many units.
fn block_for(unit: Size, units: u64) -> u64 {
    (HEADER + unit * units).0.next_power_of_two()
}

/// A pool whose blocks hold several units of `size` bytes, each aligned to `align`.
pub fn for_layout(size: Size, align: Size) -> MaskedPool {
    let (unit, first) = unit_and_first(size, align);
    // No type is near 2^61 bytes, and a block that the system cannot grant is refused like any
    // other.
    let block = (unit.0 * FEWEST_SLOTS).next_power_of_two().max(USUAL_BLOCK);
    MaskedPool::new(unit, Size(block), first)
}
