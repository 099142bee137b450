//! Room for typed values, from allocators that deal in bytes.

use std::ptr::NonNull;

use super::error::AllocError;
use crate::allocators::{Placement, REGION_ALIGN};
use crate::memory::{Native, Size};

pub const MOST_ALIGN: usize = REGION_ALIGN.0 as usize;

/// Room for `count` values from `allocate`, which is not asked if they take no bytes.
#[inline(always)]
pub fn room_for<T>(
    count: usize,
    allocate: impl FnOnce(Size) -> Placement,
) -> Result<NonNull<T>, AllocError> {
    let bytes = size_of::<T>() * count;
    if bytes == 0 {
        return Ok(NonNull::dangling());
    }
    let place = match allocate(Size(bytes as u64)) {
        Placement::Pool(at) => NonNull::new(Native::pointer(at)),
        Placement::Fallback | Placement::Refused => None,
    };
    place.ok_or(AllocError::OutOfMemory { bytes })
}

/// Copies `values` to `place`.
///
/// # Safety
///
/// `place` has room for them, and is the caller's alone for `'a`.
#[inline(always)]
pub unsafe fn copy_to<'a, T: Copy>(place: NonNull<T>, values: &[T]) -> &'a mut [T] {
    // SAFETY: as the caller promises; a new block cannot overlap borrowed values.
    unsafe {
        place
            .as_ptr()
            .copy_from_nonoverlapping(values.as_ptr(), values.len());
        std::slice::from_raw_parts_mut(place.as_ptr(), values.len())
    }
}

/// For an allocator whose blocks are aligned no better than its regions.
pub fn check_alignment<T>() -> Result<(), AllocError> {
    if align_of::<T>() > MOST_ALIGN && size_of::<T>() > 0 {
        return Err(AllocError::Alignment {
            needed: align_of::<T>(),
            most: MOST_ALIGN,
        });
    }
    Ok(())
}
