//! One object that the program asked for, from its birth to its end.

use std::fmt;

use crate::memory::{Address, AddressSpace, Extent, Size};
use crate::session::{NameId, SiteId};

/// An operation's position, and its line in the file or 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Moment {
    pub op: u32,
    pub line: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Free,
    Realloc,
    Leave,
    Reset,
    /// In a recorded program, its memory was released or handed out again.
    Unfreed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Allocation {
    /// Null if the request was refused.
    pub address: Address,
    pub size: Size,
    pub name: NameId,
    pub site: Option<SiteId>,
    pub context: u32,
    pub born: Moment,
    pub ended: Option<(Moment, Ending)>,
    pub is_text: bool,
}

impl Allocation {
    #[inline]
    pub fn is_live(&self) -> bool {
        self.ended.is_none() && !self.address.is_null()
    }

    #[inline]
    pub fn is_pooled(&self) -> bool {
        !self.address.is_null() && !AddressSpace::is_heap(self.address)
    }

    /// The bytes that it occupies, of which there is at least one.
    #[inline]
    pub fn extent(&self) -> Extent {
        self.address.extent(self.size.at_least_one())
    }
}

impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.line {
            0 => write!(f, "{}", self.op),
            line => write!(f, "{} (line {line})", self.op),
        }
    }
}

impl Ending {
    pub fn verb(self) -> &'static str {
        match self {
            Self::Free => "freed",
            Self::Realloc => "moved by realloc",
            Self::Leave => "ended by leave",
            Self::Reset => "ended by reset",
            Self::Unfreed => "ended with its memory",
        }
    }
}
