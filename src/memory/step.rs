//! How an allocator explains a step.

use super::Sandbox;

/// A routine as pseudocode. What follows `//` on a line is its annotation.
#[derive(Debug, PartialEq, Eq)]
pub struct Listing {
    pub title: &'static str,
    pub lines: &'static [&'static str],
}

/// One step, explained: a line of a listing and a sentence built from the real values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Told {
    pub listing: &'static Listing,
    pub line: usize,
    pub sentence: String,
}

impl Listing {
    pub fn at(&'static self, line: usize, sentence: impl Into<String>) -> Told {
        debug_assert!(line < self.lines.len(), "{} has no line {line}", self.title);
        Told {
            listing: self,
            line,
            sentence: sentence.into(),
        }
    }
}

/// A step that can explain itself. It is asked only while someone is watching.
pub trait Narrate {
    fn tell(self, mem: &Sandbox) -> Told;
}
