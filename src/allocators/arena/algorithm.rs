use super::steps::Step;
use super::{Arena, Context, DESIGN};
use crate::allocators::{Allocator, Block, Design, Freed, Options, Placement, SpecError};
use crate::memory::{Memory, Size};

impl Allocator for Arena {
    const DESIGN: &'static Design = &DESIGN;

    fn configure(options: &mut Options) -> Result<Self, SpecError> {
        let initial = options.size("initial");
        Ok(Self {
            initial,
            contexts: vec![Context::new(initial)],
            current: 0,
            suspended: Vec::new(),
            idle: Vec::new(),
        })
    }

    fn start<M: Memory>(&mut self, mem: &mut M) -> Result<bool, M::Trap> {
        Ok(self.active().open(mem))
    }

    #[inline]
    fn alloc<M: Memory>(&mut self, mem: &mut M, size: Size) -> Result<Placement, M::Trap> {
        Ok(self
            .active()
            .alloc(mem, size)?
            .map_or(Placement::Refused, Placement::Pool))
    }

    #[inline]
    fn free<M: Memory>(&mut self, mem: &mut M, block: Block) -> Result<Freed, M::Trap> {
        self.contexts[block.context as usize].free(mem, block.address, block.size)?;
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
            return mem.step(Step::Reused { context });
        }
        self.current = self.contexts.len() as u32;
        self.contexts.push(Context::new(self.initial));
        // Without its first buffer a context still works: it asks again at its first request.
        self.active().open(mem);
        mem.step(Step::Created {
            context: self.current,
            size: self.initial,
        })
    }

    #[inline]
    fn leave<M: Memory>(&mut self, mem: &mut M) -> Result<(), M::Trap> {
        self.active().reset(mem)?;
        let Some(outer) = self.suspended.pop() else {
            return Ok(());
        };
        let context = std::mem::replace(&mut self.current, outer);
        self.idle.push(context);
        mem.step(Step::Returned { context, outer })
    }

    #[inline]
    fn context(&self) -> u32 {
        self.current
    }
}

impl Arena {
    #[inline]
    fn active(&mut self) -> &mut Context {
        &mut self.contexts[self.current as usize]
    }
}
