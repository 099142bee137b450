//! A bump allocator that owns what it holds.

use std::cell::Cell;
use std::fmt;
use std::marker::PhantomData;
use std::ptr::NonNull;

use super::error::AllocError;
use super::heap::Heap;
use super::room::room_for;
use crate::allocators::{Allocator, Placement, bump::Bump};
use crate::memory::{Address, Size};

const PAGE: Size = Size(64 << 10);
const ALIGN: Size = Size(8);

/// The destructor of one child, on the list of those that are still to run.
struct Destructor {
    child: NonNull<u8>,
    drop: unsafe fn(NonNull<u8>),
    older: Option<NonNull<Destructor>>,
}

/// # Safety
///
/// `child` is a live `T` that is not used again.
unsafe fn drop_child<T>(child: NonNull<u8>) {
    // SAFETY: as the caller promises.
    unsafe { child.cast::<T>().drop_in_place() }
}

/// Owns children of any type and alignment, and drops them, newest first, when it is reset or
/// dropped.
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
    heap: Heap<Bump>,
    newest: Cell<Option<NonNull<Destructor>>>,
    /// Invariant, or a shorter `'env` could be slipped in.
    env: PhantomData<Cell<&'env ()>>,
}

#[allow(clippy::mut_from_ref, reason = "each call lends a block of its own")]
impl<'env> Parent<'env> {
    /// A parent with no children, and pages of 64 KiB.
    pub fn new() -> Self {
        Self {
            heap: Heap::new(Bump::new(PAGE, ALIGN)),
            newest: Cell::new(None),
            env: PhantomData,
        }
    }

    #[inline]
    fn room<T>(&self) -> Result<NonNull<T>, AllocError> {
        let align = Size(align_of::<T>() as u64);
        room_for(1, |bytes| {
            // A type that needs more than `ALIGN` takes extra bytes, and starts at the first
            // suitable address among them.
            let size = bytes.align_up(ALIGN) + align.saturating_sub(ALIGN);
            match self.heap.with(|bump, mem| bump.advance(mem, size)) {
                Placement::Pool(at) if align > ALIGN => {
                    Placement::Pool(Address(at.0.next_multiple_of(align.0)))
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
        let mut place = self.room::<T>()?;
        if std::mem::needs_drop::<T>() {
            let entry = self.room::<Destructor>()?;
            let destructor = Destructor {
                child: place.cast(),
                drop: drop_child::<T>,
                older: self.newest.get(),
            };
            // SAFETY: the block is new. The child is written below, before anything can fail.
            unsafe { entry.write(destructor) };
            self.newest.set(Some(entry));
        }
        // SAFETY: the block is new, and stays as in `alloc`.
        unsafe {
            place.write(child);
            Ok(place.as_mut())
        }
    }

    /// Drops every child, and gives the pages back. One of up to 64 KiB is kept for reuse.
    ///
    /// If a destructor panics, the others still run, as in a `Vec`. A second panic aborts.
    pub fn reset(&mut self) {
        let rest = FinishReset(self);
        rest.0.drop_children();
    }

    fn drop_children(&mut self) {
        while let Some(entry) = self.newest.get() {
            // SAFETY: `adopt` wrote the entry and its child. It leaves the list before the
            // destructor runs, so a panic there cannot lead to a second run.
            unsafe {
                let Destructor { child, drop, older } = entry.read();
                self.newest.set(older);
                drop(child);
            }
        }
    }

    /// The bytes that the parent holds from the system, less a released region that it keeps.
    pub fn reserved_bytes(&self) -> usize {
        self.heap.reserved()
    }
}

/// Ends a reset when it goes out of scope, even if that is by a panic.
struct FinishReset<'p, 'env>(&'p mut Parent<'env>);

impl Drop for FinishReset<'_, '_> {
    fn drop(&mut self) {
        self.0.drop_children();
        self.0.heap.with(Allocator::reset);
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
