//! The library's safe `Arena` beside bumpalo's, as a Rust program uses them.

use std::hint::black_box;
use std::time::Instant;

use allocator_api2::alloc::{Allocator, Global};
use allocator_api2::vec::Vec as VecIn;
use bumpalo::Bump;
use poolscope::Arena;
use poolscope::internal::{Contender, Timing};

pub const WORKLOADS: &[&str] = &["numbers", "collections"];

const FIRST_BUFFER: usize = 4096;
const NUMBERS: u32 = 1_000_000;
const WORDS: u32 = 20_000;
const DISTINCT_WORDS: u32 = 2000;

/// An index of a text: for each word, a vector of its places, in a hash map.
fn index<A: Allocator + Copy>(allocator: A) {
    let mut places = hashbrown::HashMap::with_hasher_in(rustc_hash::FxBuildHasher, allocator);
    let (mut text, mut random) = (VecIn::new_in(allocator), fastrand::Rng::with_seed(1));
    for place in 0..WORDS {
        let word = random.u32(..DISTINCT_WORDS);
        text.push(word);
        places
            .entry(word)
            .or_insert_with(|| VecIn::new_in(allocator))
            .push(place);
    }
    let indexed: usize = black_box(&places).values().map(VecIn::len).sum();
    assert_eq!(indexed, black_box(&text).len());
}

/// Each sample makes one `S`, and uses it for all its rounds.
fn contender<S: 'static>(name: &str, ops: u32, make: fn() -> S, round: fn(&mut S)) -> Contender {
    Contender::running(name, move |rounds| {
        let start = Instant::now();
        let mut subject = make();
        (0..rounds).for_each(|_| round(&mut subject));
        drop(subject);
        Timing {
            time: start.elapsed(),
            operations: rounds * u64::from(ops),
        }
    })
}

pub fn contenders(workload: &str) -> Vec<Contender> {
    let (arena, bump) = (
        || Arena::new(FIRST_BUFFER),
        || Bump::with_capacity(FIRST_BUFFER),
    );
    if workload == "numbers" {
        return vec![
            contender("Arena", NUMBERS, arena, |arena| {
                arena.reset();
                for number in 0..NUMBERS {
                    black_box(arena.alloc(number).unwrap());
                }
            }),
            contender("bumpalo", NUMBERS, bump, |bump| {
                bump.reset();
                for number in 0..NUMBERS {
                    black_box(bump.alloc(number));
                }
            }),
        ];
    }
    vec![
        contender("system", WORDS, || Global, |global| index(*global)),
        contender("Arena", WORDS, arena, |arena| {
            arena.reset();
            index(&*arena);
        }),
        contender("bumpalo", WORDS, bump, |bump| {
            bump.reset();
            index(&*bump);
        }),
    ]
}
