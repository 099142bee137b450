//! The library on real memory. CI also runs these under valgrind.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeSet, HashSet};
use std::fmt::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};

use poolscope::strategy::Strategy;
use poolscope::{AllocError, Arena, Boxed, ContextPool, Parent, Pool, StringPool};

#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(align(4096))]
struct Page(u8);

#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
struct Nothing;

struct Noisy<'l>(u32, &'l RefCell<Vec<u32>>);

impl Drop for Noisy<'_> {
    fn drop(&mut self) {
        self.1.borrow_mut().push(self.0);
    }
}

struct Bomb<'l>(&'l Cell<u32>);

impl Drop for Bomb<'_> {
    fn drop(&mut self) {
        self.0.set(self.0.get() + 1);
        std::panic::resume_unwind(Box::new(()));
    }
}

fn is_aligned<T>(value: &T) -> bool {
    std::ptr::from_ref(value).is_aligned()
}

/// Random allocs and frees, in which every value must keep what was put in it.
fn churn<T: PartialEq, S: Strategy>(pool: &Pool<T, S>, make: impl Fn(u64) -> T) {
    let mut live = Vec::new();
    let mut state = 1_u64;
    for round in 0..6000 {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        // The pool fills, and then nearly empties.
        let most_live = if round < 3000 { 500 } else { 30 };
        let index = (state >> 33) as usize % most_live;
        if index < live.len() {
            let (value, seed): (Boxed<T, _>, u64) = live.swap_remove(index);
            assert!(*value == make(seed) && is_aligned(&*value));
        } else {
            live.push((pool.alloc(make(round)).unwrap(), round));
        }
    }
}

fn churn_all<T: PartialEq>(make: impl Fn(u64) -> T + Copy) {
    churn(&Pool::new(), make);
    churn(&Pool::free_list(), make);
    churn(&Pool::fixed(16, 8).unwrap(), make);
    churn(&Pool::ring(500).unwrap(), make);
}

#[test]
fn pools_keep_values_of_every_shape() {
    churn_all(|seed| seed as u8);
    churn_all(|seed| [seed as u8; 11]);
    churn_all(|seed| [seed as u32; 3]);
    churn_all(u128::from);
    churn_all(|seed| [seed; 200]);
    churn_all(|seed| seed.to_string());
    churn_all(|_| ());
    churn(&Pool::new(), |seed| Page(seed as u8));
    churn(&Pool::free_list(), |seed| Page(seed as u8));
}

#[test]
fn what_cannot_be_served_is_an_error() {
    assert_eq!(
        Pool::<Page, _>::fixed(1, 1).unwrap_err(),
        AllocError::Alignment {
            needed: 4096,
            most: 16
        }
    );
    assert!(matches!(
        Arena::new(64).alloc(Page(0)),
        Err(AllocError::Alignment { .. })
    ));
    assert!(
        Pool::<u64, _>::fixed(10_000, 0)
            .unwrap_err()
            .to_string()
            .contains("the largest is 8191")
    );
    assert!(matches!(
        Pool::<u64, _>::ring(0),
        Err(AllocError::Options(_))
    ));
    let (fixed, ring) = (Pool::fixed(1, 0).unwrap(), Pool::ring(1).unwrap());
    let _taken = (fixed.alloc(1_u32).unwrap(), ring.alloc(1_u32).unwrap());
    assert_eq!(
        [fixed.alloc(2).unwrap_err(), ring.alloc(2).unwrap_err()],
        [const { AllocError::OutOfMemory { bytes: 4 } }; 2]
    );
    assert_eq!(
        Arena::new(1 << 60).alloc(1_u8),
        Err(AllocError::OutOfMemory { bytes: 1 })
    );
    assert_eq!(
        Arena::new(usize::MAX).alloc(1_u8),
        Err(AllocError::OutOfMemory { bytes: 1 })
    );
    assert!(StringPool::new().add(&"x".repeat(3 << 20)).is_err());
}

#[test]
fn values_of_no_size_take_no_memory() {
    let pool = Pool::new();
    let arena = Arena::new(64);
    let parent = Parent::new();
    let strings = StringPool::new();
    assert!(is_aligned(&*pool.alloc(Nothing).unwrap()));
    assert!(is_aligned(arena.alloc(Nothing).unwrap()));
    assert!(is_aligned(parent.adopt(Nothing).unwrap()));
    assert_eq!(strings.add(""), Ok(""));
    assert_eq!(
        [
            pool.reserved_bytes(),
            arena.reserved_bytes(),
            parent.reserved_bytes(),
            strings.reserved_bytes()
        ],
        [0; 4]
    );
}

#[test]
fn a_handle_drops_its_value_once_and_frees_its_slot() {
    let log = RefCell::default();
    let pool = Pool::new();
    let first = pool.alloc(Noisy(1, &log)).unwrap();
    let place = &raw const *first;
    let moved = Boxed::into_inner(first);
    assert_eq!(&raw const *pool.alloc(Noisy(2, &log)).unwrap(), place);
    std::mem::forget(pool.alloc(Noisy(3, &log)));
    drop((moved, pool));
    assert_eq!(*log.borrow(), [2, 1]);
}

#[test]
fn a_masked_pool_gives_empty_blocks_back() {
    let pool = Pool::new();
    let values: Vec<_> = (0..20_000_u64)
        .map(|number| pool.alloc(number).unwrap())
        .collect();
    assert_eq!(pool.reserved_bytes(), 3 * 65536);
    drop(values);
    assert_eq!(pool.reserved_bytes(), 65536);
}

#[test]
fn a_parent_drops_its_children_newest_first_even_after_a_panic() {
    let log = RefCell::default();
    let blasts = Cell::new(0);
    let mut parent = Parent::new();
    parent.adopt(Noisy(1, &log)).unwrap();
    parent.adopt(Bomb(&blasts)).unwrap();
    for number in 0..40 {
        assert!(is_aligned(parent.alloc(Page(number)).unwrap()));
        parent.adopt(vec![number; 100]).unwrap();
    }
    parent.adopt(Noisy(2, &log)).unwrap();
    assert!(catch_unwind(AssertUnwindSafe(|| parent.reset())).is_err());
    assert_eq!((log.take(), parent.reserved_bytes()), (vec![2, 1], 0));

    parent.adopt(Noisy(3, &log)).unwrap();
    parent.adopt(Bomb(&blasts)).unwrap();
    assert!(catch_unwind(AssertUnwindSafe(|| drop(parent))).is_err());
    assert_eq!((log.take(), blasts.get()), (vec![3], 2));
}

#[test]
fn a_slot_is_returned_when_a_destructor_panics() {
    let blasts = Cell::new(0);
    let pool = Pool::fixed(1, 0).unwrap();
    for _ in 0..2 {
        let only_slot = pool.alloc(Bomb(&blasts)).unwrap();
        assert!(catch_unwind(AssertUnwindSafe(|| drop(only_slot))).is_err());
    }
    assert_eq!(blasts.get(), 2);
}

#[test]
fn a_context_pool_can_be_printed_into_its_own_arenas() {
    struct Shouter<'p>(&'p ContextPool, String);
    impl Write for Shouter<'_> {
        fn write_str(&mut self, text: &str) -> std::fmt::Result {
            let arena = self.0.enter();
            let copy = arena.alloc_slice(text.as_bytes()).unwrap();
            copy.make_ascii_uppercase();
            self.1.write_str(str::from_utf8(copy).unwrap())
        }
    }
    let contexts = ContextPool::new(64);
    let mut out = Shouter(&contexts, String::new());
    write!(out, "{contexts:?}").unwrap();
    assert_eq!(out.1, "CONTEXTPOOL { INITIAL: 64, LENT: 0, IDLE: 0 }");
}

#[test]
fn a_handle_compares_hashes_and_prints_as_its_value() {
    let pool = Pool::new();
    let boxed = |number: i32| pool.alloc(number).unwrap();
    assert!(boxed(1) == boxed(1) && boxed(1) < boxed(2));
    assert_eq!(format!("{:>3}", boxed(7)), "  7");
    assert!(HashSet::from([boxed(1), boxed(2)]).contains(&2));
    assert_eq!(
        BTreeSet::from([3, 1, 2].map(boxed)).first(),
        Some(&boxed(1))
    );
}

#[cfg(not(feature = "record"))]
#[test]
fn without_the_record_feature_a_pool_has_no_room_for_a_file() {
    assert!(size_of::<Pool<u64>>() <= 16 * size_of::<u64>());
}

#[cfg(feature = "allocator-api2")]
#[test]
fn collections_live_in_an_arena_and_grow_in_place() {
    use allocator_api2::{boxed::Box, vec::Vec};

    let contexts = ContextPool::new(1 << 16);
    let arena = contexts.enter();
    let mut numbers = Vec::with_capacity_in(4, &arena);
    let start = numbers.as_ptr();
    (0..10_000_u32).for_each(|number| numbers.push(number));
    numbers.shrink_to_fit();
    assert_eq!((numbers.as_ptr(), arena.reserved_bytes()), (start, 1 << 16));

    let mut squares = hashbrown::HashMap::new_in(&*arena);
    let mut pages = Vec::new_in(&arena);
    for number in 0..200_u8 {
        squares.insert(number, u32::from(number).pow(2));
        pages.push(Page(number));
        numbers.push(numbers.len() as u32);
    }
    numbers.truncate(10_100);
    numbers.shrink_to_fit();
    assert!(numbers.iter().copied().eq(0..10_100));
    assert_eq!((squares[&12], pages[199]), (144, Page(199)));
    assert!(is_aligned(&pages[0]) && is_aligned(&*Box::new_in(Nothing, &arena)));
    assert!(
        pages
            .try_reserve_exact((isize::MAX as usize >> 12) - 200)
            .is_err()
    );
}

#[test]
fn an_arena_rewinds_reuses_and_comes_back_warm() {
    let contexts = ContextPool::new(64);
    let request = || {
        let arena = contexts.enter();
        let below = arena.boxed(String::from("below")).unwrap();
        let top = arena.boxed([1_u64; 3]).unwrap();
        let places = [(&raw const *below).addr(), (&raw const *top).addr()];
        drop((below, top));
        for place in places {
            let reused = arena.alloc_slice(&[7_u8; 20]).unwrap();
            assert_eq!(reused.as_ptr().addr(), place);
        }
        let slices: Vec<_> = (0..50)
            .map(|len| arena.alloc_slice(&vec![len as u16; len]).unwrap())
            .collect();
        for (len, slice) in slices.into_iter().enumerate() {
            assert_eq!(slice, vec![len as u16; len]);
        }
        assert_eq!(contexts.enter().alloc(5), Ok(&mut 5));
        (places[0], arena.reserved_bytes())
    };
    let (cold, warm) = (request(), request());
    assert_eq!((warm.1, request()), (cold.1, warm));
}

#[test]
fn strings_stay_put_as_chunks_are_added() {
    let mut pool = StringPool::new();
    let word = |number: usize| "é".repeat(number % 90);
    let mut stored = Vec::new();
    for text in (0..3000).map(word) {
        stored.push((pool.add(&text).unwrap(), pool.add_utf16(&text).unwrap()));
    }
    for (number, (narrow, wide)) in stored.into_iter().enumerate() {
        assert_eq!(narrow, word(number));
        assert_eq!(String::from_utf16(wide).unwrap(), word(number) + "\0");
    }
    pool.reset();
    assert_eq!(pool.reserved_bytes(), 0);
}
