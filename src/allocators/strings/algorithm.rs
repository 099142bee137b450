use super::steps::Step;
use super::{DESIGN, HEADER, LARGEST_REQUEST, M_CB, M_PHDR_PREV, StringPool, WCHAR};
use crate::allocators::{
    Allocator, Block, Design, Freed, Options, Placement, REGION_ALIGN, SpecError,
};
use crate::memory::{Address, Memory, Size};

impl Allocator for StringPool {
    const DESIGN: &'static Design = &DESIGN;

    fn configure(options: &mut Options) -> Result<Self, SpecError> {
        Ok(Self::from_options(options))
    }

    #[inline]
    fn alloc<M: Memory>(&mut self, mem: &mut M, asked: Size) -> Result<Placement, M::Trap> {
        let (size, left) = (asked.at_least_one().align_up(WCHAR), self.limit - self.next);
        mem.step(Step::Measured { asked, size, left })?;
        if size > left && !self.add_chunk(mem, size)? {
            return Ok(Placement::Refused);
        }
        let at = self.next;
        self.next = at + size;
        mem.step(Step::Bumped {
            size,
            next: self.next,
            left: self.limit - self.next,
        })?;
        Ok(Placement::Pool(at))
    }

    #[inline]
    fn free<M: Memory>(&mut self, mem: &mut M, block: Block) -> Result<Freed, M::Trap> {
        mem.step(Step::Ignored { size: block.size })?;
        Ok(Freed::Pool)
    }

    #[inline]
    fn reset<M: Memory>(&mut self, mem: &mut M) -> Result<(), M::Trap> {
        (self.next, self.limit) = (Address::NULL, Address::NULL);
        self.stopped_at.clear();
        while !self.current.is_null() {
            let chunk = self.current;
            mem.visit(chunk)?;
            let previous = mem.load(chunk + M_PHDR_PREV)?;
            let size = mem.load(chunk + M_CB)?;
            mem.step(Step::HeaderRead { chunk, previous })?;
            mem.release(chunk)?;
            self.current = previous;
            mem.step(Step::Released { chunk, size })?;
        }
        mem.step(Step::Emptied)
    }
}

impl StringPool {
    #[cold]
    fn add_chunk<M: Memory>(&mut self, mem: &mut M, size: Size) -> Result<bool, M::Trap> {
        let bytes = (HEADER + size).round_up(self.step);
        let chunk = if size > LARGEST_REQUEST {
            None
        } else {
            mem.obtain(bytes, REGION_ALIGN)
        };
        let Some(chunk) = chunk else {
            mem.step(Step::Refused { size })?;
            return Ok(false);
        };
        mem.store(chunk + M_PHDR_PREV, self.current)?;
        mem.store(chunk + M_CB, bytes)?;
        mem.step(Step::Obtained {
            chunk,
            bytes,
            previous: self.current,
        })?;
        let (old, tail) = (self.current, self.limit - self.next);
        if !old.is_null() {
            self.stopped_at.insert(old, self.next);
        }
        (self.current, self.next, self.limit) = (chunk, chunk + HEADER, chunk + bytes);
        mem.step(Step::Switched { chunk, old, tail })?;
        Ok(true)
    }
}
