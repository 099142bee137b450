//! The list of allocators, in the order of their number keys.

use std::fmt::Debug;

use super::layout::Decode;
use super::{Allocator, Block, Design, Freed, Options, Placement, Spec, SpecError};
use crate::memory::{Sandbox, Size, Trap};

/// Code that is generic over the allocator that a [`Spec`] names.
pub trait Visitor {
    type Output;
    fn visit<A: Allocator + Decode + Clone + Debug + 'static>(self, allocator: A) -> Self::Output;
}

macro_rules! register {
    ($($allocator:ty,)*) => {
        pub const DESIGNS: &[&Design] = &[$(<$allocator>::DESIGN),*];

        pub(super) fn configure<V: Visitor>(options: &mut Options, visitor: V) -> Result<V::Output, SpecError> {
            $(if options.design().name == <$allocator>::DESIGN.name {
                return Ok(visitor.visit(<$allocator>::configure(options)?));
            })*
            Err(SpecError::UnknownAllocator(options.design().name.into()))
        }
    };
}

register! {
    super::fixed::MemoryPool,
    super::ring::IndexRing,
    super::strings::StringPool,
    super::freelist::FreeList,
    super::bump::Bump,
    super::arena::Arena,
    super::general::GeneralHeap,
    super::masked::MaskedPool,
}

/// Any allocator, running in the sandbox.
pub trait Model: Decode + Debug {
    fn duplicate(&self) -> Box<dyn Model>;
    fn on_alloc(&mut self, mem: &mut Sandbox, size: Size) -> Result<(Placement, u32), Trap>;
    fn on_free(&mut self, mem: &mut Sandbox, block: Block) -> Result<Freed, Trap>;
    fn on_enter(&mut self, mem: &mut Sandbox) -> Result<(), Trap>;
    fn on_leave(&mut self, mem: &mut Sandbox) -> Result<(), Trap>;
    fn on_reset(&mut self, mem: &mut Sandbox) -> Result<(), Trap>;
}

impl<A: Allocator + Decode + Clone + Debug + 'static> Model for A {
    fn duplicate(&self) -> Box<dyn Model> {
        Box::new(self.clone())
    }

    fn on_alloc(&mut self, mem: &mut Sandbox, size: Size) -> Result<(Placement, u32), Trap> {
        mem.begin_search();
        Ok((self.alloc(mem, size)?, self.context()))
    }

    fn on_free(&mut self, mem: &mut Sandbox, block: Block) -> Result<Freed, Trap> {
        mem.begin_search();
        self.free(mem, block)
    }

    fn on_enter(&mut self, mem: &mut Sandbox) -> Result<(), Trap> {
        self.enter(mem)
    }

    fn on_leave(&mut self, mem: &mut Sandbox) -> Result<(), Trap> {
        self.leave(mem)
    }

    fn on_reset(&mut self, mem: &mut Sandbox) -> Result<(), Trap> {
        mem.begin_search();
        self.reset(mem)
    }
}

impl Clone for Box<dyn Model> {
    fn clone(&self) -> Self {
        (**self).duplicate()
    }
}

impl Spec {
    /// The allocator, started in a sandbox of its own.
    pub fn sandboxed(&self) -> (Box<dyn Model>, Sandbox) {
        struct Start(Sandbox);
        impl Visitor for Start {
            type Output = (Box<dyn Model>, Sandbox);
            fn visit<A: Allocator + Model + 'static>(mut self, mut allocator: A) -> Self::Output {
                allocator
                    .units()
                    .into_iter()
                    .for_each(|(first, stride)| self.0.name_units(first, stride));
                let started = allocator.start(&mut self.0);
                debug_assert_eq!(
                    started,
                    Ok(true),
                    "the options' limits keep the first regions in range"
                );
                (Box::new(allocator), self.0)
            }
        }
        self.build(Start(Sandbox::new(self.design().regions)))
    }
}
