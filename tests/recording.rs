//! A program's own pool writes a file, which the inspector replays to the same placements.

#![cfg(all(feature = "cli", feature = "record", feature = "allocator-api2"))]

mod common;

use std::collections::BTreeMap;
use std::path::Path;

use allocator_api2::vec::Vec as ArenaVec;
use poolscope::strategy::Strategy;
use poolscope::{Arena, Pool};
use serde_json::Value;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Line(#[allow(dead_code)] u8);

/// The address less the replayed offset must be one base for each of the inspector's regions.
fn assert_replays(file: &Path, addresses: &[usize], reserved: usize) {
    let ran = common::poolscope(&["run", file.to_str().unwrap(), "--events"]);
    assert_eq!(ran.status, 0, "{}", ran.err);
    let events: Vec<Value> = ran.out.lines().map(|it| it.parse().unwrap()).collect();
    let allocs: Vec<&Value> = events.iter().filter(|it| it["kind"] == "alloc").collect();
    assert_eq!(allocs.len(), addresses.len());
    let mut bases = BTreeMap::new();
    for (event, &address) in allocs.iter().zip(addresses) {
        let base = address as u64 - event["offset"].as_u64().unwrap();
        let region = event["region"].as_u64().unwrap();
        assert_eq!(*bases.entry(region).or_insert(base), base, "{event}");
    }
    assert_eq!(events.last().unwrap()["reserved_bytes"], reserved);
}

fn churn<T: Copy, S: Strategy>(pool: Pool<T, S>, value: T) {
    let file = tempfile::NamedTempFile::with_suffix(".pool").unwrap();
    pool.record(file.path()).unwrap();
    let mut random = fastrand::Rng::with_seed(1);
    let (mut live, mut addresses) = (Vec::new(), Vec::new());
    for round in 0..12_000 {
        let most_live = if round < 8000 { 4000 } else { 10 };
        if random.usize(..most_live) < live.len() {
            drop(live.swap_remove(random.usize(..live.len())));
        } else if let Ok(object) = pool.alloc(value) {
            addresses.push((&raw const *object).addr());
            live.push(object);
        }
    }
    drop(live);
    let reserved = pool.reserved_bytes();
    drop(pool);
    assert_replays(file.path(), &addresses, reserved);
}

fn churn_all<T: Copy>(value: T) {
    churn(Pool::new(), value);
    churn(Pool::free_list(), value);
    churn(Pool::fixed(64, 32).unwrap(), value);
    churn(Pool::ring(500).unwrap(), value);
}

#[test]
fn every_pool_replays_to_the_same_places() {
    churn_all(1_u8);
    churn_all([1_u8; 11]);
    churn_all([1_u32; 19]);
    churn_all(1_u128);
    churn(Pool::new(), Line(1));
    churn(Pool::free_list(), Line(1));
}

#[test]
fn an_arena_and_its_vectors_replay_to_the_same_places() {
    let file = tempfile::NamedTempFile::with_suffix(".pool").unwrap();
    let mut arena = Arena::new(100);
    arena.record(file.path()).unwrap();
    let mut random = fastrand::Rng::with_seed(2);
    let mut addresses = Vec::new();
    for _ in 0..3 {
        arena.reset();
        let (mut boxes, mut numbers) = (Vec::new(), ArenaVec::<u16, _>::new_in(&arena));
        for _ in 0..1000 {
            let len = random.usize(1..70);
            match random.u8(..4) {
                0 => addresses.push(arena.alloc_slice(&vec![0_u8; len]).unwrap().as_ptr().addr()),
                1 => {
                    boxes.push(arena.boxed([0_u64; 3]).unwrap());
                    addresses.push(boxes.last().unwrap().as_ptr().addr());
                }
                2 if len < boxes.len() => drop(boxes.swap_remove(len)),
                _ => {
                    numbers.reserve_exact(numbers.capacity() + len);
                    addresses.push(numbers.as_ptr().addr());
                }
            }
        }
    }
    arena.finish_recording().unwrap();
    assert_replays(file.path(), &addresses, arena.reserved_bytes());
}

#[test]
fn a_recording_that_would_be_false_or_short_is_an_error() {
    let folder = tempfile::tempdir().unwrap();
    let (used, file) = (Pool::new(), folder.path().join("late.pool"));
    drop(used.alloc(1));
    assert!(used.record(&file).is_err() && !file.exists());

    if cfg!(target_os = "linux") {
        let arena = Arena::new(64);
        arena.record("/dev/full").unwrap();
        assert_eq!(arena.alloc(7), Ok(&mut 7));
        assert!(arena.finish_recording().is_err());
    }
}
