//! Makes a failing case as small as it will go, by running the code again and again.

use std::time::Duration;

use super::case::{Case, Outcome, judge};
use crate::analysis::{Monitor, shrink};
use crate::engine::{Deadline, FaultKind, Keeping, OwnCode};
use crate::memory::Size;
use crate::session::{Entry, NameId, Op};

/// A call that never returns is met in many of the replays, so it gets only this long in them.
const SHORT_TIMEOUT: Duration = Duration::from_millis(12);
/// Shrinking stops where it has got to after this long.
const LONGEST_REDUCTION: Duration = Duration::from_secs(20);
/// Sizes are lowered in these steps, and to no less, so that they stay easy to add up.
const GRAIN: u64 = 8;
/// What a block's bookkeeping may add, when one object takes the place of two.
const OVERHEADS: [u64; 3] = [0, 8, 16];

/// `None` if the fault does not come again. `usual` is the code with the heap that the user chose.
pub fn reduce(case: &Case, usual: &OwnCode, monitor: &Monitor) -> Option<Case> {
    let least = match case.fault().kind() {
        FaultKind::Misaligned => Outcome::Misaligned,
        _ => Outcome::Fault,
    };
    let original: Vec<Entry> = case.script.ops.iter().collect();
    // A call that is only slow looks endless to the first of these, and fails the replay after it.
    for code in [case.code.impatient(SHORT_TIMEOUT), case.code.clone()] {
        let mut reducer = Reducer {
            code: code.keeping_loads(0),
            entries: original.clone(),
            least,
            deadline: Deadline::after(LONGEST_REDUCTION),
            monitor,
        };
        reducer.run();
        let entries = reducer.entries;
        let small = in_usual_heap(&entries, &case.code, usual, least)
            .or_else(|| Case::replay(&case.code, &entries, least));
        if small.is_some() {
            return small;
        }
    }
    None
}

/// A case that was found in a small heap is more use if it needs no `heap=`. A larger request, or
/// one more at the start, can take up the difference.
fn in_usual_heap(
    entries: &[Entry],
    found_in: &OwnCode,
    usual: &OwnCode,
    least: Outcome,
) -> Option<Case> {
    let spare = usual.heap()?.saturating_sub(found_in.heap()?);
    if spare == Size::ZERO {
        return None;
    }
    let last = entries.len() - 1;
    let mut candidates = vec![entries.to_vec()];
    if requested_by(&entries[last]).is_some() {
        candidates.push(resized(
            entries,
            |index| index == last,
            usual.heap()?.0 + GRAIN,
        ));
    }
    let ballast = Entry::from(Op::alloc(NameId(u32::MAX), spare));
    candidates.push([&[ballast], entries].concat());
    candidates
        .iter()
        .find_map(|entries| Case::replay(usual, entries, least))
}

struct Reducer<'a> {
    code: OwnCode,
    entries: Vec<Entry>,
    /// Any fault will do that is as bad as this, since one mistake shows itself in many ways.
    least: Outcome,
    deadline: Deadline,
    monitor: &'a Monitor,
}

impl Reducer<'_> {
    fn run(&mut self) {
        loop {
            self.entries = shrink(self.entries.clone(), |entries| self.fails_after(entries));
            let shrunk = self.entries.clone();
            self.merge_requests();
            self.lower_sizes();
            if self.entries == shrunk {
                return;
            }
        }
    }

    /// How many of the operations it takes to fail, if they do.
    fn fails_after(&self, entries: &[Entry]) -> Option<usize> {
        if self.deadline.has_passed() || !self.monitor.advance(1) {
            return None;
        }
        let (mut machine, _) = self.code.start(Keeping::Recent);
        for (index, entry) in entries.iter().enumerate() {
            machine.admits(&entry.op).ok()?;
            machine.apply(entry);
            match judge(&entry.op, &machine) {
                Outcome::Misuse => return None,
                outcome if outcome >= self.least => return Some(index + 1),
                _ => {}
            }
        }
        None
    }

    fn adopt(&mut self, mut entries: Vec<Entry>) -> bool {
        let Some(len) = self.fails_after(&entries) else {
            return false;
        };
        entries.truncate(len);
        self.entries = entries;
        true
    }

    fn size_at(&self, index: usize) -> Option<u64> {
        requested_by(self.entries.get(index)?)
    }

    /// Lets one request do the work of two: a realloc's of its alloc, or an object's of its own and
    /// the one after it.
    fn merge_requests(&mut self) {
        for second in (1..self.entries.len()).rev() {
            let Some(size) = self.size_at(second) else {
                continue;
            };
            let name = self.entries[second].op.name();
            let is_realloc = matches!(self.entries[second].op, Op::Realloc { .. });
            let is_partner = |&index: &usize| {
                self.size_at(index).is_some()
                    && (!is_realloc || self.entries[index].op.name() == name)
            };
            let Some(first) = (0..second).rev().find(is_partner) else {
                continue;
            };
            let mut sizes = vec![size];
            if !is_realloc {
                let both = size + self.size_at(first).unwrap_or(0);
                sizes = OVERHEADS.map(|overhead| both + overhead).into();
            }
            for size in sizes {
                let mut entries = resized(&self.entries, |index| index == first, size);
                entries.remove(second);
                entries.retain(|entry| is_realloc || entry.op.name() != name);
                if self.adopt(entries) {
                    break;
                }
            }
        }
    }

    /// Equal sizes are lowered together first, since a fault may need them to stay equal.
    fn lower_sizes(&mut self) {
        for index in 0..self.entries.len() {
            let size = self.size_at(index);
            let equals: Vec<usize> = (0..self.entries.len())
                .filter(|&other| self.size_at(other) == size)
                .collect();
            if equals.len() > 1 && equals[0] == index {
                self.lower(&equals);
            }
            self.lower(&[index]);
        }
    }

    fn lower(&mut self, indices: &[usize]) {
        let Some(mut size) = self.size_at(indices[0]).filter(|&size| size > GRAIN) else {
            return;
        };
        let mut fails_at = |size| {
            self.adopt(resized(
                &self.entries,
                |index| indices.contains(&index),
                size,
            ))
        };
        if fails_at(GRAIN) {
            return;
        }
        if !size.is_multiple_of(GRAIN) && fails_at(size - size % GRAIN) {
            size -= size % GRAIN;
        }
        let mut step = 1 << size.ilog2();
        while step >= GRAIN {
            if size > step && fails_at(size - step) {
                size -= step;
            }
            step /= 2;
        }
    }
}

fn requested_by(entry: &Entry) -> Option<u64> {
    match entry.op {
        Op::Alloc { size, .. } => Some(size?.0),
        Op::Realloc { size, .. } => Some(size.0),
        _ => None,
    }
}

fn resized(entries: &[Entry], is_chosen: impl Fn(usize) -> bool, size: u64) -> Vec<Entry> {
    let mut entries = entries.to_vec();
    for (index, entry) in entries.iter_mut().enumerate() {
        match entry.op {
            _ if !is_chosen(index) => {}
            Op::Alloc { name, .. } => entry.op = Op::alloc(name, Size(size)),
            Op::Realloc { name, .. } => entry.op = Op::realloc(name, Size(size)),
            _ => {}
        }
    }
    entries
}
