//! Every allocator, with its options, their defaults and their listed values.

use crate::common::piped;

/// The allocator's name and all its settings, as a report spells them.
fn settings(spec: &str) -> Vec<String> {
    let report = piped(&["run", "-", "--json", "-a", spec], "alloc a\n").json();
    let spelled = report["allocator"].as_str().unwrap();
    spelled.split(' ').map(String::from).collect()
}

#[test]
fn every_option_keeps_its_default() {
    for defaults in [
        "fixed unit=16 init=1024 grow=256 align=8",
        "ring unit=16 count=300 align=8",
        "strings chunk=32000 granularity=65536",
        "freelist unit=16 page=65536 align=8",
        "bump page=65536 align=8",
        "arena initial=1048576",
        "general fit=first region=65536",
        "masked unit=16 block=65536",
    ] {
        let found = settings(defaults.split(' ').next().unwrap());
        for word in defaults.split(' ') {
            assert!(found.contains(&word.into()), "{word}: {found:?}");
        }
    }
}

#[test]
fn every_option_can_be_set() {
    for (allocator, choices) in [
        ("fixed", "unit=24 init=8 grow=0 align=2 align=4 align=16"),
        ("ring", "unit=24 count=9 align=4 align=16"),
        ("strings", "chunk=100 granularity=128"),
        ("freelist", "unit=24 page=128 align=16"),
        ("bump", "page=128 align=1 align=2 align=4 align=16"),
        ("arena", "initial=128"),
        ("general", "fit=first fit=best fit=worst region=128"),
        ("masked", "unit=24 block=128"),
    ] {
        for choice in choices.split(' ') {
            let found = settings(&format!("{allocator}:{choice}"));
            assert!(found.contains(&choice.into()), "{choice}: {found:?}");
        }
    }
}

#[test]
fn a_spec_can_be_spelled_in_each_way() {
    let plain = settings("freelist:unit=32,page=4096");
    assert_eq!(settings("freelist unit=32 page=4096"), plain);
    assert_eq!(settings("FreeList:UNIT=0x20,page=4K"), plain);
}
