//! Reduces a failing script to a few operations that still fail.

use rustc_hash::FxHashSet;

use crate::engine::{FaultKind, Inspected, Keeping};
use crate::session::{Entry, NameId};

/// Runs this short are tried at every offset, to catch an `enter` beside its `leave`.
const SHORT_RUN: usize = 2;

/// The kind of the first fault and the number of operations up to it. `None` if there is none, or
/// if an earlier operation would be an error in a file.
pub fn first_fault(allocator: &Inspected, entries: &[Entry]) -> Option<(FaultKind, usize)> {
    let mut machine = allocator.start(Keeping::Recent).machine;
    for (index, entry) in entries.iter().enumerate() {
        machine.admits(&entry.op).ok()?;
        if let Some(fault) = machine.apply(entry).first() {
            return Some((fault.kind(), index + 1));
        }
    }
    None
}

/// How many operations it takes to reach a first fault of this kind, as [`shrink`] wants to know.
pub fn fails_with(kind: FaultKind, allocator: &Inspected, entries: &[Entry]) -> Option<usize> {
    match first_fault(allocator, entries) {
        Some((found, len)) if found == kind => Some(len),
        _ => None,
    }
}

/// The operations that remain of failing `entries`, from which no single one can be dropped.
///
/// `still_fails` says after how many operations a script fails, or `None` if it does not.
pub fn shrink(
    entries: Vec<Entry>,
    still_fails: impl FnMut(&[Entry]) -> Option<usize>,
) -> Vec<Entry> {
    let mut shrinker = Shrinker {
        entries,
        still_fails,
    };
    let culprit = shrinker.culprit();
    shrinker.try_keeping(|_, entry| entry.op.name() == culprit);
    shrinker.drop_objects();
    let mut run = 1 << shrinker.entries.len().max(1).ilog2();
    while run > SHORT_RUN {
        shrinker.drop_runs(run);
        run /= 2;
    }
    loop {
        let before = shrinker.entries.len();
        shrinker.drop_runs(SHORT_RUN);
        shrinker.drop_runs(1);
        if shrinker.entries.len() == before {
            return shrinker.entries;
        }
    }
}

struct Shrinker<F> {
    entries: Vec<Entry>,
    still_fails: F,
}

impl<F: FnMut(&[Entry]) -> Option<usize>> Shrinker<F> {
    /// The name that the failing operation uses.
    fn culprit(&self) -> Option<NameId> {
        self.entries.last()?.op.name()
    }

    /// Keeps only the entries that pass, if the failure survives that.
    fn try_keeping(&mut self, keep: impl Fn(usize, &Entry) -> bool) -> bool {
        let mut kept = Vec::new();
        for (index, entry) in self.entries.iter().enumerate() {
            if keep(index, entry) {
                kept.push(entry.clone());
            }
        }
        match (self.still_fails)(&kept) {
            Some(len) if len < self.entries.len() => {
                kept.truncate(len);
                self.entries = kept;
                true
            }
            _ => false,
        }
    }

    /// Drops whole objects, in ever smaller groups, which keeps each alloc with its free.
    fn drop_objects(&mut self) {
        let mut names = self.bystanders();
        let mut group_size = names.len();
        while group_size > 0 {
            let mut needed = Vec::new();
            for group in names.chunks(group_size) {
                let dropped: FxHashSet<NameId> = group.iter().copied().collect();
                let is_dropped = |name| dropped.contains(&name);
                if !self.try_keeping(|_, entry| !entry.op.name().is_some_and(is_dropped)) {
                    needed.extend_from_slice(group);
                }
            }
            names = needed;
            group_size /= 2;
        }
    }

    /// Every name but the culprit, in the order of first use.
    fn bystanders(&self) -> Vec<NameId> {
        let mut seen = FxHashSet::from_iter(self.culprit());
        let mut names = Vec::new();
        for name in self.entries.iter().filter_map(|entry| entry.op.name()) {
            if seen.insert(name) {
                names.push(name);
            }
        }
        names
    }

    /// Drops runs of `len` operations.
    fn drop_runs(&mut self, len: usize) {
        let mut start = 0;
        while start < self.entries.len() {
            if !self.try_keeping(|index, _| !(start..start + len).contains(&index)) {
                start += if len <= SHORT_RUN { 1 } else { len };
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::engine::tests::{programs, script, seeded, small_specs};

    fn check_minimal(start: &Inspected, entries: &[Entry]) {
        let Some((kind, len)) = first_fault(start, entries) else {
            return;
        };
        let small = shrink(entries[..len].to_vec(), |entries| {
            fails_with(kind, start, entries)
        });
        assert_eq!(fails_with(kind, start, &small), Some(small.len()));
        for index in 0..small.len() {
            let mut fewer = small.clone();
            fewer.remove(index);
            assert_eq!(fails_with(kind, start, &fewer), None);
        }
    }

    proptest! {
        #![proptest_config(seeded(16))]

        #[test]
        fn nothing_more_can_be_dropped(text in programs(true)) {
            let entries: Vec<Entry> = script(&text).ops.iter().collect();
            for spec in small_specs() {
                check_minimal(&spec.into(), &entries);
            }
        }
    }

    #[test]
    fn any_predicate_will_do() {
        let text: String = (0..200).map(|n| format!("alloc n{n} {n}\n")).collect();
        let entries: Vec<Entry> = script(&text).ops.iter().collect();
        let wanted = [entries[17].clone(), entries[199].clone()];
        let small = shrink(entries, |entries| {
            wanted
                .iter()
                .all(|entry| entries.contains(entry))
                .then_some(entries.len())
        });
        assert_eq!(small, wanted);
    }
}
