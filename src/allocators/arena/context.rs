//! One context of the arena.

use super::steps::Step;
use super::{PREVIOUS, SIZE_IN_BYTES, class_size};
use crate::allocators::REGION_ALIGN;
use crate::memory::{Address, Extent, Memory, Size};

#[derive(Clone, Debug)]
pub struct Context {
    initial: Size,
    pub(super) buffer: Extent,
    /// `_ptrCurrent`; within `buffer`, or at its end.
    pub(super) top: Address,
    /// The older buffers, each with the place where its filling stopped.
    pub(super) retired: Vec<(Extent, Address)>,
    /// `_freed[]`, indexed by the bit of the size class. It is as long as the largest class freed needs.
    pub(super) freed: Vec<Address>,
}

impl Context {
    /// A context that has no buffer yet.
    pub fn new(initial: Size) -> Self {
        Self {
            initial,
            buffer: Extent::default(),
            top: Address::NULL,
            retired: Vec::new(),
            freed: Vec::new(),
        }
    }

    /// Obtains the first buffer.
    pub fn open<M: Memory>(&mut self, mem: &mut M) -> bool {
        self.switch_buffer(mem, self.initial)
    }

    #[inline]
    pub fn alloc<M: Memory>(
        &mut self,
        mem: &mut M,
        asked: Size,
    ) -> Result<Option<Address>, M::Trap> {
        let size = class_size(asked);
        mem.step(Step::Rounded { asked, size })?;
        if let Some(list) = self.freed.get_mut(size.0.trailing_zeros() as usize)
            && !list.is_null()
        {
            let at = *list;
            *list = mem.load(at + PREVIOUS)?;
            mem.step(Step::Popped {
                size,
                at,
                previous: *list,
            })?;
            return Ok(Some(at));
        }
        if size > self.buffer.start + self.buffer.len - self.top && !self.grow(mem, size)? {
            return Ok(None);
        }
        let at = self.top;
        self.top = at + size;
        mem.step(Step::Bumped {
            size,
            top: self.top,
        })?;
        Ok(Some(at))
    }

    #[inline]
    pub fn free<M: Memory>(
        &mut self,
        mem: &mut M,
        at: Address,
        asked: Size,
    ) -> Result<(), M::Trap> {
        let size = class_size(asked);
        if at + size == self.top && self.buffer.contains(at) {
            self.top = at;
            return mem.step(Step::Rewound { size, top: at });
        }
        mem.step(Step::NotOnTop { at })?;
        let class = size.0.trailing_zeros() as usize;
        if self.freed.len() <= class {
            self.freed.resize(class + 1, Address::NULL);
        }
        mem.store(at + PREVIOUS, self.freed[class])?;
        mem.store(at + SIZE_IN_BYTES, size.0 as u32)?;
        mem.step(Step::Linked {
            size,
            previous: self.freed[class],
        })?;
        self.freed[class] = at;
        mem.step(Step::Pushed { size, at })
    }

    #[inline]
    pub fn reset<M: Memory>(&mut self, mem: &mut M) -> Result<(), M::Trap> {
        self.freed.clear();
        self.top = self.buffer.start;
        mem.step(Step::Cleared { top: self.top })?;
        if self.retired.is_empty() {
            Ok(())
        } else {
            self.merge_buffers(mem)
        }
    }

    #[cold]
    fn grow<M: Memory>(&mut self, mem: &mut M, size: Size) -> Result<bool, M::Trap> {
        let left = self.buffer.end() - self.top;
        let grown = self.switch_buffer(mem, Size(size.0.saturating_mul(3)).max(self.initial));
        mem.step(if grown {
            Step::Grown {
                left,
                buffer: self.buffer,
            }
        } else {
            Step::Refused
        })?;
        Ok(grown)
    }

    #[cold]
    fn merge_buffers<M: Memory>(&mut self, mem: &mut M) -> Result<(), M::Trap> {
        let mut buffers = std::mem::take(&mut self.retired);
        buffers.push((
            std::mem::take(&mut self.buffer),
            std::mem::take(&mut self.top),
        ));
        for (buffer, _) in &buffers {
            mem.release(buffer.start)?;
        }
        self.switch_buffer(mem, buffers.iter().map(|(buffer, _)| buffer.len).sum());
        mem.step(Step::Merged {
            count: buffers.len() as u64,
            buffer: self.buffer,
        })
    }

    fn switch_buffer<M: Memory>(&mut self, mem: &mut M, size: Size) -> bool {
        let Some(base) = mem.obtain(size, REGION_ALIGN) else {
            return false;
        };
        if !self.buffer.is_empty() {
            self.retired.push((self.buffer, self.top));
        }
        (self.buffer, self.top) = (base.extent(size), base);
        true
    }
}
