//! The faults of a replay, and the episodes that they make up.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::engine::{Fault, Moment};
use crate::words::counted;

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

    pub(in crate::engine) fn truncate(&mut self, position: u32) {
        self.0.truncate(self.up_to(position).len());
    }

    /// The position of the first fault after `position`.
    pub fn next_after(&self, position: u32) -> Option<u32> {
        let next = self.0.get(self.up_to(position).len())?;
        Some(next.at.op)
    }

    /// The position of the last fault before `position`.
    pub fn last_before(&self, position: u32) -> Option<u32> {
        let last = self.up_to(position.saturating_sub(1)).last()?;
        Some(last.at.op)
    }

    /// The faults, grouped by the misuse that they come from.
    pub fn episodes(&self) -> Vec<Episode<'_>> {
        let mut episodes: Vec<Episode> = Vec::new();
        let mut index_by_root = FxHashMap::<_, usize>::default();
        for fault in &self.0 {
            // Replay can make the same fault anew, so it is known by its place, not its pointer.
            let root = fault.root_cause();
            let key = (root.at.op, root.kind());
            if let Some(&index) = index_by_root.get(&key) {
                episodes[index].add(fault);
            } else {
                index_by_root.insert(key, episodes.len());
                episodes.push(Episode::starting_with(fault));
            }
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

impl<'a> Episode<'a> {
    fn starting_with(fault: &'a Fault) -> Self {
        Self {
            thread: vec![fault],
            faults: 1,
            last: fault.at,
        }
    }

    fn add(&mut self, fault: &'a Fault) {
        let is_repeat = self.thread.iter().any(|earlier| fault.repeats(earlier));
        if !is_repeat && fault.cause.as_deref() == self.thread.last().copied() {
            self.thread.push(fault);
        }
        self.faults += 1;
        self.last = fault.at;
    }

    pub fn title(&self) -> String {
        let parts: Vec<String> = self
            .thread
            .iter()
            .map(|fault| format!("{} at {}", fault.kind(), fault.at.op))
            .collect();
        parts.join(", then ")
    }

    /// The fault at which its story ends.
    pub fn outcome(&self) -> &'a Fault {
        self.thread[self.thread.len() - 1]
    }

    /// What the story leaves out.
    pub fn aftermath(&self) -> Option<String> {
        let more = self.faults - self.thread.len() as u64;
        if more == 0 {
            return None;
        }
        let more = counted(more, "more fault");
        Some(format!(
            "and {more} from the same cause, up to {}",
            self.last
        ))
    }
}
