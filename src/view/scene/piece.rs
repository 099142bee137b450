//! The things in memory that people see and select.

use crate::allocators::layout::Grid;
use crate::engine::Allocation;
use crate::memory::Extent;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Header,
    Table,
    Tag,
    FreeTag,
    Padding,
    Live,
    Free,
    /// Ended, in an allocator that never reuses it.
    Dead,
    /// Neither live nor on a chain, after damage.
    Adrift,
    /// On its way from one to the other, in the middle of an operation.
    Moving,
    Fresh,
    Abandoned,
    /// A word of bookkeeping that was inferred, or a variable.
    Word,
    Unknown,
}

impl Role {
    pub fn is_tag(self) -> bool {
        matches!(self, Self::Tag | Self::FreeTag)
    }

    pub fn word(self) -> &'static str {
        match self {
            Self::Header => "header",
            Self::Table => "table",
            Self::Tag | Self::FreeTag => "boundary tag",
            Self::Moving => "in motion",
            Self::Padding => "padding",
            Self::Live => "live",
            Self::Free => "free",
            Self::Dead => "dead",
            Self::Adrift => "on no chain",
            Self::Fresh => "unused",
            Self::Abandoned => "abandoned",
            Self::Word => "bookkeeping",
            Self::Unknown => "not understood",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Piece {
    pub extent: Extent,
    pub role: Role,
    /// The newest live allocation here, and an older one that should not be here too.
    pub owner: Option<Allocation>,
    pub rival: Option<Allocation>,
    /// The latest to have ended here, if its name still points to it.
    pub former: Option<Allocation>,
    /// Its place in a free chain, from 0.
    pub rank: Option<usize>,
    pub unit: Option<Unit>,
}

/// A place in a row of equal units.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unit {
    pub number: u64,
    pub grid: Grid,
}

impl Piece {
    pub(super) fn new(extent: Extent, role: Role) -> Self {
        Self {
            extent,
            role,
            owner: None,
            rival: None,
            former: None,
            rank: None,
            unit: None,
        }
    }

    /// Lays the ledger over it. `records` are those that start here, oldest first.
    pub(super) fn holding(mut self, records: &[Allocation]) -> Self {
        let mut live = records.iter().rev().filter(|record| record.is_live());
        self.owner = live.next().copied();
        self.rival = live.next().copied();
        self.former = records.iter().rfind(|record| !record.is_live()).copied();
        if self.owner.is_some() {
            self.role = Role::Live;
        }
        self
    }

    /// A live object that came from the system's heap.
    pub(super) fn fallback(record: Allocation) -> Self {
        Self::new(record.extent(), Role::Live).holding(&[record])
    }

    /// Its bytes, without any that the allocator keeps after a unit.
    pub fn payload(&self) -> Extent {
        match self.unit {
            Some(unit) => self.extent.start.extent(unit.grid.payload),
            None => self.extent,
        }
    }

    /// Whether the ledger and the allocator disagree about it.
    pub fn is_contested(&self) -> bool {
        self.rival.is_some() || (self.owner.is_some() && self.rank.is_some())
    }

    /// Its allocation: the live one, or else the one before.
    pub fn allocation(&self) -> Option<Allocation> {
        self.owner.or(self.former)
    }
}
