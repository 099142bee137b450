//! Other allocators, as subjects of the benchmarks.

#![allow(unsafe_code)]

use std::alloc::Layout;

use poolscope::internal::Subject;

pub struct Bumpalo(pub bumpalo::Bump);

impl Subject for Bumpalo {
    const ENDS_IN_BULK: bool = true;

    #[inline]
    fn alloc(&mut self, size: usize) -> *mut u8 {
        // SAFETY: the benchmarks' sizes are small, and 8 is a power of two.
        self.0
            .alloc_layout(unsafe { Layout::from_size_align_unchecked(size, 8) })
            .as_ptr()
    }

    unsafe fn free(&mut self, _: *mut u8, _: usize, _: u32) {}

    unsafe fn leave(&mut self) {
        self.0.reset();
    }
}

/// A slab with room for the whole benchmark, so that its entries never move.
pub struct Slab<const WORDS: usize> {
    entries: slab::Slab<[std::mem::MaybeUninit<u64>; WORDS]>,
    first: usize,
}

impl<const WORDS: usize> Slab<WORDS> {
    /// An entry is its value and a word that says whether it is vacant.
    const STRIDE: usize = 8 * (WORDS + 1);

    pub fn new(capacity: usize) -> Self {
        let mut slab = Self {
            entries: slab::Slab::with_capacity(capacity.max(2)),
            first: 0,
        };
        let [first, second] = [(); 2].map(|()| slab.alloc(0).addr());
        assert_eq!(second - first, Self::STRIDE);
        slab.entries.clear();
        Self { first, ..slab }
    }
}

impl<const WORDS: usize> Subject for Slab<WORDS> {
    #[inline]
    fn alloc(&mut self, _: usize) -> *mut u8 {
        self.entries
            .vacant_entry()
            .insert([std::mem::MaybeUninit::uninit(); WORDS])
            .as_mut_ptr()
            .cast()
    }

    #[inline]
    unsafe fn free(&mut self, block: *mut u8, _: usize, _: u32) {
        self.entries
            .remove((block.addr() - self.first) / Self::STRIDE);
    }
}

/// The free list that anyone would write by hand.
pub struct BareList {
    head: *mut u8,
    unit: usize,
    pages: Vec<Vec<u64>>,
}

impl BareList {
    const PAGE: usize = 65536;

    pub fn new(unit: usize) -> Self {
        Self {
            head: std::ptr::null_mut(),
            unit,
            pages: Vec::new(),
        }
    }

    #[cold]
    fn add_page(&mut self) {
        self.pages
            .push(Vec::with_capacity(Self::PAGE / size_of::<u64>()));
        let page = self.pages.last_mut().unwrap().as_mut_ptr().cast::<u8>();
        let units = Self::PAGE / self.unit;
        for index in 0..units {
            // SAFETY: every unit lies inside the page.
            unsafe {
                let next = if index + 1 < units {
                    page.add((index + 1) * self.unit)
                } else {
                    std::ptr::null_mut()
                };
                page.add(index * self.unit).cast::<*mut u8>().write(next);
            }
        }
        self.head = page;
    }
}

impl Subject for BareList {
    #[inline]
    fn alloc(&mut self, _: usize) -> *mut u8 {
        if self.head.is_null() {
            self.add_page();
        }
        let block = self.head;
        // SAFETY: a unit on the list holds its link.
        self.head = unsafe { block.cast::<*mut u8>().read() };
        block
    }

    #[inline]
    unsafe fn free(&mut self, block: *mut u8, _: usize, _: u32) {
        // SAFETY: the block is a unit, and the caller is done with it.
        unsafe { block.cast::<*mut u8>().write(self.head) };
        self.head = block;
    }
}
