//! A bump allocator that owns what it holds.

use std::cell::Cell;
use std::fmt;
use std::marker::PhantomData;
use std::ptr::NonNull;

use super::{AllocError, Core, room_for};
use crate::allocators::{Allocator, Placement, bump::Bump};
use crate::memory::{Address, Size};

const ALIGN: Size = Size(8);

/// A child that has a destructor, on the list of those that do.
struct Will {
    child: NonNull<u8>,
    drop: unsafe fn(NonNull<u8>),
    older: Option<NonNull<Will>>,
}

/// Owns children of any type and alignment, and drops them, newest first, when it is reset or dropped.
///
/// A child that is `Copy` may point to its siblings. Any other may borrow only what outlives the
/// parent, which is `'env`, so that no destructor can see a sibling that has gone.
///
/// ```
/// #[derive(Clone, Copy)]
/// struct Node<'d> {
///     text: &'d str,
///     above: Option<&'d Node<'d>>,
/// }
///
/// let document = poolscope::Parent::new();
/// let title = document.adopt(String::from("Title"))?;
/// let root = document.alloc(Node { text: title, above: None })?;
/// let leaf = document.alloc(Node { text: "leaf", above: Some(root) })?;
/// assert_eq!(leaf.above.unwrap().text, "Title");
/// # Ok::<(), poolscope::AllocError>(())
/// ```
///
/// ```compile_fail,E0597
/// let parent = poolscope::Parent::new();
/// let older = parent.adopt(String::new()).unwrap();
/// parent.adopt(vec![&*older]).unwrap();
/// ```
pub struct Parent<'env> {
    core: Core<Bump>,
    newest: Cell<Option<NonNull<Will>>>,
    /// Invariant, or a shorter `'env` could be slipped in.
    env: PhantomData<Cell<&'env ()>>,
}

#[allow(clippy::mut_from_ref, reason = "each call lends a block of its own")]
impl<'env> Parent<'env> {
    /// A parent with no children, and pages of 64 KiB.
    pub fn new() -> Self {
        Self {
            core: Core::new(Bump::new(Size(65536), ALIGN)),
            newest: Cell::new(None),
            env: PhantomData,
        }
    }

    #[inline]
    fn room<T>(&self) -> Result<NonNull<T>, AllocError> {
        let align = Size(align_of::<T>() as u64);
        room_for(1, |bytes| {
            let size = Size(bytes).align_up(ALIGN) + align.saturating_sub(ALIGN);
            match self.core.with(|bump, mem| bump.advance(mem, size)) {
                Placement::Pool(at) if align > ALIGN => {
                    Placement::Pool(Address(Size(at.0).align_up(align).0))
                }
                placement => placement,
            }
        })
    }

    /// Stores a child that needs no destructor.
    #[inline]
    pub fn alloc<T: Copy>(&self, child: T) -> Result<&mut T, AllocError> {
        let mut place = self.room::<T>()?;
        // SAFETY: the block is new, and stays until a reset or drop, which both need `&mut self`.
        unsafe {
            place.write(child);
            Ok(place.as_mut())
        }
    }

    /// Stores a child, and takes on the running of its destructor.
    pub fn adopt<T: 'env>(&self, child: T) -> Result<&mut T, AllocError> {
        /// # Safety
        ///
        /// `child` is a live `T` that is not used again.
        unsafe fn drop<T>(child: NonNull<u8>) {
            // SAFETY: as the caller promises.
            unsafe { child.cast::<T>().drop_in_place() }
        }
        let mut place = self.room::<T>()?;
        let will = std::mem::needs_drop::<T>()
            .then(|| self.room::<Will>())
            .transpose()?;
        // SAFETY: both blocks are new, and stay as in `alloc`.
        unsafe {
            place.write(child);
            if let Some(will) = will {
                will.write(Will {
                    child: place.cast(),
                    drop: drop::<T>,
                    older: self.newest.replace(Some(will)),
                });
            }
            Ok(place.as_mut())
        }
    }

    /// Drops every child, and gives the pages back. One of up to 64 KiB is kept for reuse.
    pub fn reset(&mut self) {
        while let Some(will) = self.newest.get() {
            // SAFETY: `adopt` wrote the will and its child. It leaves the list before the destructor
            // runs, so a panic there cannot lead to a second run.
            unsafe {
                let Will { child, drop, older } = will.read();
                self.newest.set(older);
                drop(child);
            }
        }
        self.core.with(Allocator::reset);
    }

    /// The bytes that the parent holds from the system.
    pub fn reserved_bytes(&self) -> usize {
        self.core.reserved()
    }
}

impl Drop for Parent<'_> {
    fn drop(&mut self) {
        self.reset();
    }
}

impl Default for Parent<'_> {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Parent<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Parent")
            .field("reserved_bytes", &self.reserved_bytes())
            .finish()
    }
}
