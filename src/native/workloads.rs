//! The benchmarks' workloads. Every block is written when it is made, and read back before it goes.

use std::hint::black_box;
use std::time::{Duration, Instant};

use super::subject::Subject;
use crate::words::grouped;

const SMALL: usize = 32;
const NODE: usize = 16;
const CHURN_ROUND: usize = 1 << 16;
const REQUEST: usize = 64;

/// A pattern of allocation to time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Workload {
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

impl Workload {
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
            Self::Churn(live) => format!("churn-{}k", live / 1000),
            other => format!("{other:?}").to_lowercase(),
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
            Self::Requests => REQUEST,
        }
    }

    /// Returns the time of the rounds and their operations, of which an allocation and its end are two.
    pub(crate) fn run<S: Subject>(
        self,
        mut new: impl FnMut() -> S,
        rounds: u64,
        is_quick: bool,
    ) -> (Duration, u64) {
        let live = self.live(is_quick);
        let mut random = fastrand::Rng::with_seed(1);
        let mut blocks = vec![std::ptr::null_mut(); if self == Self::List { 0 } else { live }];
        let mut sizes = |range: std::ops::Range<usize>| {
            (0..live)
                .map(|_| 2 * random.usize(range.clone()))
                .collect::<Vec<_>>()
        };
        let time = match self {
            Self::Batch => timed(new(), rounds, |subject| batch(subject, &mut blocks)),
            Self::Churn(_) => {
                return (
                    churn(&mut new(), &mut blocks, rounds),
                    2 * rounds * CHURN_ROUND as u64,
                );
            }
            // Each list has an allocator of its own, so that every round is alike, setup and teardown included.
            Self::List => timed((), rounds, |()| list(&mut new(), live)),
            Self::Dictionary => {
                let sizes = sizes(4..17);
                timed(new(), rounds, |subject| {
                    dictionary(subject, &mut blocks, &sizes)
                })
            }
            Self::Requests => {
                let sizes = sizes(8..129);
                timed(new(), rounds, |subject| {
                    request(subject, &mut blocks, &sizes)
                })
            }
        };
        (time, 2 * rounds * live as u64)
    }
}

fn timed<S>(mut subject: S, rounds: u64, mut round: impl FnMut(&mut S)) -> Duration {
    let start = Instant::now();
    (0..rounds).for_each(|_| round(&mut subject));
    start.elapsed()
}

/// A block of eight bytes or more, which starts with `tag`.
#[inline(always)]
fn make<S: Subject>(subject: &mut S, size: usize, tag: usize) -> *mut u8 {
    let block = subject.alloc(size);
    assert!(!block.is_null(), "the benchmark ran out of memory");
    // SAFETY: every workload asks for eight bytes at least.
    unsafe { block.cast::<usize>().write_unaligned(tag) };
    block
}

/// Reads a block's tag, and frees the block unless its scope's end is about to.
///
/// # Safety
///
/// `make` returned the block in the current scope, for this size, and it is not used again.
#[inline(always)]
unsafe fn finish<S: Subject>(
    subject: &mut S,
    block: *mut u8,
    size: usize,
    scope_ends: bool,
) -> usize {
    // SAFETY: as the caller promises.
    unsafe {
        let tag = block.cast::<usize>().read_unaligned();
        if !(scope_ends && S::ENDS_IN_BULK) {
            subject.free(block, size, subject.context());
        }
        tag
    }
}

/// Ends a scope whose blocks are tagged with their indices, newest first. Null stands for one that is gone.
///
/// # Safety
///
/// As for `finish`, for every block.
#[inline(always)]
unsafe fn close<S: Subject>(subject: &mut S, blocks: &[*mut u8], size: impl Fn(usize) -> usize) {
    let mut wrong = 0;
    // SAFETY: as the caller promises.
    unsafe {
        for (index, &block) in black_box(blocks)
            .iter()
            .enumerate()
            .rev()
            .filter(|(_, block)| !block.is_null())
        {
            wrong |= index ^ finish(subject, block, size(index), true);
        }
        subject.leave();
    }
    assert!(wrong == 0, "an allocator overwrote a live block");
}

#[inline(never)]
fn batch<S: Subject>(subject: &mut S, blocks: &mut [*mut u8]) {
    subject.enter();
    for (index, block) in blocks.iter_mut().enumerate() {
        *block = make(subject, SMALL, index);
    }
    // SAFETY: the blocks were all just made.
    unsafe { close(subject, blocks, |_| SMALL) };
}

#[inline(never)]
fn churn<S: Subject>(subject: &mut S, blocks: &mut [*mut u8], rounds: u64) -> Duration {
    subject.enter();
    for (index, block) in blocks.iter_mut().enumerate() {
        *block = make(subject, SMALL, index);
    }
    let (mut state, mut wrong) = (1_u64, 0);
    let start = Instant::now();
    for _ in 0..rounds * CHURN_ROUND as u64 {
        // A generator of one multiplication, so that the time is the allocator's.
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        let index = (((state >> 32) * blocks.len() as u64) >> 32) as usize;
        // SAFETY: the block is live, and is replaced at once.
        wrong |= index ^ unsafe { finish(subject, blocks[index], SMALL, false) };
        // Without this the compiler would see that the free and the alloc cancel out.
        blocks[index] = make(black_box(&mut *subject), SMALL, index);
    }
    let time = start.elapsed();
    assert!(wrong == 0, "an allocator overwrote a live block");
    // SAFETY: every block is live.
    unsafe { close(subject, blocks, |_| SMALL) };
    time
}

#[inline(never)]
fn list<S: Subject>(subject: &mut S, nodes: usize) {
    subject.enter();
    let mut head = std::ptr::null_mut::<u8>();
    for _ in 0..nodes {
        head = make(subject, NODE, head.expose_provenance());
    }
    let mut walked = 0;
    // SAFETY: each node's tag is the address of the one made before it, and is read before the node goes.
    unsafe {
        while !head.is_null() {
            head = std::ptr::with_exposed_provenance_mut(finish(subject, head, NODE, true));
            walked += 1;
        }
        subject.leave();
    }
    assert!(walked == nodes, "an allocator overwrote a live block");
}

#[inline(never)]
fn dictionary<S: Subject>(subject: &mut S, blocks: &mut [*mut u8], sizes: &[usize]) {
    let text = black_box([b'w'; 32]);
    subject.enter();
    for (index, (block, &size)) in blocks.iter_mut().zip(sizes).enumerate() {
        *block = make(subject, size, index);
        // SAFETY: the block has `size` bytes, from 8 to 32.
        unsafe {
            block
                .add(8)
                .copy_from_nonoverlapping(text.as_ptr(), size - 8)
        };
    }
    // SAFETY: the blocks were all just made.
    unsafe { close(subject, blocks, |index| sizes[index]) };
}

#[inline(never)]
fn request<S: Subject>(subject: &mut S, blocks: &mut [*mut u8], sizes: &[usize]) {
    subject.enter();
    for (index, (block, &size)) in blocks.iter_mut().zip(sizes).enumerate() {
        *block = make(subject, size, index);
        if index % 4 == 3 {
            // SAFETY: the block was just made, and its place is cleared.
            unsafe {
                finish(
                    subject,
                    black_box(std::mem::replace(block, std::ptr::null_mut())),
                    size,
                    false,
                )
            };
        }
    }
    // SAFETY: the blocks that are not null are live.
    unsafe { close(subject, blocks, |index| sizes[index]) };
}
