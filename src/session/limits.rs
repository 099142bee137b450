//! The limits of the `.pool` format.

use crate::memory::Size;

/// The newest version of the `.pool` format.
pub const FORMAT_VERSION: u64 = 1;
/// The largest size, length or offset: 256 TiB, all that a 48-bit address space holds.
pub const LARGEST_SIZE: Size = Size(1 << 48);
pub const MOST_OPERATIONS: u32 = 1_000_000_000;
pub const DEEPEST_SCOPE: usize = 100_000;
/// The size of an `alloc` that gives none, where there is no allocator to ask.
pub const USUAL_SIZE: Size = Size(16);
