//! The loops that are timed. Every block is written when it is made, and read back before it goes.

use std::hint::black_box;
use std::ptr;
use std::time::{Duration, Instant};

use super::subject::Subject;

/// The size of the objects of `batch` and `churn`.
pub const SMALL: usize = 32;
/// The size of a node of `list`.
pub const NODE: usize = 16;
pub const LONGEST_STRING: usize = 32;
/// What every block starts with, and so the least size of one.
pub const MARK: usize = 8;
/// Of the objects of a request, one in this many is freed at once.
const FREED_EARLY: usize = 4;

/// A block of `MARK` bytes or more, which starts with `mark`.
#[inline(always)]
fn make<S: Subject>(subject: &mut S, size: usize, mark: usize) -> *mut u8 {
    let block = subject.alloc(size);
    assert!(!block.is_null(), "the benchmark ran out of memory");
    // SAFETY: every loop asks for `MARK` bytes at least.
    unsafe { block.cast::<usize>().write_unaligned(mark) };
    block
}

/// Reads a block's mark, and frees the block unless its scope's end is about to.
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
        let mark = block.cast::<usize>().read_unaligned();
        if !(scope_ends && S::ENDS_IN_BULK) {
            subject.free(block, size, subject.context());
        }
        mark
    }
}

/// Ends a scope whose blocks are marked with their indices, newest first. Null stands for a block
/// that is gone.
///
/// # Safety
///
/// As for `finish`, for every block.
#[inline(always)]
unsafe fn close<S: Subject>(subject: &mut S, blocks: &[*mut u8], size: impl Fn(usize) -> usize) {
    // Differences are gathered and tested once, to keep a branch out of the timed loop.
    let mut wrong = 0;
    for (index, &block) in black_box(blocks).iter().enumerate().rev() {
        if !block.is_null() {
            // SAFETY: as the caller promises.
            wrong |= index ^ unsafe { finish(subject, block, size(index), true) };
        }
    }
    // SAFETY: likewise.
    unsafe { subject.leave() };
    assert!(wrong == 0, "an allocator overwrote a live block");
}

#[inline(never)]
pub fn batch<S: Subject>(subject: &mut S, blocks: &mut [*mut u8]) {
    subject.enter();
    for (index, block) in blocks.iter_mut().enumerate() {
        *block = make(subject, SMALL, index);
    }
    // SAFETY: the blocks were all just made.
    unsafe { close(subject, blocks, |_| SMALL) };
}

/// A random generator of one multiplication, so that the time is the allocator's.
struct QuickRandom(u64);

impl QuickRandom {
    /// Knuth's, from MMIX.
    const MULTIPLIER: u64 = 6_364_136_223_846_793_005;

    #[inline(always)]
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(Self::MULTIPLIER).wrapping_add(1);
        // The upper half is the more random. Taken as a fraction of 1, it scales the limit.
        let fraction = self.0 >> u32::BITS;
        ((fraction * limit as u64) >> u32::BITS) as usize
    }
}

/// Times the replacements alone.
#[inline(never)]
pub fn churn<S: Subject>(subject: &mut S, blocks: &mut [*mut u8], replacements: u64) -> Duration {
    subject.enter();
    for (index, block) in blocks.iter_mut().enumerate() {
        *block = make(subject, SMALL, index);
    }
    let mut random = QuickRandom(1);
    let mut wrong = 0;
    let start = Instant::now();
    for _ in 0..replacements {
        let index = random.below(blocks.len());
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
pub fn list<S: Subject>(subject: &mut S, nodes: usize) {
    subject.enter();
    let mut head = ptr::null_mut::<u8>();
    for _ in 0..nodes {
        head = make(subject, NODE, head.expose_provenance());
    }
    let mut walked = 0;
    // SAFETY: each node's mark is the address of the one made before it, and is read before
    // the node goes.
    unsafe {
        while !head.is_null() {
            head = ptr::with_exposed_provenance_mut(finish(subject, head, NODE, true));
            walked += 1;
        }
        subject.leave();
    }
    assert!(walked == nodes, "an allocator overwrote a live block");
}

#[inline(never)]
pub fn dictionary<S: Subject>(subject: &mut S, blocks: &mut [*mut u8], sizes: &[usize]) {
    let text = black_box([b'w'; LONGEST_STRING]);
    subject.enter();
    for (index, (block, &size)) in blocks.iter_mut().zip(sizes).enumerate() {
        *block = make(subject, size, index);
        // SAFETY: the block has `size` bytes, from `MARK` to `LONGEST_STRING`.
        unsafe {
            block
                .add(MARK)
                .copy_from_nonoverlapping(text.as_ptr(), size - MARK)
        };
    }
    // SAFETY: the blocks were all just made.
    unsafe { close(subject, blocks, |index| sizes[index]) };
}

#[inline(never)]
pub fn request<S: Subject>(subject: &mut S, blocks: &mut [*mut u8], sizes: &[usize]) {
    subject.enter();
    for (index, (block, &size)) in blocks.iter_mut().zip(sizes).enumerate() {
        *block = make(subject, size, index);
        if index % FREED_EARLY == FREED_EARLY - 1 {
            let early = black_box(std::mem::replace(block, ptr::null_mut()));
            // SAFETY: the block was just made, and its place is cleared.
            unsafe { finish(subject, early, size, false) };
        }
    }
    // SAFETY: the blocks that are not null are live.
    unsafe { close(subject, blocks, |index| sizes[index]) };
}
