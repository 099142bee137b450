//! A short cut must equal the algorithm that it stands for.

use proptest::prelude::*;

use super::{programs, script, seeded, small_specs};
use crate::allocators::Spec;
use crate::engine::Machine;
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
    fn on_any_script_even_with_misuse(text in prop_oneof![programs(false), programs(true)], patience in 0..3_u64) {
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
