//! `masked`: the fixed pool without its searches.
//!
//! Blocks are aligned to their size, so a mask finds a unit's block. Only blocks with room are on
//! the list, so the first one always serves. A unit joins a chain only when it is first freed.

mod algorithm;
mod decode;
mod steps;

use super::layout::FieldDef;
use super::linked::Links;
use super::{Demand, Design, OptionDef, Options, SpecError};
use crate::memory::{Address, Naming, Size};

// A block's header.
const CHAIN: Size = Size(0);
const USED: Size = Size(8);
const CARVED: Size = Size(12);
const LINKS: Links = Links {
    next: Size(16),
    prev: Size(24),
};
const HEADER: Size = Size(32);

const LINK: Size = Size(8);
const USUAL_BLOCK: u64 = 65536;
const LARGEST_BLOCK: u64 = 1 << 34;

const DESIGN: Design = Design {
    name: "masked",
    summary: "The fixed pool, repaired. A mask finds a unit's block and only blocks with room are listed, so nothing is searched.",
    regions: Naming {
        noun: "block",
        letter: 'B',
        has_header: true,
    },
    options: &[
        OptionDef::UNIT,
        OptionDef::range("block", USUAL_BLOCK, 64..=LARGEST_BLOCK),
    ],
    free_fields: &[FieldDef::pointer("next", Size(0))],
    recycles: true,
    scoped: false,
    suit,
};

#[derive(Clone, Debug)]
pub struct MaskedPool {
    /// The list of exactly those blocks that have a free unit.
    head: Address,
    unit: Size,
    /// A power of two.
    block: Size,
    /// Clears the bits of an offset within a block.
    mask: u64,
    /// The offset of unit 0.
    first: Size,
    /// Units in a block; at least 1.
    capacity: u32,
    /// How many counts lie strictly between 1 and `capacity`.
    ordinary_counts: u32,
}

fn suit(demand: &Demand) -> Vec<(&'static str, u64)> {
    let block = |units: u64| {
        (demand.unit.align_up(LINK) * units + HEADER)
            .0
            .next_power_of_two()
    };
    let wanted = if demand.few_units() {
        0
    } else {
        block(demand.units / 16).min(USUAL_BLOCK)
    };
    vec![("block", wanted.max(block(6)))]
}

impl MaskedPool {
    /// A pool whose blocks hold several units of `size` bytes, each aligned to `align`.
    pub fn for_layout(size: Size, align: Size) -> Self {
        let (unit, first) = (size.max(LINK).align_up(align), HEADER.align_up(align));
        // No type is near 2^61 bytes, and a block that the system cannot grant is refused like any other.
        Self::new(
            unit,
            Size((unit.0 * 4).next_power_of_two().max(USUAL_BLOCK)),
            first,
        )
    }

    fn new(unit: Size, block: Size, first: Size) -> Self {
        let capacity = ((block - first) / unit) as u32;
        Self {
            head: Address::NULL,
            unit,
            block,
            mask: !(block.0 - 1),
            first,
            capacity,
            ordinary_counts: capacity.saturating_sub(2),
        }
    }

    fn from_options(options: &mut Options) -> Result<Self, SpecError> {
        let unit = options.size("unit").align_up(LINK);
        let least = (HEADER + unit).0.next_power_of_two();
        let why = || {
            format!(
                "a header and a unit of {} bytes need a block of {least} or more",
                unit.0
            )
        };
        let block = options.fit("block", least..=LARGEST_BLOCK, why)?;
        if !block.is_power_of_two() {
            let why = format!(
                "a mask needs a power of two, such as {}",
                block.next_power_of_two()
            );
            return Err(options.refuse("block", why));
        }
        Ok(Self::new(unit, Size(block), HEADER))
    }
}
