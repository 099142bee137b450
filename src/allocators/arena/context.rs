//! One context: a buffer that is filled from its start, and a free list for each size class.

use super::steps;
use crate::allocators::{Placement, REGION_ALIGN};
use crate::memory::{Address, Extent, Memory, Size};

// What a freed block holds.
pub const PREVIOUS: Size = Size(0);
pub const SIZE_IN_BYTES: Size = Size(8);

pub const SMALLEST_CLASS: Size = Size(16);
/// A new buffer has room for this many of the request that did not fit.
const GROWTH: u64 = 3;

/// The size class of a request: a power of two.
#[inline]
pub fn class_size(size: Size) -> Size {
    Size(size.max(SMALLEST_CLASS).0.next_power_of_two())
}

/// The list at index `n` holds blocks of 2^n bytes.
#[inline]
fn class_index(class: Size) -> usize {
    class.0.trailing_zeros() as usize
}

/// A buffer, and how far it is filled.
#[derive(Clone, Copy, Debug, Default)]
pub struct Buffer {
    pub extent: Extent,
    /// `_ptrCurrent`; within the buffer, or at its end.
    pub top: Address,
}

impl Buffer {
    #[inline]
    fn left(&self) -> Size {
        self.extent.start + self.extent.len - self.top
    }
}

#[derive(Clone, Debug)]
pub struct Context {
    initial: Size,
    /// Empty until one is obtained.
    pub(super) buffer: Buffer,
    /// The older buffers, oldest first.
    pub(super) retired: Vec<Buffer>,
    /// `_freed[]`, by class index. It reaches as far as the largest class that has been freed.
    pub(super) freed: Vec<Address>,
}

impl Context {
    /// A context that has no buffer yet.
    pub fn new(initial: Size) -> Self {
        Self {
            initial,
            buffer: Buffer::default(),
            retired: Vec::new(),
            freed: Vec::new(),
        }
    }

    /// Obtains the first buffer.
    pub fn open<M: Memory>(&mut self, mem: &mut M) -> bool {
        self.switch_buffer(mem, self.initial)
    }

    #[inline]
    pub fn alloc<M: Memory>(&mut self, mem: &mut M, asked: Size) -> Result<Placement, M::Trap> {
        let size = class_size(asked);
        mem.step(steps::rounded(asked, size))?;

        if let Some(head) = self.freed.get_mut(class_index(size))
            && !head.is_null()
        {
            let p = *head;
            *head = mem.load(p + PREVIOUS)?;
            mem.step(steps::popped(size, p, *head))?;
            return Ok(Placement::Pool(p));
        }

        if size > self.buffer.left() && !self.grow(mem, size)? {
            return Ok(Placement::Refused);
        }
        let p = self.buffer.top;
        self.buffer.top = p + size;
        mem.step(steps::bumped(size, self.buffer.top))?;
        Ok(Placement::Pool(p))
    }

    #[inline]
    pub fn free<M: Memory>(&mut self, mem: &mut M, p: Address, asked: Size) -> Result<(), M::Trap> {
        let size = class_size(asked);
        if p + size == self.buffer.top && self.buffer.extent.contains(p) {
            self.buffer.top = p;
            return mem.step(steps::rewound(size, p));
        }
        mem.step(steps::not_on_top(p))?;

        let class = class_index(size);
        if self.freed.len() <= class {
            self.add_lists(class);
        }
        let previous = self.freed[class];
        mem.store(p + PREVIOUS, previous)?;
        mem.store(p + SIZE_IN_BYTES, size.0 as u32)?;
        mem.step(steps::linked(size, previous))?;

        self.freed[class] = p;
        mem.step(steps::pushed(size, p))
    }

    #[inline]
    pub fn reset<M: Memory>(&mut self, mem: &mut M) -> Result<(), M::Trap> {
        self.freed.clear();
        self.buffer.top = self.buffer.extent.start;
        mem.step(steps::cleared(self.buffer.top))?;

        if !self.retired.is_empty() {
            self.merge_buffers(mem)?;
        }
        Ok(())
    }

    /// Lengthens `freed` with empty lists, up to that of `class`.
    #[cold]
    #[inline(never)]
    fn add_lists(&mut self, class: usize) {
        self.freed.resize(class + 1, Address::NULL);
    }

    /// Moves on to a buffer with room for `size`; `false` if the system has none.
    #[cold]
    fn grow<M: Memory>(&mut self, mem: &mut M, size: Size) -> Result<bool, M::Trap> {
        let left = self.buffer.left();
        let bytes = Size(size.0.saturating_mul(GROWTH)).max(self.initial);
        if !self.switch_buffer(mem, bytes) {
            mem.step(steps::refused())?;
            return Ok(false);
        }
        mem.step(steps::grown(left, self.buffer.extent))?;
        Ok(true)
    }

    /// Replaces all the buffers by one of their total size.
    #[cold]
    fn merge_buffers<M: Memory>(&mut self, mem: &mut M) -> Result<(), M::Trap> {
        let mut buffers = std::mem::take(&mut self.retired);
        buffers.push(std::mem::take(&mut self.buffer));
        let mut total = Size::ZERO;
        for buffer in &buffers {
            mem.release(buffer.extent.start)?;
            total += buffer.extent.len;
        }
        self.switch_buffer(mem, total);
        mem.step(steps::merged(buffers.len(), self.buffer.extent))
    }

    fn switch_buffer<M: Memory>(&mut self, mem: &mut M, size: Size) -> bool {
        let Some(base) = mem.obtain(size, REGION_ALIGN) else {
            return false;
        };
        if !self.buffer.extent.is_empty() {
            self.retired.push(self.buffer);
        }
        self.buffer = Buffer {
            extent: base.extent(size),
            top: base,
        };
        true
    }
}
