//! A pool of text.

use std::fmt;
use std::ptr::NonNull;

use super::error::AllocError;
use super::heap::Heap;
use super::room::{copy_to, room_for};
use crate::allocators::{Allocator, strings::StringChunks};

/// Text packed end to end in chunks of 64 KiB. One string may take 2 MiB at most.
///
/// ```
/// let words = poolscope::StringPool::new();
/// assert_eq!(words.add("héllo")?, "héllo");
/// assert_eq!(words.add_utf16("hi")?, [0x68, 0x69, 0]);
/// # Ok::<(), poolscope::AllocError>(())
/// ```
///
/// No string can be used after a reset:
///
/// ```compile_fail,E0502
/// let mut words = poolscope::StringPool::new();
/// let word = words.add("gone").unwrap();
/// words.reset();
/// assert_eq!(word, "gone");
/// ```
pub struct StringPool {
    heap: Heap<StringChunks>,
}

impl StringPool {
    /// An empty pool.
    pub fn new() -> Self {
        Self {
            heap: Heap::new(StringChunks::default()),
        }
    }

    /// For bytes or UTF-16 units: blocks are aligned to 2.
    #[inline]
    fn room<T>(&self, count: usize) -> Result<NonNull<T>, AllocError> {
        room_for(count, |bytes| {
            self.heap.with(|pool, mem| pool.alloc(mem, bytes))
        })
    }

    /// Stores a copy of `text`.
    #[inline]
    pub fn add(&self, text: &str) -> Result<&str, AllocError> {
        let place = self.room(text.len())?;
        // SAFETY: the block is new, and stays until a reset or drop.
        let copy = unsafe { copy_to(place, text.as_bytes()) };
        // SAFETY: the bytes are those of a `str`.
        Ok(unsafe { std::str::from_utf8_unchecked(copy) })
    }

    /// Stores `text` as UTF-16. The slice ends with the terminator.
    pub fn add_utf16(&self, text: &str) -> Result<&[u16], AllocError> {
        let len = text.encode_utf16().count() + 1;
        let place = self.room::<u16>(len)?;
        for (index, unit) in text.encode_utf16().chain([0]).enumerate() {
            // SAFETY: the block is new, and has room for `len` units.
            unsafe { place.add(index).write(unit) };
        }
        // SAFETY: they have all been written, and stay until a reset or drop.
        Ok(unsafe { std::slice::from_raw_parts(place.as_ptr(), len) })
    }

    /// Ends every string, and gives the chunks back. One of up to 64 KiB is kept for reuse.
    pub fn reset(&mut self) {
        self.heap.with(Allocator::reset);
    }

    /// The bytes that the pool holds from the system, less a released region that it keeps.
    pub fn reserved_bytes(&self) -> usize {
        self.heap.reserved()
    }
}

impl Default for StringPool {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for StringPool {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("StringPool")
            .field("reserved_bytes", &self.reserved_bytes())
            .finish()
    }
}
