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

impl Finding {
    /// The earlier allocation that was misused or overlapped.
    fn subject(&self) -> Option<&Allocation> {
        match self {
            Self::DoubleFree { target, .. }
            | Self::Interior { target, .. }
            | Self::BadAccess { target, .. } => Some(target),
            Self::Overlap { other, .. } => Some(other),
            Self::Unknown { .. } | Self::Corruption(_) | Self::Crash(_) => None,
        }
    }

    fn owner(&self) -> Option<&Allocation> {
        match self {
            Self::DoubleFree { owner, .. } | Self::BadAccess { owner, .. } => owner.as_ref(),
            _ => None,
        }
    }

    /// A clause that leaves the owner out.
    fn describe(&self, catalog: &Catalog) -> String {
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
            Self::Corruption(why) | Self::Crash(why) => why.clone(),
        }
    }
}

fn describe_access(
    kind: AccessKind,
    touch: &Touch,
    target: &Allocation,
    catalog: &Catalog,
) -> String {
    let access = match kind {
        AccessKind::Read => "read",
        AccessKind::Write => "write",
    };
    let why = match target.ended {
        Some(_) => "has ended".into(),
        None => format!("has only {}", target.size),
    };
    let name = catalog.name(target.name);
    let Touch { len, offset, .. } = touch;
    format!("{access} of {len} at {name}{offset:+}, but {name} {why}")
}

/// One line of a story: when, and what happened then.
type Beat = (Moment, String);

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

    /// The fault that began it all, which may be this one.
    pub fn root_cause(&self) -> &Self {
        let mut root = self;
        while let Some(cause) = &root.cause {
            root = cause;
        }
        root
    }

    /// What happened, in a clause.
    pub fn headline(&self, catalog: &Catalog) -> String {
        let mut headline = self.finding.describe(catalog);
        if let Some(owner) = self.finding.owner() {
            headline += &format!(", and the bytes belong to {}", catalog.name(owner.name));
        }
        headline
    }

    /// The operations that led here and the fault itself, in order.
    pub fn story(&self, catalog: &Catalog) -> Vec<Beat> {
        let mut story = match &self.cause {
            Some(cause) => cause.story(catalog),
            None => Vec::new(),
        };
        let involved = [self.finding.subject(), self.finding.owner()];
        for record in involved.into_iter().flatten() {
            for beat in life_of(record, catalog) {
                if !story.contains(&beat) {
                    story.push(beat);
                }
            }
        }
        let ending = format!("{}: {}", self.kind(), self.headline(catalog));
        story.push((self.at, ending));
        story.sort_by_key(|(at, _)| at.op);
        story
    }

    /// The headline and the story on one line.
    pub fn message(&self, catalog: &Catalog) -> String {
        let mut message = format!("at {} {}", self.at, self.headline(catalog));
        let mut story = self.story(catalog);
        // The last beat is the headline again.
        story.pop();
        for (at, event) in story {
            message += &format!("; at {at} {event}");
        }
        message
    }
}

/// An allocation's birth, and its end if that has come.
fn life_of(record: &Allocation, catalog: &Catalog) -> Vec<Beat> {
    let name = catalog.name(record.name);
    let mut birth = format!("{name} is allocated, {}", record.size);
    if let Some(site) = record.site {
        birth += &format!(", from {}", catalog.site(site));
    }
    let mut life = vec![(record.born, birth)];
    if let Some((at, how)) = record.ended {
        life.push((at, format!("{name} is {}", how.verb())));
    }
    life
}
