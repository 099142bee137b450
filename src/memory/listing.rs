//! How a step is explained: a line of a listing, and a sentence.

use std::fmt;
use std::sync::Arc;

use super::address::Address;
use crate::words::Language;

/// Code for people to read. What follows `//` on a line is its annotation.
#[derive(Debug, PartialEq, Eq)]
pub struct Listing {
    pub title: String,
    pub lines: Vec<String>,
    /// `None` for pseudocode.
    pub language: Option<Language>,
}

/// A line of the user's source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SourcePlace {
    pub file: Arc<Listing>,
    /// Counted from 1.
    pub line: u32,
    pub function: String,
}

impl SourcePlace {
    /// Such as `mm.c:27`, with no folder.
    pub fn brief(&self) -> String {
        let file = self.file.title.rsplit('/').next().unwrap_or_default();
        format!("{file}:{}", self.line)
    }

    pub fn text(&self) -> &str {
        self.file
            .lines
            .get(self.line as usize - 1)
            .map_or("", |text| text.trim())
    }
}

impl fmt::Display for SourcePlace {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{} in {}", self.file.title, self.line, self.function)
    }
}

/// One step, explained with the real values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Narration {
    pub listing: Arc<Listing>,
    /// An index into the listing's lines.
    pub line: usize,
    pub sentence: String,
    /// For real code: this line, and then those of its callers.
    pub calls: Vec<SourcePlace>,
    /// The region whose count of free units is, for now, one more than its chain has.
    pub miscounted: Option<Address>,
}

impl Narration {
    pub fn miscounting(self, region: Address) -> Self {
        Self {
            miscounted: Some(region),
            ..self
        }
    }
}

/// Declares a routine's pseudocode as an enum with a name for each line, so that a step can say
/// `Free::Count.says("...")` and a line that does not exist does not compile.
macro_rules! listing {
    ($routine:ident, $title:literal: $($line:ident = $text:literal,)+) => {
        enum $routine {
            $($line,)+
        }

        impl $routine {
            fn says(self, sentence: impl Into<String>) -> $crate::memory::Narration {
                use std::sync::{Arc, LazyLock};
                use $crate::memory::{Listing, Narration};

                static LISTING: LazyLock<Arc<Listing>> = LazyLock::new(|| {
                    Arc::new(Listing {
                        title: $title.into(),
                        lines: vec![$($text.into()),+],
                        language: None,
                    })
                });
                Narration {
                    listing: LISTING.clone(),
                    line: self as usize,
                    sentence: sentence.into(),
                    calls: Vec::new(),
                    miscounted: None,
                }
            }
        }
    };
}

pub(crate) use listing;
