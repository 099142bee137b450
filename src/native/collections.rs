//! An arena as the allocator of `Vec`, `Box` and hash maps.

use std::alloc::Layout;
use std::ptr::NonNull;

use allocator_api2::alloc::{AllocError, Allocator};

use super::arena::Arena;
use super::context_pool::Lease;
use super::room::MOST_ALIGN;
use crate::allocators::Placement;
use crate::allocators::arena::Shape;
use crate::memory::{Native, Size};

type Block = Result<NonNull<[u8]>, AllocError>;

/// The shape of the arena's block, if the layout has one all to itself.
#[inline]
fn whole_block(layout: Layout) -> Option<Shape> {
    let size = layout.pad_to_align().size();
    (size > 0 && layout.align() <= MOST_ALIGN).then(|| Shape::exact(Size(size as u64)))
}

#[inline]
fn take(arena: &Arena, shape: Shape) -> Result<NonNull<u8>, AllocError> {
    match arena.take(shape) {
        Placement::Pool(at) => NonNull::new(Native::pointer(at)).ok_or(AllocError),
        Placement::Fallback | Placement::Refused => Err(AllocError),
    }
}

/// For no bytes, or for more alignment than a block has. That takes spare bytes, starts at the
/// first suitable address among them, and stays until the reset.
#[cold]
fn take_unusual(arena: &Arena, layout: Layout) -> Result<NonNull<u8>, AllocError> {
    if layout.size() == 0 {
        return NonNull::new(std::ptr::without_provenance_mut(layout.align())).ok_or(AllocError);
    }
    let padded = layout.pad_to_align().size() + layout.align();
    let padded = isize::try_from(padded).map_err(|_| AllocError)?;
    let start = take(arena, Shape::exact(Size(padded as u64)))?;
    let skipped = start.addr().get().next_multiple_of(layout.align()) - start.addr().get();
    // SAFETY: fewer bytes are skipped than were added.
    Ok(unsafe { start.add(skipped) })
}

/// # Safety
///
/// The arena gave `block` for `old`, and has not taken it back.
#[inline]
unsafe fn resize(arena: &Arena, block: NonNull<u8>, old: Layout, new: Layout) -> Block {
    if let (Some(from), Some(to)) = (whole_block(old), whole_block(new))
        // SAFETY: as the caller promises.
        && unsafe { arena.resize_in_place(Native::address(block.as_ptr()), from, to) }
    {
        // The old pointer may have been good for the old bytes only.
        let block = Native::pointer(Native::address(block.as_ptr()));
        return Ok(NonNull::slice_from_raw_parts(
            NonNull::new(block).ok_or(AllocError)?,
            new.size(),
        ));
    }
    let moved = arena.allocate(new)?;
    // SAFETY: both blocks are live, so they do not overlap, and each has this many bytes.
    unsafe {
        block.copy_to_nonoverlapping(moved.cast(), old.size().min(new.size()));
        arena.deallocate(block, old);
    }
    Ok(moved)
}

macro_rules! allocators {
    ($($lender:ty),*) => {$(
        // SAFETY: a block stays until the arena's reset or drop, which both need it unborrowed.
        unsafe impl Allocator for $lender {
            #[inline]
            fn allocate(&self, layout: Layout) -> Block {
                let start = match whole_block(layout) {
                    Some(shape) => take(self, shape)?,
                    None => take_unusual(self, layout)?,
                };
                Ok(NonNull::slice_from_raw_parts(start, layout.size()))
            }

            #[inline]
            unsafe fn deallocate(&self, block: NonNull<u8>, layout: Layout) {
                if let Some(shape) = whole_block(layout) {
                    // SAFETY: `allocate` took it for this shape, and the caller is done with it.
                    unsafe { self.give_back(Native::address(block.as_ptr()), shape) };
                }
            }

            #[inline]
            unsafe fn grow(&self, block: NonNull<u8>, old: Layout, new: Layout) -> Block {
                // SAFETY: as the caller promises.
                unsafe { resize(self, block, old, new) }
            }

            #[inline]
            unsafe fn shrink(&self, block: NonNull<u8>, old: Layout, new: Layout) -> Block {
                // SAFETY: as the caller promises.
                unsafe { resize(self, block, old, new) }
            }
        }
    )*};
}

allocators!(&Arena, &Lease<'_>);
