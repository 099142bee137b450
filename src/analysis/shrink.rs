//! Reduces a faulty script to a few operations with the same kind of first fault.

use rustc_hash::FxHashSet;

use super::Monitor;
use crate::allocators::Spec;
use crate::engine::{FaultKind, Machine};
use crate::session::{Entry, NameId};

/// The kind of the first fault and the number of operations up to it. `None` if there is none, or if
/// an earlier operation would be an error in a file.
fn first_fault<'a>(
    start: &Machine,
    entries: impl IntoIterator<Item = &'a Entry>,
) -> Option<(FaultKind, usize)> {
    let mut machine = start.clone();
    for entry in entries {
        machine.admits(&entry.op).ok()?;
        if let Some(kind) = machine.apply(entry).first().map(|fault| fault.kind()) {
            return Some((kind, machine.position() as usize));
        }
    }
    None
}

struct Shrinker<'a> {
    start: Machine,
    kind: FaultKind,
    entries: Vec<Entry>,
    monitor: &'a Monitor,
}

impl Shrinker<'_> {
    /// Keeps only the entries that pass, if the fault survives that.
    fn try_keeping(&mut self, keep: impl Fn(usize, &Entry) -> bool) -> bool {
        let kept = || {
            self.entries
                .iter()
                .enumerate()
                .filter(|(index, entry)| keep(*index, entry))
                .map(|(_, entry)| entry)
        };
        self.monitor.advance(1);
        match first_fault(&self.start, kept()) {
            Some((kind, len)) if kind == self.kind && len < self.entries.len() => {
                self.entries = kept().take(len).cloned().collect();
                true
            }
            _ => false,
        }
    }

    /// Drops whole objects, which keeps each alloc with its free.
    fn drop_names(&mut self) {
        let mut seen = FxHashSet::default();
        let culprit = self.entries.last().and_then(|entry| entry.op.name());
        let names = self.entries.iter().filter_map(|entry| entry.op.name());
        let mut names: Vec<NameId> = names
            .filter(|&name| Some(name) != culprit && seen.insert(name))
            .collect();
        let mut group = names.len();
        while group > 0 {
            let survives = |group: &&[NameId]| {
                let dropped: FxHashSet<NameId> = group.iter().copied().collect();
                !self.try_keeping(|_, entry| {
                    entry.op.name().is_none_or(|name| !dropped.contains(&name))
                })
            };
            names = names
                .chunks(group)
                .filter(survives)
                .flatten()
                .copied()
                .collect();
            group /= 2;
        }
    }

    /// Drops runs of `len` operations, and says whether any went.
    fn drop_runs(&mut self, len: usize) -> bool {
        let (mut start, before) = (0, self.entries.len());
        while start < self.entries.len() {
            if !self.try_keeping(|index, _| !(start..start + len).contains(&index)) {
                // Short runs are tried at every offset, to catch an `enter` beside its `leave`.
                start += if len <= 2 { 1 } else { len };
            }
        }
        self.entries.len() < before
    }
}

/// The operations that remain, from which no single one can be dropped. `None` if there is no fault.
pub fn shrink(
    spec: &Spec,
    mut entries: Vec<Entry>,
    monitor: &Monitor,
) -> Option<(FaultKind, Vec<Entry>)> {
    let start = Machine::new(spec);
    let (kind, len) = first_fault(&start, &entries)?;
    entries.truncate(len);
    let mut shrinker = Shrinker {
        start,
        kind,
        entries,
        monitor,
    };
    let culprit = shrinker.entries[len - 1].op.name();
    shrinker.try_keeping(|_, entry| entry.op.name() == culprit);
    shrinker.drop_names();
    for power in (2..=shrinker.entries.len().ilog2()).rev() {
        shrinker.drop_runs(1 << power);
    }
    while shrinker.drop_runs(2) | shrinker.drop_runs(1) {}
    Some((kind, shrinker.entries))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::engine::tests::{programs, script, seeded, small_specs};

    proptest! {
        #![proptest_config(seeded(16))]

        #[test]
        fn nothing_more_can_be_dropped(text in programs(true)) {
            let entries: Vec<Entry> = script(&text).ops.iter().collect();
            for spec in small_specs() {
                let start = Machine::new(&spec);
                let kind_of = |entries: &[Entry]| first_fault(&start, entries).map(|(kind, _)| kind);
                let small = shrink(&spec, entries.clone(), &Monitor::default()).map(|(_, small)| small).unwrap_or_default();
                prop_assert_eq!(kind_of(&small), kind_of(&entries));
                for index in 0..small.len() {
                    prop_assert_ne!(kind_of(&[&small[..index], &small[index + 1..]].concat()), kind_of(&entries));
                }
            }
        }
    }
}
