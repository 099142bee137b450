//! `ring`: one array of nodes, whose index cells form a queue of free node numbers.

mod algorithm;
mod decode;
mod steps;

use super::{Demand, Design, OptionDef, Options, SpecError};
use crate::memory::{Address, AddressSpace, Naming, Size};

const CELL: Size = Size(4);
const MOST_NODES: u64 = 1 << 22;
/// Every cell is written at the start, so the real memory that this touches is limited.
const MOST_TOUCHED: u64 = 1 << 30;

const DESIGN: Design = Design {
    name: "ring",
    summary: "One array of nodes. Their index cells form a circular queue of free node numbers, so reuse is first in, first out.",
    regions: Naming {
        noun: "cache",
        letter: 'R',
        has_header: false,
    },
    options: &[
        OptionDef::UNIT,
        OptionDef::range("count", 300, 1..=MOST_NODES),
        OptionDef::align(&[4, 8, 16]),
    ],
    free_fields: &[],
    recycles: true,
    scoped: false,
    suit,
};

#[derive(Clone, Debug)]
pub struct IndexRing {
    /// `m_pCache`.
    cache: Address,
    payload: Size,
    stride: Size,
    /// `m_nTotal`.
    total: u32,
    /// `m_nFree`; never above `total`.
    free: u32,
    /// `m_nFirstFree`; always below `total`.
    first_free: u32,
}

fn most_nodes(stride: Size) -> u64 {
    (MOST_TOUCHED / stride.0.min(1024))
        .min(AddressSpace::LARGEST_REGION / stride)
        .min(MOST_NODES)
}

fn suit(demand: &Demand) -> Vec<(&'static str, u64)> {
    vec![(
        "count",
        demand.units.max(12).min(most_nodes(demand.unit + Size(16))),
    )]
}

impl IndexRing {
    fn from_options(options: &mut Options) -> Result<Self, SpecError> {
        let payload = options.size("unit").align_up(CELL);
        let stride = (payload + CELL).align_up(options.size("align"));
        let most = most_nodes(stride);
        let why = || format!("with {}-byte nodes the largest is {most}", stride.0);
        let total = options.fit("count", 1..=most, why)? as u32;
        Ok(Self {
            cache: Address::NULL,
            payload,
            stride,
            total,
            free: 0,
            first_free: 0,
        })
    }

    #[inline]
    fn node(&self, number: u32) -> Address {
        self.cache + self.stride * number.into()
    }

    #[inline]
    fn cell(&self, number: u32) -> Address {
        self.node(number) + self.payload
    }

    /// `index` modulo `total`, for an index below twice that.
    #[inline]
    fn wrap(&self, index: u32) -> u32 {
        if index >= self.total {
            index - self.total
        } else {
            index
        }
    }
}
