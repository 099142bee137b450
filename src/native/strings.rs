//! A pool of text.

use std::fmt;
use std::ptr::NonNull;

use super::{AllocError, Core, copy_to, room_for};
use crate::allocators::{Allocator, strings::StringChunks};
use crate::memory::Size;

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
    core: Core<StringChunks>,
}

impl StringPool {
    /// An empty pool.
    pub fn new() -> Self {
        Self {
            core: Core::new(StringChunks::default()),
        }
    }

    /// For bytes or UTF-16 units: blocks are aligned to 2.
    #[inline]
    fn room<T>(&self, count: usize) -> Result<NonNull<T>, AllocError> {
        room_for(count, |bytes| {
            self.core.with(|pool, mem| pool.alloc(mem, Size(bytes)))
        })
    }

    /// Stores a copy of `text`.
    #[inline]
    pub fn add(&self, text: &str) -> Result<&str, AllocError> {
        // SAFETY: the block is new and stays until a reset or drop, and the bytes are those of a `str`.
        Ok(unsafe {
            std::str::from_utf8_unchecked(copy_to(self.room(text.len())?, text.as_bytes()))
        })
    }

    /// Stores `text` as UTF-16. The slice ends with the terminator.
    pub fn add_utf16(&self, text: &str) -> Result<&[u16], AllocError> {
        let len = text.encode_utf16().count() + 1;
        let place = self.room::<u16>(len)?;
        // SAFETY: the block is new and has room for `len` units, which are all written before they are lent.
        unsafe {
            text.encode_utf16()
                .chain([0])
                .enumerate()
                .for_each(|(index, unit)| place.add(index).write(unit));
            Ok(std::slice::from_raw_parts(place.as_ptr(), len))
        }
    }

    /// Ends every string, and gives the chunks back. One of up to 64 KiB is kept for reuse.
    pub fn reset(&mut self) {
        self.core.with(Allocator::reset);
    }

    /// The bytes that the pool holds from the system.
    pub fn reserved_bytes(&self) -> usize {
        self.core.reserved()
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
