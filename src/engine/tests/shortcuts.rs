//! A short cut must equal the algorithm that it stands for.

use proptest::prelude::*;

use super::{programs, script, seeded, small_specs};
use crate::allocators::Spec;
use crate::engine::{Births, Machine, NotPlain, Totals, reckoner};
use crate::memory::Address;
use crate::session::{Script, Workload};

/// Compares every operation's result and counts, and in the end every byte.
fn compare(spec: &Spec, script: &Script, patience: u64) -> Machine {
    let (mut real, mut quick) = (Machine::new(spec), Machine::with_patience(spec, patience));
    for entry in script.ops.iter() {
        assert_eq!(real.apply(&entry), quick.apply(&entry), "{spec}");
        assert_eq!(
            (real.placed(), real.counters()),
            (quick.placed(), quick.counters()),
            "{spec}: {entry:?}"
        );
    }
    assert_eq!(
        (real.fields(), real.mem().tally()),
        (quick.fields(), quick.mem().tally())
    );
    for region in real.mem().regions() {
        for part in real.mem().written_parts(region.extent) {
            assert_eq!(
                real.mem()
                    .contents(part)
                    .first_difference(&quick.mem().contents(part)),
                None,
                "{spec}"
            );
        }
    }
    quick
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn on_any_script_even_with_misuse(
        text in prop_oneof![programs(false), programs(true)],
        patience in 0..3_u64,
    ) {
        for spec in small_specs() {
            compare(&spec, &script(&text), patience);
        }
    }
}

#[test]
fn on_long_lists() {
    let mut script = Script::default();
    for settings in [
        "random 6000 live=2500",
        "burst 6000 live=1500",
        "queue 3000 live=900",
    ] {
        let ops = Workload::parse(settings, 5, 1..=120)
            .unwrap()
            .generate(&mut script.catalog);
        script.ops.extend(ops.into_iter().map(Into::into));
    }
    for spec in [
        "fixed unit=96 init=4 grow=3",
        "general region=4096",
        "general fit=best",
        "general fit=worst region=2048",
    ] {
        let quick = compare(&spec.parse().unwrap(), &script, 8);
        assert!(quick.counters().worst_visits > 50, "{spec}");
    }
}

/// Allocs, reallocs and frees at random, with now and then a request of nothing or of too much.
fn plain_script(seed: u64) -> Script {
    let mut dice = fastrand::Rng::with_seed(seed);
    let (mut text, mut live) = (String::new(), Vec::new());
    let most_live = dice.usize(4..600);
    for name in 0..3000 {
        let size = match dice.u32(..100) {
            0 => 0,
            1 => 1 << 41,
            2 => dice.u64(..100_000),
            _ => dice.u64(1..=48),
        };
        let index = dice.usize(..2 * most_live);
        text += &match live.get(index) {
            Some(old) if dice.u32(..5) == 0 => format!("realloc n{old} {size}\n"),
            Some(_) => format!("free n{}\n", live.swap_remove(index)),
            None => {
                live.push(name);
                format!("alloc n{name} {size}\n")
            }
        };
    }
    script(&text)
}

#[test]
fn a_reckoner_comes_to_a_machines_totals() {
    for seed in 0..12 {
        let ops = plain_script(seed).ops;
        for spec in small_specs() {
            let (mut machine, mut quick) = (Machine::new(&spec), reckoner(&spec, Births::Kept));
            for entry in ops.iter() {
                machine.apply(&entry);
            }
            for chunk in ops.chunks() {
                quick.take(chunk).unwrap();
            }
            let [mut expected, mut totals] = [Totals::of(&machine), quick.totals()];
            // A report names a leak, and never its address.
            for leak in expected.leaks.iter_mut().chain(&mut totals.leaks) {
                leak.oldest.address = Address::NULL;
            }
            assert_eq!(totals, expected, "{spec}, seed {seed}");
        }
    }
}

#[test]
fn a_reckoner_leaves_misuse_and_scopes_to_a_machine() {
    for text in [
        "alloc a 8\nfree a\nfree a",
        "alloc a 8\nalloc a 8",
        "realloc a 8",
        "alloc a 8\nfree a+1",
        "enter",
    ] {
        let mut quick = reckoner(&small_specs()[0], Births::Forgotten);
        assert_eq!(
            quick.take(script(text).ops.chunks().next().unwrap()),
            Err(NotPlain),
            "{text}"
        );
    }
}
