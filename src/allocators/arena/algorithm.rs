//! Each scope borrows a context, which serves its requests, and returns it to a pool at its end.

use super::context::Context;
use super::sizes::Sizes;
use super::steps;
use crate::allocators::{Allocator, Freed, Object, Placement};
use crate::memory::{Memory, Size};

#[derive(Clone, Debug)]
pub struct ScopedContexts {
    /// The size of each context's first buffer.
    initial: Size,
    pub(super) sizes: Sizes,
    /// Every context made so far. The numbers below index it.
    pub(super) contexts: Vec<Context>,
    pub(super) current: u32,
    /// The contexts of the enclosing scopes, outermost first.
    pub(super) suspended: Vec<u32>,
    /// The context pool, most recently returned last.
    pub(super) idle: Vec<u32>,
}

impl Allocator for ScopedContexts {
    fn start<M: Memory>(&mut self, mem: &mut M) -> Result<bool, M::Trap> {
        Ok(self.active().open(mem))
    }

    #[inline]
    fn alloc<M: Memory>(&mut self, mem: &mut M, asked: Size) -> Result<Placement, M::Trap> {
        let shape = self.sizes.shape_of(asked);
        mem.step(steps::measured(self.sizes, asked, shape))?;
        self.active().alloc(mem, shape)
    }

    #[inline]
    fn free<M: Memory>(&mut self, mem: &mut M, object: Object) -> Result<Freed, M::Trap> {
        let owner = &mut self.contexts[object.context as usize];
        owner.free(mem, object.address, self.sizes.shape_of(object.size))?;
        Ok(Freed::Pool)
    }

    fn reset<M: Memory>(&mut self, mem: &mut M) -> Result<(), M::Trap> {
        self.active().reset(mem)
    }

    #[inline]
    fn enter<M: Memory>(&mut self, mem: &mut M) -> Result<(), M::Trap> {
        self.suspended.push(self.current);
        if let Some(context) = self.idle.pop() {
            self.current = context;
            return mem.step(steps::reused(context));
        }
        self.current = self.contexts.len() as u32;
        self.contexts.push(Context::new(self.initial, self.sizes));
        // Without its first buffer a context still works: it asks again at its first request.
        self.active().open(mem);
        mem.step(steps::created(
            self.current,
            self.active().buffer.extent.len,
        ))
    }

    #[inline]
    fn leave<M: Memory>(&mut self, mem: &mut M) -> Result<(), M::Trap> {
        self.active().reset(mem)?;
        let Some(outer) = self.suspended.pop() else {
            return Ok(());
        };
        let inner = self.current;
        self.idle.push(inner);
        self.current = outer;
        mem.step(steps::returned(inner, outer))
    }

    #[inline]
    fn context(&self) -> u32 {
        self.current
    }
}

impl ScopedContexts {
    pub(super) fn new(initial: Size, sizes: Sizes) -> Self {
        Self {
            initial,
            sizes,
            contexts: vec![Context::new(initial, sizes)],
            current: 0,
            suspended: Vec::new(),
            idle: Vec::new(),
        }
    }

    #[inline]
    fn active(&mut self) -> &mut Context {
        &mut self.contexts[self.current as usize]
    }
}
