//! `strings`: a StringPool that bumps through a list of chunks.

mod algorithm;
mod decode;
mod steps;

use rustc_hash::FxHashMap;

use super::{Design, OptionDef, Options};
use crate::memory::{Address, Naming, Size};

// A chunk's header.
const M_PHDR_PREV: Size = Size(0);
const M_CB: Size = Size(8);
const HEADER: Size = Size(16);
const WCHAR: Size = Size(2);
/// A larger request gets no new chunk.
const LARGEST_REQUEST: Size = Size(2 << 20);

const DESIGN: Design = Design {
    name: "strings",
    summary: "Text is packed end to end in chunks that are linked through their headers. Nothing is freed until everything is.",
    regions: Naming {
        noun: "chunk",
        letter: 'C',
        has_header: true,
    },
    options: &[
        OptionDef::range("chunk", 32000, 1..=1 << 32),
        OptionDef::range("granularity", 65536, 1..=1 << 32),
    ],
    free_fields: &[],
    recycles: false,
    scoped: false,
    suit: |demand| match demand.region(65536) {
        65536 => Vec::new(),
        small => vec![("chunk", small - HEADER.0), ("granularity", small)],
    },
};

#[derive(Clone, Debug)]
pub struct StringPool {
    /// `m_pchNext`; never above `limit`.
    next: Address,
    /// `m_pchLimit`.
    limit: Address,
    /// `m_phdrCur`.
    current: Address,
    /// `m_dwGranularity`.
    step: Size,
    /// Where the filling of each older chunk stopped. Only the picture needs it.
    stopped_at: FxHashMap<Address, Address>,
}

impl StringPool {
    pub fn from_options(options: &Options) -> Self {
        Self {
            next: Address::NULL,
            limit: Address::NULL,
            current: Address::NULL,
            step: (HEADER + options.size("chunk")).round_up(options.size("granularity")),
            stopped_at: FxHashMap::default(),
        }
    }
}
