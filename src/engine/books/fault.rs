//! Faults, and the stories behind them.

use std::fmt;
use std::rc::Rc;

use super::allocation::{Allocation, Moment};
use crate::memory::{AccessKind, Address, Size};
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
pub(super) enum Finding {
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
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    pub at: Moment,
    /// The bytes to look at, or null.
    pub address: Address,
    pub(super) finding: Finding,
    pub cause: Option<Rc<Fault>>,
}

impl Fault {
    pub fn kind(&self) -> FaultKind {
        match &self.finding {
            Finding::DoubleFree { .. } => FaultKind::DoubleFree,
            Finding::Unknown { .. } | Finding::Interior { .. } => FaultKind::InvalidFree,
            Finding::BadAccess { target, .. } if target.ended.is_some() => FaultKind::UseAfterFree,
            Finding::BadAccess { .. } => FaultKind::Overflow,
            Finding::Overlap { .. } => FaultKind::Overlap,
            Finding::Corruption(_) => FaultKind::Corruption,
            Finding::Crash(_) => FaultKind::Crash,
        }
    }

    /// What happened, in a clause.
    pub fn headline(&self, catalog: &Catalog) -> String {
        let name = |record: &Allocation| catalog.name(record.name);
        let owned = |owner: &Option<Allocation>| {
            owner
                .map(|owner| format!(", and the bytes belong to {}", name(&owner)))
                .unwrap_or_default()
        };
        match &self.finding {
            Finding::DoubleFree {
                call,
                target,
                owner,
            } => {
                format!(
                    "{call} of {}, which has already ended{}",
                    name(target),
                    owned(owner)
                )
            }
            Finding::Unknown { call, name } => {
                format!(
                    "{call} of {}, which was never allocated",
                    catalog.name(*name)
                )
            }
            Finding::Interior { target, offset } => {
                format!(
                    "free of {}+{}, which is not the start of the allocation",
                    name(target),
                    offset.0
                )
            }
            Finding::BadAccess {
                kind,
                target,
                touch,
                owner,
            } => {
                let access = if *kind == AccessKind::Read {
                    "read"
                } else {
                    "write"
                };
                let why = if target.ended.is_some() {
                    "has ended".into()
                } else {
                    format!("has only {}", target.size)
                };
                format!(
                    "{access} of {} at {}{:+}, but {1} {why}{}",
                    touch.len,
                    name(target),
                    touch.offset,
                    owned(owner)
                )
            }
            Finding::Overlap { new, other, place } => {
                format!(
                    "{} is placed at {place}, where {} is still live",
                    name(new),
                    name(other)
                )
            }
            Finding::Corruption(why) | Finding::Crash(why) => why.clone(),
        }
    }

    /// The operations that led here and the fault itself, in order.
    pub fn story(&self, catalog: &Catalog) -> Vec<(Moment, String)> {
        let mut beats = self
            .cause
            .as_ref()
            .map_or_else(Vec::new, |cause| cause.story(catalog));
        let cast = match &self.finding {
            Finding::DoubleFree { target, owner, .. }
            | Finding::BadAccess { target, owner, .. } => [Some(*target), *owner],
            Finding::Interior { target, .. } | Finding::Overlap { other: target, .. } => {
                [Some(*target), None]
            }
            _ => [None, None],
        };
        for record in cast.into_iter().flatten() {
            let name = catalog.name(record.name);
            let site = record
                .site
                .map(|site| format!(", from {}", catalog.site(site)))
                .unwrap_or_default();
            let birth = (
                record.born,
                format!("{name} is allocated, {}{site}", record.size),
            );
            let death = record
                .ended
                .map(|(at, how)| (at, format!("{name} is {}", how.verb())));
            for beat in [birth].into_iter().chain(death) {
                if !beats.contains(&beat) {
                    beats.push(beat);
                }
            }
        }
        beats.push((
            self.at,
            format!("{}: {}", self.kind(), self.headline(catalog)),
        ));
        beats.sort_by_key(|(at, _)| at.op);
        beats
    }

    /// The headline and the story on one line.
    pub fn message(&self, catalog: &Catalog) -> String {
        let mut story = self.story(catalog);
        story.pop();
        let earlier = story.iter().map(|(at, beat)| format!("; at {at} {beat}"));
        format!(
            "at {} {}{}",
            self.at,
            self.headline(catalog),
            earlier.collect::<String>()
        )
    }
}
