//! `fixed`: the classic MemoryPool with linked MemoryBlocks.

mod algorithm;
mod decode;
mod steps;

use super::layout::FieldDef;
use super::{Demand, Design, OptionDef, Options, SpecError};
use crate::memory::{Address, Naming, Size};

// A block's header, and the start of its units.
const N_SIZE: Size = Size(0);
const N_FREE: Size = Size(2);
const N_FIRST: Size = Size(4);
const P_NEXT: Size = Size(8);
const A_DATA: Size = Size(16);
/// `sizeof(MemoryBlock)`, which counts the first data byte and so leaves 8 unused at the end.
const BLOCK_STRUCT: Size = Size(24);
const LARGEST_N_SIZE: Size = Size(u16::MAX as u64);

const DESIGN: Design = Design {
    name: "fixed",
    summary: "Blocks of equal units on a linked list. Each block chains its free units through their own first two bytes.",
    regions: Naming {
        noun: "block",
        letter: 'B',
        has_header: true,
    },
    options: &[
        OptionDef::UNIT,
        OptionDef::range("init", 1024, 1..=u32::MAX as u64),
        OptionDef::range("grow", 256, 0..=u32::MAX as u64),
        OptionDef::align(&[2, 4, 8, 16]),
    ],
    free_fields: &[FieldDef::number("link", Size(0), 2)],
    recycles: true,
    scoped: false,
    suit,
};

#[derive(Clone, Debug)]
pub struct MemoryPool {
    /// `pBlock`, the head of the block list.
    head: Address,
    unit: Size,
    /// 2^32 / unit, rounded up: multiplying by it divides any 16-bit offset exactly.
    reciprocal: u64,
    init: u16,
    grow: u16,
}

fn round_unit(unit: Size, align: Size) -> Size {
    match unit.0 {
        ..=2 => Size(2),
        3..=4 => Size(4),
        _ => unit.align_up(align),
    }
}

fn suit(demand: &Demand) -> Vec<(&'static str, u64)> {
    let most = (LARGEST_N_SIZE / round_unit(demand.unit, Size(8))).max(1);
    let (init, grow) = if demand.few_units() {
        (8, 4)
    } else {
        (demand.units / 4, demand.units / 8)
    };
    vec![
        ("init", init.next_power_of_two().min(most)),
        ("grow", grow.next_power_of_two().min(most)),
    ]
}

impl MemoryPool {
    fn from_options(options: &mut Options) -> Result<Self, SpecError> {
        let align = options.size("align");
        let unit = round_unit(options.size("unit"), align);
        let most = LARGEST_N_SIZE / unit;
        if most == 0 {
            let largest = LARGEST_N_SIZE / align * align.0;
            return Err(options.refuse(
                "unit",
                format!("nSize has 16 bits, so the largest unit is {largest}"),
            ));
        }
        let why = || {
            format!(
                "nSize has 16 bits, so with {}-byte units the largest is {most}",
                unit.0
            )
        };
        let init = options.fit("init", 1..=most, why)? as u16;
        let grow = options.fit("grow", 0..=most, why)? as u16;
        Ok(Self {
            head: Address::NULL,
            unit,
            reciprocal: (1_u64 << 32).div_ceil(unit.0),
            init,
            grow,
        })
    }

    #[inline]
    fn unit_address(&self, block: Address, number: impl Into<u64>) -> Address {
        block + A_DATA + self.unit * number.into()
    }

    #[inline]
    fn unit_number(&self, block: Address, at: Address) -> u16 {
        (((at - (block + A_DATA)).0 * self.reciprocal) >> 32) as u16
    }
}
