//! Pools of one type.

use std::fmt;
use std::marker::PhantomData;
use std::ptr::NonNull;

use super::error::AllocError;
use super::heap::Heap;
use super::owner::sealed::TakeBack;
use super::recorder::Recorder;
use super::room::{MOST_ALIGN, check_alignment, room_for};
use super::strategy::{self, Strategy};
use crate::allocators::freelist::{self, FreeList};
use crate::allocators::{
    Allocator, BuiltIn, FITS_ANY_UNIT, Object, OptionDef, Options, Setting, SpecError, UNIT, fixed,
    masked, ring,
};
use crate::memory::{Native, Size};

/// The least alignment that both `fixed` and `ring` offer.
const LEAST_ALIGN: usize = 4;
const FREE_LIST_PAGE: Size = Size(64 << 10);

/// Equal slots for values of type `T`.
///
/// ```
/// use poolscope::{Boxed, Pool};
///
/// struct Node<'p> {
///     next: Option<Boxed<'p, Node<'p>>>,
/// }
///
/// let pool = Pool::new();
/// let tail = pool.alloc(Node { next: None })?;
/// let head = pool.alloc(Node { next: Some(tail) })?;
/// assert!(head.next.is_some());
/// # Ok::<(), poolscope::AllocError>(())
/// ```
pub struct Pool<T, S: Strategy = strategy::Masked> {
    heap: Heap<S::Allocator>,
    recorder: Recorder,
    /// The pool lends memory for values, and never owns or drops one.
    slots: PhantomData<fn() -> T>,
}

fn bytes_of<T>() -> Size {
    Size(size_of::<T>() as u64)
}

fn alignment_of<T>() -> Size {
    Size(align_of::<T>() as u64)
}

fn unit_of<T>() -> Setting {
    UNIT.set_to(bytes_of::<T>().at_least_one().0)
}

fn nearest_to<T>(align: OptionDef) -> Setting {
    align.set_to(align_of::<T>().clamp(LEAST_ALIGN, MOST_ALIGN) as u64)
}

fn impossible(error: SpecError) -> AllocError {
    AllocError::Options(error.to_string())
}

impl<T> Pool<T> {
    /// An empty [`Masked`](strategy::Masked) pool. It takes any size and alignment.
    pub fn new() -> Self {
        let pool = masked::for_layout(bytes_of::<T>(), alignment_of::<T>());
        let block = masked::BLOCK.set_to(pool.block_size.0);
        let align = masked::ALIGN.set_to(alignment_of::<T>().0);
        Self::running(pool, &[unit_of::<T>(), block, align])
    }
}

impl<T> Default for Pool<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> Pool<T, strategy::FreeList> {
    /// An empty pool with 64 KiB pages. It takes any size and alignment.
    pub fn free_list() -> Self {
        let list = FreeList::new(bytes_of::<T>(), alignment_of::<T>(), FREE_LIST_PAGE);
        let page = freelist::PAGE.set_to(list.page_size.0);
        let align = freelist::ALIGN.set_to(alignment_of::<T>().0);
        Self::running(list, &[unit_of::<T>(), page, align])
    }
}

impl<T> Pool<T, strategy::Fixed> {
    /// A pool whose first block has `init` slots and whose later ones have `grow`, which may be 0.
    ///
    /// # Errors
    ///
    /// If a block would pass 65,535 bytes, or `T` is aligned to more than 16.
    pub fn fixed(init: usize, grow: usize) -> Result<Self, AllocError> {
        let (init, grow) = (
            fixed::INIT.set_to(init as u64),
            fixed::GROW.set_to(grow as u64),
        );
        Self::configured(&[init, grow, unit_of::<T>(), nearest_to::<T>(fixed::ALIGN)])
    }
}

impl<T> Pool<T, strategy::Ring> {
    /// A pool of `count` slots, all obtained now. When they are taken, `alloc` is an error.
    ///
    /// # Errors
    ///
    /// If `count` is 0 or too large, or `T` is aligned to more than 16.
    pub fn ring(count: usize) -> Result<Self, AllocError> {
        let count = ring::COUNT.set_to(count as u64);
        Self::configured(&[count, unit_of::<T>(), nearest_to::<T>(ring::ALIGN)])
    }
}

impl<T, S: Strategy> Pool<T, S> {
    /// `settings` are those with which the inspector builds the same allocator.
    fn running(allocator: S::Allocator, settings: &[Setting]) -> Self {
        Self {
            heap: Heap::new(allocator),
            recorder: Recorder::new(S::Allocator::DESIGN, settings),
            slots: PhantomData,
        }
    }

    /// Builds the pool from options, as the inspector does.
    fn configured(settings: &[Setting]) -> Result<Self, AllocError> {
        check_alignment::<T>()?;
        let no_room = || AllocError::OutOfMemory {
            bytes: size_of::<T>(),
        };
        let mut options = Options::with_room(S::Allocator::DESIGN).ok_or_else(no_room)?;
        options.apply(settings).map_err(impossible)?;
        let allocator = S::Allocator::configure(&mut options).map_err(impossible)?;
        let pool = Self::running(allocator, settings);
        if pool.heap.with(Allocator::start) {
            Ok(pool)
        } else {
            Err(no_room())
        }
    }

    /// Takes a slot, which holds no value yet.
    #[inline]
    pub(super) fn slot(&self) -> Result<NonNull<T>, AllocError> {
        room_for(1, |bytes| {
            let placement = self.heap.with(|pool, mem| pool.alloc(mem, FITS_ANY_UNIT));
            self.recorder.allocated(bytes, placement);
            placement
        })
    }

    /// Writes all that the pool does from now on to a `.pool` file, which it creates or replaces.
    /// `poolscope FILE` replays it to the same placements. The file is complete once the pool is
    /// dropped.
    ///
    /// # Errors
    ///
    /// If the pool has had a request already, or the file cannot be made.
    #[cfg(feature = "record")]
    pub fn record(&self, path: impl AsRef<std::path::Path>) -> std::io::Result<()> {
        self.recorder.start(path.as_ref())
    }

    /// Closes the recording.
    ///
    /// # Errors
    ///
    /// If any of it could not be written. A drop has no way to say so.
    #[cfg(feature = "record")]
    pub fn finish_recording(&self) -> std::io::Result<()> {
        self.recorder.finish()
    }

    /// The bytes that the pool holds from the system, less a released region that it keeps.
    pub fn reserved_bytes(&self) -> usize {
        self.heap.reserved()
    }
}

impl<T, S: Strategy> TakeBack for Pool<T, S> {
    #[inline]
    unsafe fn take_back(&self, block: *mut u8, _size: usize) {
        let object = Object {
            address: Native::address(block),
            size: FITS_ANY_UNIT,
            context: 0,
        };
        self.heap.with(|pool, mem| pool.free(mem, object));
        self.recorder.freed(object.address);
    }
}

impl<T, S: Strategy> fmt::Debug for Pool<T, S> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Pool")
            .field("reserved_bytes", &self.reserved_bytes())
            .finish()
    }
}
