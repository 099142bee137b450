//! What every allocation algorithm offers its caller.

use crate::memory::{Address, Memory, Size};

/// What every region is aligned to, unless an allocator needs more.
pub const REGION_ALIGN: Size = Size(16);

/// The size to give a pool for an object that is known to fit its unit. Being 0, it lets the
/// compiler remove the test for a fallback.
pub const FITS_ANY_UNIT: Size = Size::ZERO;

/// The answer to a request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Placement {
    Pool(Address),
    /// The caller should ask the system heap.
    Fallback,
    Refused,
}

/// Who a freed object belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Freed {
    Pool,
    /// The caller should pass it to the system heap.
    Fallback,
}

/// What the caller of `free` knows about its object, as a sized `operator delete` does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Object {
    pub address: Address,
    pub size: Size,
    /// What [`Allocator::context`] was when the object was allocated.
    pub context: u32,
}

/// An allocation algorithm, over any memory.
pub trait Allocator {
    /// Obtains what the allocator holds from the start; `false` if the system has no room.
    fn start<M: Memory>(&mut self, _mem: &mut M) -> Result<bool, M::Trap> {
        Ok(true)
    }

    fn alloc<M: Memory>(&mut self, mem: &mut M, size: Size) -> Result<Placement, M::Trap>;

    fn free<M: Memory>(&mut self, mem: &mut M, object: Object) -> Result<Freed, M::Trap>;

    /// Ends every object at once. No scope is open.
    fn reset<M: Memory>(&mut self, mem: &mut M) -> Result<(), M::Trap>;

    /// Opens a scope, for an allocator whose design is `scoped`.
    fn enter<M: Memory>(&mut self, _mem: &mut M) -> Result<(), M::Trap> {
        Ok(())
    }

    /// Ends all the objects of the innermost scope, likewise.
    fn leave<M: Memory>(&mut self, _mem: &mut M) -> Result<(), M::Trap> {
        Ok(())
    }

    /// The context that serves requests now.
    fn context(&self) -> u32 {
        0
    }
}
