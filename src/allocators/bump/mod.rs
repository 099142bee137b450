//! `bump`: a pointer that only advances.

mod algorithm;
mod decode;
mod steps;

use rustc_hash::FxHashMap;

use super::{Design, OptionDef};
use crate::memory::{Address, Naming, Size};

const DESIGN: Design = Design {
    name: "bump",
    summary: "A pointer advances through a page. Dead objects keep their room, and everything goes at once.",
    regions: Naming {
        noun: "page",
        letter: 'P',
        has_header: false,
    },
    options: &[
        OptionDef::range("page", 65536, 1..=1 << 32),
        OptionDef::align(&[1, 2, 4, 8, 16]),
    ],
    free_fields: &[],
    recycles: false,
    scoped: false,
    suit: |demand| vec![("page", demand.region(65536))],
};

#[derive(Clone, Debug)]
pub struct Bump {
    /// Never above `limit`. The classic `free` is the distance between the two.
    head: Address,
    limit: Address,
    page: Size,
    align: Size,
    /// Where the filling stopped, by the end of each older region. Only the picture needs it.
    stopped_at: FxHashMap<Address, Address>,
}

impl Bump {
    pub fn new(page: Size, align: Size) -> Self {
        Self {
            head: Address::NULL,
            limit: Address::NULL,
            page,
            align,
            stopped_at: FxHashMap::default(),
        }
    }
}
