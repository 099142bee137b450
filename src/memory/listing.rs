//! How a step is explained: a line of a listing, and a sentence.

use std::sync::Arc;

/// Code for people to read. What follows `//` on a line is its annotation.
#[derive(Debug, PartialEq, Eq)]
pub struct Listing {
    pub title: String,
    pub lines: Vec<String>,
}

/// One step, explained with the real values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Narration {
    pub listing: Arc<Listing>,
    /// An index into the listing's lines.
    pub line: usize,
    pub sentence: String,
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
                    })
                });
                Narration {
                    listing: LISTING.clone(),
                    line: self as usize,
                    sentence: sentence.into(),
                }
            }
        }
    };
}

pub(crate) use listing;
