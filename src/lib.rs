//! Memory pools that you can watch at work, and then use.
//!
//! The `poolscope` program steps through these algorithms in a sandbox. This library runs the same
//! code on real memory, behind safe types. With `default-features = false` it is built alone.
//!
//! | Type | For |
//! |---|---|
//! | [`Pool`] | Many objects of one type, each freed when its [`Boxed`] is dropped |
//! | [`Arena`], [`ContextPool`] | Work that ends all at once, such as a request |
//! | [`StringPool`] | Text that is loaded and kept |
//! | [`Parent`] | Children that are dropped with their owner |
//!
//! ```
//! let pool = poolscope::Pool::new();
//! let mut point = pool.alloc([1.0, 2.0])?;
//! point[0] += 1.0;
//! assert_eq!(*point, [2.0, 2.0]);
//! # Ok::<(), poolscope::AllocError>(())
//! ```
//!
//! Running out of memory is an [`AllocError`]. No type here can be shared between threads, and the
//! compiler knows:
//!
//! ```compile_fail,E0277
//! let pool = poolscope::Pool::<u64>::new();
//! std::thread::scope(|scope| drop(scope.spawn(|| drop(pool.alloc(1)))));
//! ```

#![warn(missing_docs)]
// The sandbox and the decoders are part of every allocator, and only the program uses them.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]
// Elsewhere nothing runs the user's code, so what prepares for that goes unused.
#![cfg_attr(not(target_os = "linux"), allow(dead_code, unused_imports))]

// Each module uses only those above it.
mod words;

mod memory;

mod allocators;

#[allow(unsafe_code)]
mod native;

#[cfg(feature = "cli")]
mod tape;

#[cfg(feature = "cli")]
mod probe;

#[cfg(feature = "cli")]
mod capture;

#[cfg(feature = "cli")]
mod session;

#[cfg(feature = "cli")]
mod import;

#[cfg(feature = "cli")]
mod engine;

#[cfg(feature = "cli")]
mod analysis;

#[cfg(feature = "cli")]
mod lessons;

#[cfg(feature = "cli")]
mod bench;

#[cfg(feature = "cli")]
mod view;

#[cfg(feature = "cli")]
mod tui;

#[cfg(feature = "cli")]
mod cli;

pub use native::{
    AllocError, Arena, Boxed, ContextPool, Lease, Owner, Parent, Pool, StringPool, strategy,
};

/// What this package's own binary, benchmarks and fuzzer need. It is no part of the API.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod internal {
    pub use crate::bench::{Benchmark, Contender, Effort, Standing, Subject, Timing, race};
    pub use crate::cli::{main, run_quietly};
}

#[cfg(all(doctest, feature = "allocator-api2"))]
#[doc = include_str!("../docs/library.md")]
struct ExamplesOfTheManual;
