//! What a recording says of the allocator that its operations ran on.

use crate::allocators::Spec;
use crate::tape::{Reel, Specimen};

#[derive(Clone, Copy, Debug)]
pub enum Subject<'a> {
    /// It can be run again anywhere, so its name is enough.
    BuiltIn(&'a Spec),
    /// The user's own code cannot, so what it did is kept.
    Taped(&'a Specimen, &'a Reel),
    /// A program's pool has its own recording, so only the calls and the notes are kept.
    Unnamed,
}

impl Subject<'_> {
    pub(super) const EXTENSIONS: [&'static str; 2] = ["pool", "tape"];

    pub(super) fn extension(self) -> &'static str {
        let [pool, tape] = Self::EXTENSIONS;
        match self {
            Self::BuiltIn(_) | Self::Unnamed => pool,
            Self::Taped(..) => tape,
        }
    }

    /// How many exchanges its tape has.
    pub(super) fn taped(self) -> usize {
        match self {
            Self::BuiltIn(_) | Self::Unnamed => 0,
            Self::Taped(_, reel) => reel.len(),
        }
    }
}
