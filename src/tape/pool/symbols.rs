//! What a recording says of a pool besides its events.

use serde::{Deserialize, Serialize};

use super::events::Place;
use crate::tape::symbols::{CodeRange, Global, SourceFile, SourceLine, Struct, Symbols};

/// How a pool was recorded. With no function named, it was found by its annotations.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct PoolSettings {
    pub alloc: Vec<String>,
    pub free: Vec<String>,
    pub realloc: Vec<String>,
    pub reset: Vec<String>,
    pub inside: Vec<String>,
    /// Those that tell how many bytes of an object may be used.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub usable: Vec<String>,
    /// Being in the pool's source file does not make a function the pool's.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_strict: bool,
    pub unit: Option<u64>,
    /// The member of each pool's struct that holds its unit.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unit_member: Option<String>,
    pub delay_frees: u64,
    pub keep_last: Option<u32>,
}

impl PoolSettings {
    pub fn names(&self) -> impl Iterator<Item = &String> {
        [
            &self.alloc,
            &self.free,
            &self.realloc,
            &self.reset,
            &self.inside,
            &self.usable,
        ]
        .into_iter()
        .flatten()
    }

    pub fn hears_annotations(&self) -> bool {
        self.alloc.is_empty()
    }

    /// Those that change what is seen, as `NAME=VALUE`.
    pub fn shown(&self) -> Vec<String> {
        let mut shown = Vec::new();
        for (flag, names) in [
            ("alloc", &self.alloc),
            ("free", &self.free),
            ("realloc", &self.realloc),
            ("reset", &self.reset),
        ] {
            shown.extend(names.iter().map(|name| format!("{flag}={name}")));
        }
        if self.delay_frees > 0 {
            shown.insert(0, format!("delay-frees={}", self.delay_frees));
        }
        shown
    }
}

/// What has been learnt since the last such chunk. Indices count on from the chunks before.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct PoolSymbols {
    pub files: Vec<SourceFile>,
    /// Each has its line, and then those of its callers.
    pub places: Vec<Vec<SourceLine>>,
    pub globals: Vec<Global>,
    pub structs: Vec<Struct>,
    /// The operations that `--keep-last` has left out, before and after those that it kept.
    pub dropped_before: u64,
    pub dropped_after: u64,
    /// The functions whose touches of freed memory passed only for being in the pool's file.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub excused: Vec<String>,
}

impl PoolSymbols {
    pub fn append(&mut self, more: Self) {
        self.files.extend(more.files);
        self.places.extend(more.places);
        self.globals.extend(more.globals);
        self.structs.extend(more.structs);
        self.excused.extend(more.excused);
        self.dropped_before = self.dropped_before.max(more.dropped_before);
        self.dropped_after = self.dropped_after.max(more.dropped_after);
    }

    /// `None` if an index leads nowhere.
    pub fn into_symbols(mut self) -> Option<Symbols> {
        self.globals.sort_by_key(|global| global.address);
        let mut code = Vec::new();
        for (place, lines) in (0..).map(Place).zip(self.places) {
            let start = place.code().0.0;
            code.push(CodeRange {
                start,
                end: start + 1,
                lines,
            });
        }
        let symbols = Symbols {
            files: self.files,
            code,
            globals: self.globals,
            structs: self.structs,
            pointer_width: 8,
        };
        symbols.is_sound().then_some(symbols)
    }
}
