//! Blocks with boundary tags, which `general` and `segregated` share.
//!
//! A region is a fence tag, then blocks, then a fence tag. A block is a tag, its payload, and the
//! same tag again. A block is known by the address of its payload, where a free one keeps its
//! links.

mod block;
pub mod decode;
mod region_size;
mod tag;
pub mod wording;

pub use block::{FreeBlock, LINKS, SMALLEST_BLOCK, block_size_for, fills_region, obtain_region};
pub use region_size::{REGION, region_size_for, region_to_suit};
pub use tag::{TAG, TAGS, Tag, set_tags};
