//! What an allocator implements to be drawn and audited.

use super::field::Field;
use super::outline::Outline;
use super::region::RegionView;
use super::traits::Traits;
use crate::memory::{Address, Extent, Peek, Sandbox, Size};

/// Reads an allocator's state back from the sandbox.
pub trait Decode {
    fn traits(&self) -> Traits;

    /// The fields of the allocator object itself.
    fn fields(&self) -> Vec<Field>;

    /// Changes when `fields` come to be another object's, as on entering a context.
    fn fields_owner(&self) -> u32 {
        0
    }

    /// The fields of any such object that exists.
    fn fields_owned_by(&self, _owner: u32) -> Vec<Field> {
        self.fields()
    }

    /// The variables of real code, which lie in the sandbox.
    fn globals(&self, _mem: &Sandbox) -> Vec<Field> {
        Vec::new()
    }

    /// The structure across regions, following at most `limit` links of each free chain.
    fn outline(&self, mem: &Sandbox, limit: usize) -> Outline;

    /// The inside of one held region.
    fn region(&self, mem: &Sandbox, region: Extent) -> RegionView;

    /// What an entry of a tree's table says, if it can be one.
    fn table_entry(&self, _bits: u64) -> Option<String> {
        None
    }

    /// The bytes that a request for `size` really gets. `at` is its place in the pool.
    fn granted(&self, mem: &dyn Peek, at: Address, size: Size) -> Size;

    /// The offset of every region's first unit, and the distance between units.
    fn units(&self) -> Option<(Size, Size)> {
        None
    }

    /// The bytes that no request can get, with this many regions held and blocks live.
    fn overhead(&self, _regions: u64, _blocks: u64) -> Size {
        Size::ZERO
    }

    /// Whether `granted` and `overhead` are known, so that the rest is free.
    fn explains_waste(&self) -> bool {
        true
    }

    /// The bytes still available, for a design that does not recycle.
    fn room(&self) -> Option<Size> {
        None
    }

    /// The bytes that only a reset recovers, for a design that does.
    fn abandoned(&self) -> Size {
        Size::ZERO
    }

    /// The real memory that a copy of the allocator object takes, where that can be large.
    fn weight(&self) -> usize {
        0
    }
}
