//! What is left to say at the end of a replay: faults and leaks.

use std::cmp::{Reverse, min_by_key};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Allocation, Fault, Machine, Moment};
use crate::memory::Size;
use crate::session::{Catalog, SiteId};
use crate::words::{counted, grouped};

/// The first faults of a replay, in order. The machine counts them all.
#[derive(Clone, Debug, Default)]
pub struct FaultLog(Vec<Rc<Fault>>);

impl FaultLog {
    pub const MOST: usize = 100_000;

    #[inline]
    pub fn record(&mut self, faults: &[Rc<Fault>]) {
        if !faults.is_empty() && self.0.len() < Self::MOST {
            self.0.extend_from_slice(faults);
        }
    }

    pub fn all(&self) -> &[Rc<Fault>] {
        &self.0
    }

    /// The faults up to and including the operation at `position`.
    pub fn up_to(&self, position: u32) -> &[Rc<Fault>] {
        &self.0[..self.0.partition_point(|fault| fault.at.op <= position)]
    }

    pub(super) fn truncate(&mut self, position: u32) {
        self.0.truncate(self.up_to(position).len());
    }

    /// The position of the first fault after `position`.
    pub fn next_after(&self, position: u32) -> Option<u32> {
        self.0
            .get(self.up_to(position).len())
            .map(|fault| fault.at.op)
    }

    /// The faults, grouped by the misuse that they come from.
    pub fn episodes(&self) -> Vec<Episode<'_>> {
        let (mut episodes, mut by_root) = (Vec::<Episode>::new(), FxHashMap::default());
        for fault in &self.0 {
            let root = std::iter::successors(Some(fault), |fault| fault.cause.as_ref())
                .last()
                .unwrap_or(fault);
            // Replay can make the same fault anew, so it is known by its place and not by its pointer.
            let index = *by_root
                .entry((root.at.op, root.kind()))
                .or_insert(episodes.len());
            if index == episodes.len() {
                episodes.push(Episode {
                    thread: Vec::new(),
                    faults: 0,
                    last: fault.at,
                });
            }
            let episode = &mut episodes[index];
            if episode
                .thread
                .last()
                .is_none_or(|last| fault.cause.as_deref() == Some(last))
            {
                episode.thread.push(fault);
            }
            (episode.faults, episode.last) = (episode.faults + 1, fault.at);
        }
        episodes
    }
}

/// A misuse, and all that comes of it.
pub struct Episode<'a> {
    /// The misuse, its first effect, the first effect of that, and so on.
    thread: Vec<&'a Fault>,
    pub faults: u64,
    last: Moment,
}

impl Episode<'_> {
    pub fn title(&self) -> String {
        let parts: Vec<String> = self
            .thread
            .iter()
            .map(|fault| format!("{} at {}", fault.kind(), fault.at.op))
            .collect();
        parts.join(", then ")
    }

    pub fn story(&self, catalog: &Catalog) -> Vec<(Moment, String)> {
        self.thread
            .last()
            .map(|fault| fault.story(catalog))
            .unwrap_or_default()
    }

    /// What the story leaves out.
    pub fn aftermath(&self) -> Option<String> {
        let more = self.faults - self.thread.len() as u64;
        (more > 0).then(|| {
            format!(
                "and {} from the same cause, up to {}",
                counted(more, "more fault"),
                self.last
            )
        })
    }
}

/// Live allocations of one size.
#[derive(Clone, Debug)]
pub struct Leaks {
    pub size: Size,
    pub count: u64,
    pub oldest: Allocation,
    /// The call site that made the most of them, and how many.
    pub site: Option<(SiteId, u64)>,
}

impl Leaks {
    /// What is still live, grouped by size, the most bytes first.
    pub fn of(machine: &Machine) -> Vec<Self> {
        let mut by_site = FxHashMap::<(Size, Option<SiteId>), Self>::default();
        for record in machine.live() {
            let group = by_site.entry((record.size, record.site)).or_insert(Self {
                size: record.size,
                count: 0,
                oldest: record,
                site: None,
            });
            group.count += 1;
            group.site = record.site.map(|site| (site, group.count));
            group.oldest = min_by_key(group.oldest, record, |record| record.born);
        }
        let mut leaks: Vec<Self> = by_site.into_values().collect();
        leaks.sort_unstable_by_key(|group| (group.size, Reverse(group.count), group.site));
        leaks.dedup_by(|later, first| {
            if later.size == first.size {
                first.count += later.count;
                first.oldest = min_by_key(first.oldest, later.oldest, |record| record.born);
            }
            later.size == first.size
        });
        leaks.sort_by_key(|leak| Reverse(leak.bytes()));
        leaks
    }

    /// The call site, if the trace has them.
    pub fn origin(&self, catalog: &Catalog) -> Option<String> {
        let (site, count) = self.site?;
        let some = if count == self.count {
            String::new()
        } else {
            format!("{} of them ", grouped(count))
        };
        Some(format!("{some}from {}", catalog.site(site)))
    }

    /// The group as a row: count, size, total, and the oldest.
    pub fn cells(&self, catalog: &Catalog) -> Vec<String> {
        let first = format!(
            "{}{} at {}",
            if self.count > 1 { "the first is " } else { "" },
            catalog.name(self.oldest.name),
            self.oldest.born
        );
        vec![
            grouped(self.count),
            "x".into(),
            self.size.to_string(),
            self.bytes().to_string(),
            first,
        ]
    }

    pub fn bytes(&self) -> Size {
        self.size * self.count
    }
}
