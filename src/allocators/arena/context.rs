//! One context: a buffer that is filled from its start, and a free list for each size class.

use super::sizes::{CLASSES, Shape, Sizes};
use super::steps;
use crate::allocators::{Placement, REGION_ALIGN};
use crate::memory::{Address, Extent, Memory, Size};

// What a freed block holds.
pub const PREVIOUS: Size = Size(0);
pub const SIZE_IN_BYTES: Size = Size(8);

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

    /// The first address from the top on that is aligned for a block.
    #[inline]
    fn place_for(&self, shape: Shape) -> Address {
        Address(Size(self.top.0).align_up(shape.align).0)
    }

    #[inline]
    fn fits(&self, p: Address, size: Size) -> bool {
        p + size <= self.extent.start + self.extent.len
    }

    #[inline]
    fn has_on_top(&self, p: Address, size: Size) -> bool {
        p + size == self.top && self.extent.contains(p)
    }
}

#[derive(Clone, Debug)]
pub struct Context {
    initial: Size,
    sizes: Sizes,
    /// Empty until one is obtained.
    pub(super) buffer: Buffer,
    /// The older buffers, oldest first.
    pub(super) retired: Vec<Buffer>,
    /// `_freed[]`, by class index. It reaches as far as the largest class that has been freed.
    pub(super) freed: Vec<Address>,
    /// The bytes on those lists.
    listed: Size,
}

impl Context {
    /// A context that has no buffer yet.
    pub fn new(initial: Size, sizes: Sizes) -> Self {
        Self {
            initial,
            sizes,
            buffer: Buffer::default(),
            retired: Vec::new(),
            freed: Vec::new(),
            listed: Size::ZERO,
        }
    }

    /// Obtains the first buffer. With exact sizes that waits for a request, which may be larger.
    pub fn open<M: Memory>(&mut self, mem: &mut M) -> bool {
        self.sizes == Sizes::Exact || self.switch_buffer(mem, self.initial)
    }

    #[inline]
    pub fn alloc<M: Memory>(&mut self, mem: &mut M, shape: Shape) -> Result<Placement, M::Trap> {
        let Shape { size, class, .. } = shape;
        if let Some(p) = self.first_freed(shape) {
            let previous = mem.load(p + PREVIOUS)?;
            self.freed[shape.list()] = previous;
            self.listed = self.listed.saturating_sub(class);
            mem.step(steps::popped(self.sizes, class, p, previous))?;
            return Ok(Placement::Pool(p));
        }

        let mut p = self.buffer.place_for(shape);
        if !self.buffer.fits(p, size) {
            if !self.grow(mem, size)? {
                return Ok(Placement::Refused);
            }
            p = self.buffer.top;
        }
        self.buffer.top = p + size;
        mem.step(steps::bumped(self.sizes, class, self.buffer.top))?;
        Ok(Placement::Pool(p))
    }

    /// Takes back a block of the shape that `alloc` was given.
    #[inline]
    pub fn free<M: Memory>(
        &mut self,
        mem: &mut M,
        p: Address,
        shape: Shape,
    ) -> Result<(), M::Trap> {
        let size = shape.size;
        if self.buffer.has_on_top(p, size) {
            self.buffer.top = p;
            return mem.step(steps::rewound(size, p));
        }
        if size != shape.class {
            return mem.step(steps::left_dead(p, size));
        }
        mem.step(steps::not_on_top(p))?;

        let class = shape.list();
        if self.freed.len() <= class {
            self.add_lists(class);
        }
        let previous = self.freed[class];
        mem.store(p + PREVIOUS, previous)?;
        mem.store(p + SIZE_IN_BYTES, size.0 as u32)?;
        mem.step(steps::linked(size, previous))?;

        self.freed[class] = p;
        self.listed += size;
        mem.step(steps::pushed(size, p))
    }

    #[inline]
    pub fn reset<M: Memory>(&mut self, mem: &mut M) -> Result<(), M::Trap> {
        self.freed.clear();
        self.listed = Size::ZERO;
        self.buffer.top = self.buffer.extent.start;
        mem.step(steps::cleared(self.buffer.top))?;

        if !self.retired.is_empty() {
            self.merge_buffers(mem)?;
        }
        Ok(())
    }

    /// Whether freeing the block at `p`, and then asking for `new`, would give `p` again
    /// with its bytes untouched.
    #[cfg(feature = "allocator-api2")]
    #[inline]
    pub fn resizes_in_place(&self, p: Address, old: Shape, new: Shape) -> bool {
        self.buffer.has_on_top(p, old.size)
            && self.first_freed(new).is_none()
            && p.0.is_multiple_of(new.align.0)
            && self.buffer.fits(p, new.size)
    }

    /// The bytes that can be handed out before the next reset.
    pub(super) fn room(&self) -> Size {
        self.buffer.left() + self.listed
    }

    /// The head of the list that serves a request, unless it is empty.
    #[inline]
    fn first_freed(&self, shape: Shape) -> Option<Address> {
        let head = *self.freed.get(shape.list())?;
        if head.is_null() { None } else { Some(head) }
    }

    fn held(&self) -> Size {
        let older: Size = self.retired.iter().map(|buffer| buffer.extent.len).sum();
        older + self.buffer.extent.len
    }

    /// Lengthens `freed` with empty lists, up to that of `class`. `switch_buffer` has made room.
    #[cold]
    #[inline(never)]
    fn add_lists(&mut self, class: usize) {
        self.freed.resize(class + 1, Address::NULL);
    }

    /// Moves on to a buffer with room for `size`; `false` if the system has none.
    #[cold]
    fn grow<M: Memory>(&mut self, mem: &mut M, size: Size) -> Result<bool, M::Trap> {
        let old = self.buffer;
        let bytes = self.sizes.next_buffer(size, self.held(), self.initial);
        if !self.switch_buffer(mem, bytes) {
            mem.step(steps::refused(self.sizes))?;
            return Ok(false);
        }
        let left = (!old.extent.is_empty()).then(|| old.left());
        mem.step(steps::grown(self.sizes, left, self.buffer.extent))?;
        Ok(true)
    }

    /// Replaces all the buffers by one of their total size.
    #[cold]
    fn merge_buffers<M: Memory>(&mut self, mem: &mut M) -> Result<(), M::Trap> {
        let (count, total) = (self.retired.len() + 1, self.held());
        let newest = std::mem::take(&mut self.buffer);
        for buffer in self.retired.drain(..).chain([newest]) {
            mem.release(buffer.extent.start)?;
        }
        self.switch_buffer(mem, total);
        mem.step(steps::merged(count, self.buffer.extent))
    }

    /// The context's own lists get their room here, where it is possible to refuse.
    fn switch_buffer<M: Memory>(&mut self, mem: &mut M, size: Size) -> bool {
        let retires = !self.buffer.extent.is_empty();
        if self.retired.try_reserve(retires.into()).is_err()
            || self.freed.try_reserve(CLASSES - self.freed.len()).is_err()
        {
            return false;
        }
        let Some(base) = mem.obtain(size, REGION_ALIGN) else {
            return false;
        };
        if retires {
            self.retired.push(self.buffer);
        }
        self.buffer = Buffer {
            extent: base.extent(size),
            top: base,
        };
        true
    }
}
