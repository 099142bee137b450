//! What can be found to be wrong, and how it is said.

use std::fmt;

use super::allocation::Allocation;
use crate::memory::{AccessKind, Size};
use crate::session::{Catalog, NameId, Touch};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FaultKind {
    DoubleFree,
    InvalidFree,
    UseAfterFree,
    Overflow,
    Overlap,
    Corruption,
    Crash,
    Clobber,
    Misaligned,
    OutOfBounds,
    LostData,
}

impl FaultKind {
    /// Whether it is the program's doing, and not its allocator's.
    pub fn is_misuse(self) -> bool {
        matches!(
            self,
            Self::DoubleFree | Self::InvalidFree | Self::UseAfterFree | Self::Overflow
        )
    }
}

impl fmt::Display for FaultKind {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Self::DoubleFree => "double-free",
            Self::InvalidFree => "invalid-free",
            Self::UseAfterFree => "use-after-free",
            Self::Overflow => "overflow",
            Self::Overlap => "overlap",
            Self::Corruption => "corruption",
            Self::Crash => "crash",
            Self::Clobber => "clobber",
            Self::Misaligned => "misaligned",
            Self::OutOfBounds => "out-of-bounds",
            Self::LostData => "lost-data",
        })
    }
}

/// The two calls that end an object by its address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Call {
    Free,
    Realloc,
}

impl fmt::Display for Call {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Self::Free => "free",
            Self::Realloc => "realloc",
        })
    }
}

/// What was found to be wrong. `owner` is another allocation that has the bytes now.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Finding {
    DoubleFree {
        call: Call,
        target: Allocation,
        owner: Option<Allocation>,
    },
    Unknown {
        call: Call,
        name: NameId,
    },
    Interior {
        target: Allocation,
        offset: Size,
    },
    BadAccess {
        kind: AccessKind,
        target: Allocation,
        touch: Touch,
        owner: Option<Allocation>,
    },
    Overlap {
        new: Allocation,
        other: Allocation,
        place: String,
    },
    Corruption(String),
    Crash(String),
    /// The rest are the faults of a user's allocator.
    Clobber {
        victim: Allocation,
        offset: Size,
        len: Size,
    },
    Misaligned {
        new: Allocation,
        place: String,
        align: Size,
    },
    OutOfBounds(String),
    HandedOutside {
        new: Allocation,
        place: String,
    },
    ReleasedLive(Allocation),
    /// Of the `kept` bytes that a realloc should have kept, the one at `offset` first differs.
    LostData {
        object: Allocation,
        offset: Size,
        kept: Size,
        is_refused: bool,
    },
    /// A fault in a recorded program, whose own ledger has put it into words.
    InProgram(FaultKind, String),
}

impl Finding {
    pub fn kind(&self) -> FaultKind {
        match self {
            Self::DoubleFree { .. } => FaultKind::DoubleFree,
            Self::Unknown { .. } | Self::Interior { .. } => FaultKind::InvalidFree,
            Self::BadAccess { target, .. } if target.ended.is_some() => FaultKind::UseAfterFree,
            Self::BadAccess { .. } => FaultKind::Overflow,
            Self::Overlap { .. } => FaultKind::Overlap,
            Self::Corruption(_) => FaultKind::Corruption,
            Self::Crash(_) => FaultKind::Crash,
            Self::Clobber { .. } => FaultKind::Clobber,
            Self::Misaligned { .. } => FaultKind::Misaligned,
            Self::OutOfBounds(_) | Self::HandedOutside { .. } | Self::ReleasedLive(_) => {
                FaultKind::OutOfBounds
            }
            Self::LostData { .. } => FaultKind::LostData,
            Self::InProgram(kind, _) => *kind,
        }
    }

    /// The earlier allocation that was misused or overlapped.
    pub(super) fn subject(&self) -> Option<&Allocation> {
        match self {
            Self::DoubleFree { target, .. }
            | Self::Interior { target, .. }
            | Self::BadAccess { target, .. } => Some(target),
            Self::Overlap { other, .. } => Some(other),
            Self::Clobber { victim, .. } | Self::ReleasedLive(victim) => Some(victim),
            Self::LostData { object, .. } => Some(object),
            Self::Unknown { .. }
            | Self::Corruption(_)
            | Self::Crash(_)
            | Self::Misaligned { .. }
            | Self::OutOfBounds(_)
            | Self::InProgram(..)
            | Self::HandedOutside { .. } => None,
        }
    }

    pub(super) fn owner(&self) -> Option<&Allocation> {
        match self {
            Self::DoubleFree { owner, .. } | Self::BadAccess { owner, .. } => owner.as_ref(),
            _ => None,
        }
    }

    /// A clause that leaves the owner out.
    pub(super) fn describe(&self, catalog: &Catalog) -> String {
        match self {
            Self::DoubleFree { call, target, .. } => {
                let name = catalog.name(target.name);
                format!("{call} of {name}, which has already ended")
            }
            Self::Unknown { call, name } => {
                let name = catalog.name(*name);
                format!("{call} of {name}, which was never allocated")
            }
            Self::Interior { target, offset } => {
                let pointer = format!("{}+{}", catalog.name(target.name), offset.0);
                format!("free of {pointer}, which is not the start of the allocation")
            }
            Self::BadAccess {
                kind,
                target,
                touch,
                ..
            } => describe_access(*kind, touch, target, catalog),
            Self::Overlap { new, other, place } => {
                let new = catalog.name(new.name);
                let other = catalog.name(other.name);
                format!("{new} is placed at {place}, where {other} is still live")
            }
            Self::Corruption(why)
            | Self::Crash(why)
            | Self::OutOfBounds(why)
            | Self::InProgram(_, why) => why.clone(),
            Self::Clobber {
                victim,
                offset,
                len,
            } => {
                let name = catalog.name(victim.name);
                format!(
                    "the allocator writes {len} at {name}+{}, inside live {name}",
                    offset.0
                )
            }
            Self::Misaligned { new, place, align } => {
                let name = catalog.name(new.name);
                let passing = 1_u64 << new.address.0.trailing_zeros();
                format!(
                    "{name} is placed at {place}, which is no multiple of {}; if that is meant, \
                     align={passing} accepts it",
                    align.0
                )
            }
            Self::HandedOutside { new, place } => format!(
                "{} is given {} at {place}",
                catalog.name(new.name),
                new.size
            ),
            Self::ReleasedLive(victim) => {
                let name = catalog.name(victim.name);
                format!("the allocator gives back the memory in which {name} is still live")
            }
            Self::LostData {
                object,
                offset,
                kept,
                is_refused,
            } => {
                let name = catalog.name(object.name);
                let call = if *is_refused {
                    "a refused realloc"
                } else {
                    "realloc"
                };
                format!(
                    "{call} should keep {kept} of {name}, but byte {} has changed",
                    offset.0
                )
            }
        }
    }
}

fn describe_access(
    kind: AccessKind,
    touch: &Touch,
    target: &Allocation,
    catalog: &Catalog,
) -> String {
    let access = kind.word();
    let why = match target.ended {
        Some(_) => "has ended".into(),
        None => format!("has only {}", target.size),
    };
    let name = catalog.name(target.name);
    let Touch { len, offset, .. } = touch;
    format!("{access} of {len} at {name}{offset:+}, but {name} {why}")
}
