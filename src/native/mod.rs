//! The safe API over the allocators on native memory.

mod arena;
mod boxed;
#[cfg(feature = "allocator-api2")]
mod collections;
mod context_pool;
mod error;
mod heap;
mod like_box;
mod owner;
mod parent;
mod pool;
#[cfg_attr(not(feature = "record"), path = "no_recorder.rs")]
mod recorder;
mod room;
pub mod strategy;
mod strings;

pub use arena::Arena;
pub use boxed::Boxed;
pub use context_pool::{ContextPool, Lease};
pub use error::AllocError;
pub use owner::Owner;
pub use parent::Parent;
pub use pool::Pool;
pub use strings::StringPool;
