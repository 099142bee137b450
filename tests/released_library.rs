//! Uses every public item of the poolscope 0.1 library, so that a break in its API fails to compile
//! or fails an assertion. It passes with `default-features = false` too.
//!
//! It pins what is documented, and leaves growth policy and the wording of `Options` errors free.

#![forbid(unsafe_code)]

use std::cell::RefCell;
use std::error::Error;
use std::fmt::Debug;
use std::ops::{Deref, DerefMut};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::rc::Rc;

use poolscope::strategy::{Fixed, FreeList, Masked, Ring, Strategy};
use poolscope::{AllocError, Arena, Boxed, ContextPool, Lease, Owner, Parent, Pool, StringPool};

type Outcome<T = ()> = Result<T, AllocError>;
type Log = RefCell<Vec<u32>>;

struct Noisy<'l>(u32, &'l Log);

impl Drop for Noisy<'_> {
    fn drop(&mut self) {
        self.1.borrow_mut().push(self.0);
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(align(64))]
struct Wide(u8);

const TOO_WIDE: AllocError = AllocError::Alignment {
    needed: 64,
    most: 16,
};

fn is_aligned<T>(value: &T) -> bool {
    std::ptr::from_ref(value).is_aligned()
}

fn debug(value: &impl Debug) -> String {
    format!("{value:?}")
}

#[allow(clippy::type_complexity, dead_code, reason = "it only has to compile")]
fn signatures<'a, 'env: 'a>() {
    let _: fn() -> Pool<u8, Masked> = Pool::<u8>::new;
    let _: fn() -> Pool<u8, FreeList> = Pool::free_list;
    let _: fn(usize, usize) -> Outcome<Pool<u8, Fixed>> = Pool::fixed;
    let _: fn(usize) -> Outcome<Pool<u8, Ring>> = Pool::ring;
    let _: fn(&'a Pool<u8>, u8) -> Outcome<Boxed<'a, u8>> = Pool::alloc;
    let _: fn(&'a Pool<u8, Ring>, u8) -> Outcome<Boxed<'a, u8, Pool<u8, Ring>>> = Pool::alloc;
    let _: fn(&Pool<u8>) -> usize = Pool::reserved_bytes;
    let _: fn(Boxed<'a, u8>) -> u8 = Boxed::into_inner;

    let _: fn(usize) -> Arena = Arena::new;
    let _: fn(&'a Arena, u8) -> Outcome<&'a mut u8> = Arena::alloc::<u8>;
    let _: fn(&'a Arena, &[u8]) -> Outcome<&'a mut [u8]> = Arena::alloc_slice::<u8>;
    let _: fn(&'a Arena, String) -> Outcome<Boxed<'a, String, Arena>> = Arena::boxed::<String>;
    let _: fn(&mut Arena) = Arena::reset;
    let _: fn(&Arena) -> usize = Arena::reserved_bytes;

    let _: fn(usize) -> ContextPool = ContextPool::new;
    let _: fn(&'a ContextPool) -> Lease<'a> = ContextPool::enter;

    let _: fn() -> StringPool = StringPool::new;
    let _: fn(&'a StringPool, &str) -> Outcome<&'a str> = StringPool::add;
    let _: fn(&'a StringPool, &str) -> Outcome<&'a [u16]> = StringPool::add_utf16;
    let _: fn(&mut StringPool) = StringPool::reset;
    let _: fn(&StringPool) -> usize = StringPool::reserved_bytes;

    let _: fn() -> Parent<'env> = Parent::new;
    let _: fn(&'a Parent<'env>, u8) -> Outcome<&'a mut u8> = Parent::alloc::<u8>;
    let _: fn(&'a Parent<'env>, Vec<&'env u8>) -> Outcome<&'a mut Vec<&'env u8>> = Parent::adopt;
    let _: fn(&mut Parent<'env>) = Parent::reset;
    let _: fn(&Parent<'env>) -> usize = Parent::reserved_bytes;
}

#[test]
fn traits() {
    fn movable<T: Send + Unpin + Debug>() {}
    fn unpin<T: Unpin + Debug>() {}
    fn unwind_safe<T: UnwindSafe>() {}
    fn owner<O: Owner>() {}
    fn derefs<D: Deref<Target = T> + DerefMut, T>() {}
    fn error<E: Error + Clone + Eq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>() {
    }
    fn strategy<S: Strategy + Debug + Send + Sync>() {}
    fn covariant<'s>(long: Boxed<'s, &'static str>) -> Boxed<'s, &'s str> {
        long
    }
    fn shorter<'s, 'l: 's>(long: Lease<'l>) -> Lease<'s> {
        long
    }
    let _ = (covariant, shorter);

    // A pool holds no values, so it is `Send` whatever they are.
    movable::<(
        Pool<Rc<u8>>,
        Pool<Rc<u8>, FreeList>,
        Pool<Rc<u8>, Fixed>,
        Pool<Rc<u8>, Ring>,
    )>();
    movable::<(Arena, ContextPool, StringPool)>();
    unpin::<(Boxed<u8>, Lease, Parent)>();
    unwind_safe::<(
        Pool<u8>,
        Pool<u8, FreeList>,
        Pool<u8, Fixed>,
        Pool<u8, Ring>,
    )>();
    unwind_safe::<(Arena, ContextPool, StringPool, Parent)>();
    let _ = (
        strategy::<Masked>,
        strategy::<FreeList>,
        strategy::<Fixed>,
        strategy::<Ring>,
    );
    let _ = (
        owner::<Arena>,
        owner::<Pool<u8>>,
        owner::<Pool<u8, FreeList>>,
    );
    let _ = (owner::<Pool<u8, Fixed>>, owner::<Pool<u8, Ring>>);
    derefs::<Boxed<u8>, u8>();
    derefs::<Lease, Arena>();
    error::<AllocError>();
    assert_eq!(size_of::<Option<Boxed<u8>>>(), size_of::<Boxed<u8>>());
}

/// `value` holds 1.
fn use_handle<O: Owner>(mut value: Boxed<'_, u64, O>) {
    *value += 1;
    assert_eq!(*value, 2);
    assert_eq!(debug(&value), "2");
    assert_eq!(Boxed::into_inner(value), 2);
}

fn use_pool<S: Strategy>(pool: Pool<u64, S>) -> Outcome {
    use_handle(pool.alloc(1)?);
    let values = (0..4)
        .map(|number| pool.alloc(number))
        .collect::<Outcome<Vec<_>>>()?;
    assert!(values.iter().map(|value| **value).eq(0..4));
    assert!(pool.reserved_bytes() >= 32);
    assert!(debug(&pool).starts_with("Pool"));
    Ok(())
}

#[test]
fn pools() -> Outcome {
    use_pool(Pool::new())?;
    use_pool(Pool::default())?;
    use_pool(Pool::free_list())?;
    use_pool(Pool::fixed(2, 1)?)?;
    use_pool(Pool::ring(4)?)?;

    assert!(is_aligned(&*Pool::new().alloc(Wide(1))?));
    assert!(is_aligned(&*Pool::free_list().alloc(Wide(1))?));
    assert_eq!(Pool::<Wide, _>::fixed(1, 1).unwrap_err(), TOO_WIDE);
    assert_eq!(Pool::<Wide, _>::ring(1).unwrap_err(), TOO_WIDE);
    assert!(matches!(
        Pool::<u64, _>::fixed(0, 1),
        Err(AllocError::Options(_))
    ));
    assert!(matches!(
        Pool::<u64, _>::fixed(10_000, 0),
        Err(AllocError::Options(_))
    ));
    assert!(matches!(
        Pool::<u64, _>::ring(0),
        Err(AllocError::Options(_))
    ));

    let fixed = Pool::fixed(1, 0)?;
    let taken = fixed.alloc(1_u32)?;
    assert_eq!(
        fixed.alloc(2).unwrap_err(),
        AllocError::OutOfMemory { bytes: 4 }
    );
    drop(taken);
    assert_eq!(*fixed.alloc(3)?, 3);

    // A refused value is dropped, and so is a stored one, once.
    let log = Log::default();
    let ring = Pool::ring(1)?;
    let taken = ring.alloc(Noisy(1, &log))?;
    assert!(matches!(
        ring.alloc(Noisy(2, &log)),
        Err(AllocError::OutOfMemory { .. })
    ));
    drop(taken);
    let moved = Boxed::into_inner(ring.alloc(Noisy(3, &log))?);
    assert_eq!(*log.borrow(), [2, 1]);
    drop(moved);
    assert_eq!(*log.borrow(), [2, 1, 3]);

    let nothing = Pool::new();
    let _unit = nothing.alloc(())?;
    assert_eq!(nothing.reserved_bytes(), 0);

    // Values may hold handles into their own pool; a `Drop` on `Pool<T>` would forbid it.
    struct Node<'p>(Option<Boxed<'p, Node<'p>>>);
    let nodes = Pool::new();
    let head = nodes.alloc(Node(Some(nodes.alloc(Node(None))?)))?;
    assert!(head.0.as_ref().is_some_and(|tail| tail.0.is_none()));
    Ok(())
}

#[test]
fn arenas() -> Outcome {
    let mut arena = Arena::new(4096);
    assert_eq!(arena.reserved_bytes(), 0);
    let (number, bytes) = (arena.alloc(1_u128)?, arena.alloc_slice(b"abc")?);
    *number += 1;
    bytes.make_ascii_uppercase();
    assert_eq!((*number, &*bytes), (2, &b"ABC"[..]));
    assert!(is_aligned(number) && arena.alloc_slice::<u8>(&[])?.is_empty());
    use_handle(arena.boxed(1)?);
    let log = Log::default();
    drop(arena.boxed(Noisy(1, &log))?);
    assert_eq!(*log.borrow(), [1]);
    assert_eq!(arena.alloc(Wide(1)).unwrap_err(), TOO_WIDE);
    assert_eq!(arena.alloc_slice(&[Wide(1)]).unwrap_err(), TOO_WIDE);
    assert_eq!(arena.boxed(Wide(1)).unwrap_err(), TOO_WIDE);
    arena.reset();
    assert_eq!(arena.reserved_bytes(), 4096);
    assert_eq!(arena.alloc_slice(&[7_u8; 10_000])?.len(), 10_000);
    assert!(debug(&arena).starts_with("Arena"));
    assert!(matches!(
        Arena::new(usize::MAX).alloc(1),
        Err(AllocError::OutOfMemory { .. })
    ));

    let contexts = ContextPool::new(1024);
    let place = {
        let (mut outer, inner) = (contexts.enter(), contexts.enter());
        assert!(!std::ptr::eq(outer.alloc(1)?, inner.alloc(1)?));
        drop(inner);
        outer.reset();
        assert_eq!(outer.reserved_bytes(), 1024);
        assert!(debug(&outer).starts_with("Lease"));
        std::ptr::from_ref(outer.alloc(1)?)
    };
    assert!(
        std::ptr::eq(contexts.enter().alloc(2)?, place),
        "the last returned is lent first"
    );
    assert!(debug(&contexts).starts_with("ContextPool"));
    Ok(())
}

#[test]
fn strings() -> Outcome {
    for mut words in [StringPool::new(), StringPool::default()] {
        let word = words.add(&String::from("héllo"))?;
        assert_eq!(words.add_utf16("h😀")?, [0x68, 0xD83D, 0xDE00, 0]);
        assert_eq!(
            (word, words.add("")?, words.add_utf16("")?),
            ("héllo", "", &[0][..])
        );
        assert_eq!(words.add(&"x".repeat(2 << 20))?.len(), 2 << 20);
        assert!(words.add(&"x".repeat(3 << 20)).is_err());
        assert!(words.reserved_bytes() > 2 << 20);
        words.reset();
        assert!(words.reserved_bytes() <= 64 << 10);
        assert!(debug(&words).starts_with("StringPool"));
    }
    Ok(())
}

#[test]
fn parents() -> Outcome {
    let log = Log::default();
    for mut parent in [Parent::new(), Parent::default()] {
        let title = parent.adopt(String::from("Title"))?;
        title.push('!');
        assert_eq!(*parent.alloc(title.as_str())?, "Title!");
        assert!(is_aligned(parent.alloc(Wide(1))?) && is_aligned(parent.adopt(Wide(1))?));
        parent.adopt(Noisy(1, &log))?;
        parent.adopt(Noisy(2, &log))?;
        assert!(parent.reserved_bytes() > 0 && debug(&parent).starts_with("Parent"));
        parent.reset();
        assert_eq!(log.take(), [2, 1]);
        parent.adopt(Noisy(3, &log))?;
        drop(parent);
        assert_eq!(log.take(), [3]);
    }
    Ok(())
}

#[test]
fn errors() {
    let all = [
        AllocError::OutOfMemory { bytes: 8 },
        TOO_WIDE,
        AllocError::Options(String::from("why")),
    ];
    assert_ne!(all[0], all[1]);
    for error in all {
        let (name, said) = match &error {
            AllocError::OutOfMemory { bytes } => ("OutOfMemory", usize::to_string(bytes)),
            AllocError::Alignment { needed, most } => {
                ("Alignment", usize::max(*needed, *most).to_string())
            }
            AllocError::Options(text) => ("Options", String::clone(text)),
            _ => unreachable!(),
        };
        assert_eq!(error.clone(), error);
        assert!(debug(&error).starts_with(name) && error.to_string().contains(&said));
        let boxed: Box<dyn Error + Send + Sync> = error.into();
        assert!(boxed.source().is_none());
    }
}
