//! The name and options of `strings`.

use super::algorithm::{HEADER, StringChunks};
use crate::allocators::{
    BuiltIn, Demand, Design, OptionDef, Options, Setting, Shortcut, SpecError,
};
use crate::memory::Naming;

const USUAL_GRANULARITY: u64 = 65536;

const CHUNK: OptionDef = OptionDef::range("chunk", 32000, 1..=1 << 32);
const GRANULARITY: OptionDef = OptionDef::range("granularity", USUAL_GRANULARITY, 1..=1 << 32);

pub const DESIGN: Design = Design {
    name: "strings",
    summary: "Text is packed end to end in chunks that are linked through their headers. Nothing \
              is freed until everything is.",
    regions: Naming {
        noun: "chunk",
        letter: 'C',
        has_header: true,
    },
    options: &[CHUNK, GRANULARITY],
    free_fields: &[],
    recycles: false,
    scoped: false,
    settings_for,
};

impl Shortcut for StringChunks {}

impl BuiltIn for StringChunks {
    const DESIGN: &'static Design = &DESIGN;

    fn configure(options: &mut Options) -> Result<Self, SpecError> {
        Ok(from_options(options))
    }
}

fn settings_for(demand: &Demand) -> Vec<Setting> {
    let size = demand.region_size(USUAL_GRANULARITY);
    if size == USUAL_GRANULARITY {
        return Vec::new();
    }
    vec![CHUNK.set_to(size - HEADER.0), GRANULARITY.set_to(size)]
}

impl Default for StringChunks {
    fn default() -> Self {
        from_options(&Options::defaults(&DESIGN))
    }
}

fn from_options(options: &Options) -> StringChunks {
    let least = HEADER + options.size(CHUNK);
    StringChunks::new(least.round_up(options.size(GRANULARITY)))
}
