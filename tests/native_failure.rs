//! The library while the global allocator fails, and what it asks of that allocator.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use poolscope::strategy::Strategy;
use poolscope::{AllocError, Arena, ContextPool, Parent, Pool, StringPool};

thread_local! {
    static CALLS: Cell<usize> = const { Cell::new(0) };
    /// The first and last of the calls that fail.
    static FAILING: Cell<(usize, usize)> = const { Cell::new((0, 0)) };
}

struct Unreliable;

// SAFETY: each call is refused or passed on to the system's allocator.
unsafe impl GlobalAlloc for Unreliable {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        CALLS.set(CALLS.get() + 1);
        let (first, last) = FAILING.get();
        if (first..=last).contains(&CALLS.get()) {
            return std::ptr::null_mut();
        }
        // SAFETY: as the caller promises.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as the caller promises.
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static GLOBAL: Unreliable = Unreliable;

fn calls_of(work: impl FnOnce()) -> usize {
    CALLS.set(0);
    work();
    CALLS.get()
}

/// Fails each call of `work` in turn: that one alone, and then all from it on. `work` counts the
/// errors that it gets, and goes on after them.
fn fail_each_call(work: impl Fn() -> usize) {
    let calls = calls_of(|| assert_eq!(work(), 0));
    assert!(calls > 1);
    let mut errors = 0;
    for first in 1..=calls {
        for last in [first, usize::MAX] {
            CALLS.set(0);
            FAILING.set((first, last));
            errors += work();
            FAILING.set((0, 0));
        }
    }
    assert!(errors >= calls, "{errors} errors in {calls} calls");
}

/// 1 for running out of memory.
fn failures<T>(result: &Result<T, AllocError>) -> usize {
    assert!(matches!(
        result,
        Ok(_) | Err(AllocError::OutOfMemory { .. })
    ));
    result.is_err().into()
}

fn drops_without_allocating<T>(value: T) {
    let before = CALLS.get();
    drop(value);
    assert_eq!(CALLS.get(), before);
}

type Large = [u64; 1000];
const COUNT: usize = 48;

fn fill<S: Strategy>(pool: Result<Pool<Large, S>, AllocError>) -> usize {
    let Ok(pool) = pool else {
        return failures(&pool);
    };
    let values: [_; COUNT] = std::array::from_fn(|index| pool.alloc([index as u64; 1000]));
    for (index, value) in values.iter().enumerate() {
        assert!(value.iter().all(|value| value[999] == index as u64));
    }
    let errors = values.iter().map(failures).sum();
    drops_without_allocating(values);
    drops_without_allocating(pool);
    errors
}

#[test]
fn a_pool_of_any_strategy_survives_each_failure() {
    fail_each_call(|| fill(Ok(Pool::new())));
    fail_each_call(|| fill(Ok(Pool::free_list())));
    fail_each_call(|| fill(Pool::fixed(4, 4)));
    fail_each_call(|| fill(Pool::ring(COUNT)));
}

fn use_arena(arena: &Arena) -> usize {
    let boxes: [_; COUNT] = std::array::from_fn(|index| arena.boxed([index; 500]));
    let slice = arena.alloc_slice(&[7_u8; 300_001]);
    assert!(slice.iter().all(|slice| slice[300_000] == 7));
    for (index, value) in boxes.iter().enumerate() {
        assert!(value.iter().all(|value| value[499] == index));
    }
    let errors = failures(&slice) + boxes.iter().map(failures).sum::<usize>();
    drops_without_allocating(boxes);
    errors
}

#[test]
fn an_arena_survives_each_failure() {
    fail_each_call(|| {
        let mut arena = Arena::new(64);
        let errors = use_arena(&arena);
        arena.reset();
        errors + use_arena(&arena)
    });
}

#[test]
fn a_context_pool_survives_each_failure() {
    fail_each_call(|| {
        let contexts = ContextPool::new(64);
        let mut errors = 0;
        for _ in 0..2 {
            let leases: [_; 6] = std::array::from_fn(|_| contexts.enter());
            errors += use_arena(&leases[0]) + failures(&leases[5].alloc(1));
            drops_without_allocating(leases);
        }
        errors
    });
}

#[test]
fn a_string_pool_survives_each_failure() {
    let text = "é".repeat(6000);
    fail_each_call(|| {
        let mut pool = StringPool::new();
        let copies: [_; COUNT] = std::array::from_fn(|_| pool.add(&text));
        assert!(copies.iter().flatten().all(|&copy| copy == text));
        let errors = copies.iter().map(failures).sum::<usize>() + failures(&pool.add_utf16(&text));
        pool.reset();
        errors
    });
}

#[test]
fn a_parent_drops_each_child_once_whatever_fails() {
    struct Child<'c>(&'c Cell<usize>, #[allow(dead_code)] Large);
    impl Drop for Child<'_> {
        fn drop(&mut self) {
            self.0.set(self.0.get() + 1);
        }
    }
    fail_each_call(|| {
        let dropped = Cell::new(0);
        let parent = Parent::new();
        let adopt = |_| failures(&parent.adopt(Child(&dropped, [0; 1000])));
        let errors = (0..COUNT).map(adopt).sum();
        drops_without_allocating(parent);
        assert_eq!(dropped.get(), COUNT);
        errors
    });
}

#[cfg(feature = "allocator-api2")]
#[test]
fn a_vector_that_cannot_grow_keeps_its_values() {
    fail_each_call(|| {
        let arena = Arena::new(64);
        let mut numbers = allocator_api2::vec::Vec::new_in(&arena);
        while numbers.len() < 5000 && numbers.try_reserve(1).is_ok() {
            numbers.push(numbers.len());
        }
        assert!(numbers.iter().copied().eq(0..numbers.len()));
        (numbers.len() < 5000).into()
    });
}

#[test]
fn a_million_numbers_take_few_calls_and_little_memory() {
    for initial in [0, 100, 4096, 1 << 20, 3_999_999] {
        let arena = Arena::new(initial);
        let calls = calls_of(|| {
            for number in 0..1_000_000_u32 {
                arena.alloc(number).unwrap();
            }
        });
        let held = arena.reserved_bytes();
        assert!(
            calls <= 30 && held <= 8_000_000,
            "{initial}: {calls}, {held}"
        );
    }
}

#[test]
fn a_large_slice_takes_about_its_own_size() {
    let bytes = vec![1_u8; 33 << 20];
    for initial in [64, 16 << 20] {
        let arena = Arena::new(initial);
        arena.alloc_slice(&bytes).unwrap();
        arena.alloc(1).unwrap();
        assert!(arena.reserved_bytes() < 34 << 20);
    }
}
