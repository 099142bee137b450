//! Faults, and the stories behind them.

use std::rc::Rc;

use super::allocation::{Allocation, Moment};
use super::finding::{FaultKind, Finding};
use crate::memory::{Address, CodeAddress, SourcePlace};
use crate::session::Catalog;

/// When, and what happened then.
type Happened = (Moment, String);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    pub at: Moment,
    /// The bytes to look at, or null.
    pub address: Address,
    pub(super) finding: Finding,
    pub cause: Option<Rc<Fault>>,
    /// In the user's allocator: the line at fault, and then its callers.
    pub source: Vec<SourcePlace>,
    /// That line's instruction.
    pub code: CodeAddress,
    pub(super) hint: Option<&'static str>,
    /// In a recorded program: who made it, and where its object began and ended.
    pub evidence: Option<Box<Evidence>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Evidence {
    pub thread: u32,
    pub allocated: Option<Testimony>,
    pub freed: Option<Testimony>,
}

/// One event in an object's life.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Testimony {
    pub op: u32,
    pub thread: u32,
    /// Such as `p3 is freed`.
    pub what: String,
    pub source: Vec<SourcePlace>,
}

impl Evidence {
    /// The earlier first.
    pub fn testimonies(&self) -> impl DoubleEndedIterator<Item = &Testimony> {
        self.allocated.iter().chain(&self.freed)
    }

    /// The line that ended the object. One bad access may be reached by way of several.
    fn ending_line(&self) -> Option<&SourcePlace> {
        self.freed.as_ref()?.source.first()
    }
}

impl Fault {
    pub fn kind(&self) -> FaultKind {
        self.finding.kind()
    }

    /// The fault that began it all, which may be this one.
    pub fn root_cause(&self) -> &Self {
        let mut root = self;
        while let Some(cause) = &root.cause {
            root = cause;
        }
        root
    }

    /// What happened, in a clause, with the line of source if there is one.
    pub fn headline(&self, catalog: &Catalog) -> String {
        let what = self.what_happened(catalog);
        match self.source.first() {
            Some(place) => format!("{what} ({place})"),
            None => what,
        }
    }

    pub fn what_happened(&self, catalog: &Catalog) -> String {
        let mut what = self.finding.describe(catalog);
        if let Some(owner) = self.finding.owner() {
            what += &format!(", and the bytes belong to {}", catalog.name(owner.name));
        }
        if let Some(hint) = self.hint {
            what += &format!(". {hint}");
        }
        what
    }

    /// Whether it is the same mistake, made by the same line of the user's allocator.
    pub fn repeats(&self, other: &Self) -> bool {
        let ending_lines = [self, other].map(|it| it.evidence.as_ref()?.ending_line());
        (!self.source.is_empty() || self.evidence.is_some())
            && self.kind() == other.kind()
            && self.source.first() == other.source.first()
            && ending_lines[0] == ending_lines[1]
    }

    /// The operations that led here and the fault itself, in order.
    pub fn story(&self, catalog: &Catalog) -> Vec<Happened> {
        let mut story = match &self.cause {
            Some(cause) if self.evidence.is_none() || !self.repeats(cause) => cause.story(catalog),
            _ => Vec::new(),
        };
        for testimony in self.evidence.iter().flat_map(|it| it.testimonies()) {
            story.push((
                Moment {
                    op: testimony.op,
                    line: 0,
                },
                testimony.what.clone(),
            ));
        }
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
fn life_of(record: &Allocation, catalog: &Catalog) -> Vec<Happened> {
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
