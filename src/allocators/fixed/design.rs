//! The name and options of `fixed`.

use super::algorithm::MemoryPool;
use crate::allocators::layout::FieldDef;
use crate::allocators::{BuiltIn, Demand, Design, OptionDef, Options, Setting, SpecError, UNIT};
use crate::memory::{Naming, Size};

/// The units of the first block.
pub const INIT: OptionDef = OptionDef::range("init", 1024, 1..=u32::MAX as u64);
/// The units of each later block.
pub const GROW: OptionDef = OptionDef::range("grow", 256, 0..=u32::MAX as u64);
pub const ALIGN: OptionDef = OptionDef::align(&[2, 4, 8, 16]);

const LARGEST_N_SIZE: Size = Size(u16::MAX as u64);

// Blocks that fit the screen.
const SMALL_INIT: u64 = 8;
const SMALL_GROW: u64 = 4;
// How many blocks of each size a large workload would fill.
const INITS_PER_DEMAND: u64 = 4;
const GROWS_PER_DEMAND: u64 = 8;

pub const DESIGN: Design = Design {
    name: "fixed",
    summary: "Blocks of equal units on a linked list. Each block chains its free units through \
              their own first two bytes.",
    regions: Naming {
        noun: "block",
        letter: 'B',
        has_header: true,
    },
    options: &[UNIT, INIT, GROW, ALIGN],
    free_fields: &[FieldDef::number("link", Size(0), 2)],
    recycles: true,
    scoped: false,
    settings_for,
};

impl BuiltIn for MemoryPool {
    const DESIGN: &'static Design = &DESIGN;

    fn configure(options: &mut Options) -> Result<Self, SpecError> {
        let align = options.size(ALIGN);
        let unit = round_unit(options.size(UNIT), align);
        let most = LARGEST_N_SIZE / unit;
        if most == 0 {
            let largest = LARGEST_N_SIZE / align * align.0;
            let why = format!("nSize has 16 bits, so the largest unit is {largest}");
            return Err(options.refuse(UNIT, why));
        }
        let bytes = unit.0;
        let why = || format!("nSize has 16 bits, so with {bytes}-byte units the largest is {most}");
        let init = options.keep_within(INIT, 1..=most, why)?;
        let grow = options.keep_within(GROW, 0..=most, why)?;
        Ok(Self::new(unit, init as u16, grow as u16))
    }
}

fn settings_for(demand: &Demand) -> Vec<Setting> {
    let align = Options::defaults(&DESIGN).size(ALIGN);
    let most = (LARGEST_N_SIZE / round_unit(demand.unit, align)).max(1);
    let (init, grow) = if demand.has_few_units() {
        (SMALL_INIT, SMALL_GROW)
    } else {
        (
            demand.units / INITS_PER_DEMAND,
            demand.units / GROWS_PER_DEMAND,
        )
    };
    vec![
        INIT.set_to(init.next_power_of_two().min(most)),
        GROW.set_to(grow.next_power_of_two().min(most)),
    ]
}

/// A free unit must hold its 2-byte link. The smallest units are aligned only to their own size.
fn round_unit(unit: Size, align: Size) -> Size {
    match unit.0 {
        ..=2 => Size(2),
        3..=4 => Size(4),
        _ => unit.align_up(align),
    }
}
