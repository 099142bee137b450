//! The engine's tests, and what other modules' tests borrow from them.

mod examples;
mod forged;
mod generator;
mod properties;
mod shortcuts;
mod textbook;

use proptest::test_runner::{Config, RngSeed};

pub use generator::programs;

use crate::allocators::{DESIGNS, Demand, Spec};
use crate::import::{Input, Settings, Trace};
use crate::memory::Size;
use crate::session::Script;

pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..Config::default()
    }
}

pub fn script(text: &str) -> Script {
    let input = Input::from_bytes("test.pool", format!("poolscope 1\n{text}\n"));
    Trace::open(input, Settings::default())
        .unwrap()
        .read_all(|_, _| {})
        .unwrap()
}

/// Every allocator, small enough for a short script to fill, grow and shrink it.
pub fn small_specs() -> Vec<Spec> {
    let suited = DESIGNS
        .iter()
        .map(|design| Spec::suited(design, &Demand::idle(Size(24))).unwrap());
    let odd = [
        "fixed unit=11 init=3 grow=0 align=2",
        "general fit=best region=256",
        "general fit=worst",
        "general fit=next region=512",
        "general fit=next order=address region=256",
        "general fit=next list=implicit region=512",
        "general fit=best list=implicit coalesce=off region=256",
        "general order=address coalesce=off region=512",
        "segregated classes=2 region=256",
        "buddy region=256 min=16",
        "freelist unit=11 page=64 align=1",
        "masked unit=24 block=256 align=64",
        "arena initial=40",
        "arena initial=100 sizes=exact",
    ];
    suited
        .chain(odd.map(|spec| spec.parse().unwrap()))
        .collect()
}
