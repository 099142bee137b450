//! The built-in benchmarks: their names, their sizes, and how each is set up.

use std::ops::RangeInclusive;
use std::ptr;
use std::time::{Duration, Instant};

use super::rounds::{self, LONGEST_STRING, MARK, NODE, SMALL};
use super::subject::Subject;
use super::timing::Timing;
use crate::words::grouped;

const STRING_SIZES: RangeInclusive<usize> = MARK..=LONGEST_STRING;
const REQUEST_SIZES: RangeInclusive<usize> = 16..=256;
const REPLACEMENTS_PER_ROUND: u64 = 1 << 16;
/// Its allocation and its end.
const OPERATIONS_PER_OBJECT: u64 = 2;

/// A pattern of allocation to time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Benchmark {
    /// 1,000 objects of 32 bytes are made, and then freed in reverse.
    Batch,
    /// Of this many live objects of 32 bytes, a random one is replaced again and again.
    Churn(usize),
    /// A list of ten million 16-byte nodes is built, and then walked and freed.
    List,
    /// 20,000 words are stored as UTF-16, and then dropped.
    Dictionary,
    /// Scopes of 64 objects of mixed sizes, of which every fourth is freed at once.
    Requests,
}

impl Benchmark {
    /// All of them.
    pub const ALL: [Self; 6] = [
        Self::Batch,
        Self::Churn(1000),
        Self::Churn(100_000),
        Self::List,
        Self::Dictionary,
        Self::Requests,
    ];

    /// As reports name it.
    pub fn name(self) -> String {
        match self {
            Self::Batch => "batch".into(),
            Self::Churn(live) => format!("churn-{}k", live / 1000),
            Self::List => "list".into(),
            Self::Dictionary => "dictionary".into(),
            Self::Requests => "requests".into(),
        }
    }

    /// What it does, in a phrase.
    pub fn describe(self, is_quick: bool) -> String {
        let live = grouped(self.live(is_quick) as u64);
        match self {
            Self::Batch => format!("{live} objects of 32 bytes, made and then freed in reverse"),
            Self::Churn(_) => format!("random replacement among {live} live objects of 32 bytes"),
            Self::List => format!("a list of {live} nodes of 16 bytes, built, walked and freed"),
            Self::Dictionary => format!("{live} strings of 8 to 32 bytes, loaded and dropped"),
            Self::Requests => format!("scopes of {live} objects of 16 to 256 bytes"),
        }
    }

    /// The size of its objects, if they all have one.
    pub fn unit(self) -> Option<usize> {
        match self {
            Self::Batch | Self::Churn(_) => Some(SMALL),
            Self::List => Some(NODE),
            Self::Dictionary | Self::Requests => None,
        }
    }

    /// Whether an allocator that never reuses memory would grow without end.
    pub fn needs_reuse(self) -> bool {
        matches!(self, Self::Churn(_))
    }

    /// The most objects that are live at once.
    pub fn live(self, is_quick: bool) -> usize {
        match self {
            Self::Batch => 1000,
            Self::Churn(live) => live,
            Self::List if is_quick => 1_000_000,
            Self::List => 10_000_000,
            Self::Dictionary => 20_000,
            Self::Requests => 64,
        }
    }

    /// Times `count` rounds. `new` builds the allocator.
    pub(super) fn run<S: Subject>(
        self,
        mut new: impl FnMut() -> S,
        count: u64,
        is_quick: bool,
    ) -> Timing {
        let live = self.live(is_quick);
        let table = || vec![ptr::null_mut(); live];
        let mut objects = count * live as u64;
        let time = match self {
            Self::Batch => {
                let mut blocks = table();
                let mut subject = new();
                timed(count, || rounds::batch(&mut subject, &mut blocks))
            }
            Self::Churn(_) => {
                let mut blocks = table();
                objects = count * REPLACEMENTS_PER_ROUND;
                rounds::churn(&mut new(), &mut blocks, objects)
            }
            // Each list has an allocator of its own, so that every round is alike, setup and
            // teardown included.
            Self::List => timed(count, || rounds::list(&mut new(), live)),
            Self::Dictionary => {
                let mut blocks = table();
                let sizes = even_sizes(live, STRING_SIZES);
                let mut subject = new();
                timed(count, || {
                    rounds::dictionary(&mut subject, &mut blocks, &sizes)
                })
            }
            Self::Requests => {
                let mut blocks = table();
                let sizes = even_sizes(live, REQUEST_SIZES);
                let mut subject = new();
                timed(count, || rounds::request(&mut subject, &mut blocks, &sizes))
            }
        };
        Timing {
            time,
            operations: OPERATIONS_PER_OBJECT * objects,
        }
    }
}

/// Random, but the same for every contender.
fn even_sizes(count: usize, range: RangeInclusive<usize>) -> Vec<usize> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut sizes = Vec::with_capacity(count);
    for _ in 0..count {
        sizes.push(2 * random.usize(range.start() / 2..=range.end() / 2));
    }
    sizes
}

fn timed(count: u64, mut round: impl FnMut()) -> Duration {
    let start = Instant::now();
    for _ in 0..count {
        round();
    }
    start.elapsed()
}
