//! Faults, and the stories behind them.

use std::fmt;
use std::rc::Rc;

use super::{Allocation, Ending, Moment};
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

/// `owner` is another allocation that has the bytes now.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum What {
    DoubleFree {
        call: &'static str,
        target: Allocation,
        owner: Option<Allocation>,
    },
    Unknown {
        call: &'static str,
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
    pub(super) what: What,
    pub(super) cause: Option<Rc<Fault>>,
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
        }
    }
}

impl Fault {
    pub fn kind(&self) -> FaultKind {
        match &self.what {
            What::DoubleFree { .. } => FaultKind::DoubleFree,
            What::Unknown { .. } | What::Interior { .. } => FaultKind::InvalidFree,
            What::BadAccess { target, .. } if target.ended.is_some() => FaultKind::UseAfterFree,
            What::BadAccess { .. } => FaultKind::Overflow,
            What::Overlap { .. } => FaultKind::Overlap,
            What::Corruption(_) => FaultKind::Corruption,
            What::Crash(_) => FaultKind::Crash,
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
        match &self.what {
            What::DoubleFree {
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
            What::Unknown { call, name } => {
                format!(
                    "{call} of {}, which was never allocated",
                    catalog.name(*name)
                )
            }
            What::Interior { target, offset } => {
                format!(
                    "free of {}+{}, which is not the start of the allocation",
                    name(target),
                    offset.0
                )
            }
            What::BadAccess {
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
            What::Overlap { new, other, place } => {
                format!(
                    "{} is placed at {place}, where {} is still live",
                    name(new),
                    name(other)
                )
            }
            What::Corruption(why) | What::Crash(why) => why.clone(),
        }
    }

    /// The operations that led here and the fault itself, in order.
    pub fn story(&self, catalog: &Catalog) -> Vec<(Moment, String)> {
        let mut beats = self
            .cause
            .as_ref()
            .map_or_else(Vec::new, |cause| cause.story(catalog));
        let cast = match &self.what {
            What::DoubleFree { target, owner, .. } | What::BadAccess { target, owner, .. } => {
                [Some(*target), *owner]
            }
            What::Interior { target, .. } | What::Overlap { other: target, .. } => {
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
