//! The allocators. Each has a folder with its design and options (`mod.rs`), its algorithm, the
//! steps that explain it, and the decoder that reads its bytes back.

mod design;
pub mod layout;
mod linked;
mod options;
mod registry;
mod spec;
#[cfg(test)]
mod tests;

pub mod arena;
pub mod bump;
pub mod fixed;
pub mod freelist;
pub mod general;
pub mod masked;
pub mod ring;
pub mod strings;

pub use design::{Demand, Design};
pub use options::{OptionDef, Options, SpecError};
pub use registry::{DESIGNS, Model, Visitor};
pub use spec::Spec;

use crate::memory::{Address, Memory, Size};

/// What every region is aligned to, unless an allocator needs more.
const REGION_ALIGN: Size = Size(16);

/// The answer to a request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Placement {
    Pool(Address),
    /// The caller should ask the system heap.
    Fallback,
    Refused,
}

impl Placement {
    #[inline]
    pub fn in_pool(self) -> Option<Address> {
        match self {
            Self::Pool(at) => Some(at),
            Self::Fallback | Self::Refused => None,
        }
    }
}

/// Who a freed block belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Freed {
    Pool,
    /// The caller should pass it to the system heap.
    Fallback,
}

/// What the caller of `free` knows about its block, as a sized `operator delete` does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Block {
    pub address: Address,
    pub size: Size,
    /// What [`Allocator::context`] was when the block was allocated.
    pub context: u32,
}

/// An allocation algorithm, over any memory.
pub trait Allocator: Sized {
    const DESIGN: &'static Design;

    /// Checks the options against each other. It may lower or raise a default that does not fit.
    fn configure(options: &mut Options) -> Result<Self, SpecError>;

    /// Obtains what the allocator holds from the start; `false` if the system has no room.
    fn start<M: Memory>(&mut self, _mem: &mut M) -> Result<bool, M::Trap> {
        Ok(true)
    }

    fn alloc<M: Memory>(&mut self, mem: &mut M, size: Size) -> Result<Placement, M::Trap>;

    fn free<M: Memory>(&mut self, mem: &mut M, block: Block) -> Result<Freed, M::Trap>;

    /// Ends every block at once. No scope is open.
    fn reset<M: Memory>(&mut self, mem: &mut M) -> Result<(), M::Trap>;

    /// Opens a scope, for a design that has [`Design::scoped`] set.
    fn enter<M: Memory>(&mut self, _mem: &mut M) -> Result<(), M::Trap> {
        Ok(())
    }

    /// Ends all the blocks of the innermost scope, likewise.
    fn leave<M: Memory>(&mut self, _mem: &mut M) -> Result<(), M::Trap> {
        Ok(())
    }

    /// The context that serves requests now.
    fn context(&self) -> u32 {
        0
    }
}
