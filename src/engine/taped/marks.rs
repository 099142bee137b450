//! What is known of the heap besides its bytes: which words the allocator wrote, and where the
//! program's objects lie.

use super::paged::Paged;
use crate::engine::books::Id;
use crate::memory::{Address, CodeAddress, Extent, Size};

/// A longer store is data on the move, and no struct of bookkeeping.
const LARGEST_STRUCT: Size = Size(64);

/// A word that the allocator wrote, and that the program has not filled since.
#[derive(Clone, Copy, Debug)]
pub struct Written {
    pub width: u8,
    /// The position of the operation that wrote it.
    pub op: u32,
    pub code: CodeAddress,
}

impl Written {
    pub fn extent(self, at: Address) -> Extent {
        at.extent(Size(self.width.into()))
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Object {
    pub size: Size,
    /// What it has up to the end of its block, where that is known.
    pub granted: Size,
    /// `None` once it has ended. It is remembered until its bytes are handed out again.
    pub id: Option<Id>,
}

#[derive(Clone, Debug, Default)]
pub struct Marks {
    pub words: Paged<Written>,
    pub objects: Paged<Object>,
    /// The lowest address ever handed out. What lies below may be a table of lists.
    pub first_object: Option<Address>,
}

impl Marks {
    /// Notes a store. One of several words is taken for a struct of pointers.
    pub fn write(&mut self, extent: Extent, pointer_width: Size, op: u32, code: CodeAddress) {
        let is_word = matches!(extent.len.0, 1 | 2 | 4 | 8);
        let width = if is_word { extent.len } else { pointer_width };
        let written = Written {
            width: width.0 as u8,
            op,
            code,
        };
        let is_rewrite = self
            .words
            .get(extent.start)
            .is_some_and(|old| old.width == written.width);
        if !(is_word && is_rewrite) {
            self.erase(extent);
        }
        if extent.len <= LARGEST_STRUCT {
            for index in 0..extent.len / width {
                self.words.insert(extent.start + width * index, written);
            }
        }
    }

    /// Forgets every word that has any of these bytes.
    pub fn erase(&mut self, extent: Extent) {
        let mut start = extent.start;
        if let Some((at, word)) = self.words.before(start)
            && word.extent(at).intersects(extent)
        {
            start = at;
        }
        self.words.remove_within(start.up_to(extent.end()));
    }

    pub fn word_at(&self, at: Address, width: u8) -> Option<Extent> {
        let word = self.words.get(at).filter(|word| word.width == width)?;
        Some(word.extent(at))
    }

    pub fn hand_out(&mut self, at: Address, object: Object) {
        let extent = at.extent(object.size);
        self.erase(extent);
        let mut start = at;
        if let Some((earlier, old)) = self.objects.before(at)
            && old.id.is_none()
            && earlier.extent(old.granted).contains(at)
        {
            start = earlier;
        }
        self.objects.remove_within(start.up_to(extent.end()));
        self.objects.insert(at, object);
        self.first_object = Some(self.first_object.map_or(at, |first| first.min(at)));
    }

    /// Makes an object that has just been handed out live.
    pub fn bind(&mut self, at: Address, id: Id) {
        if let Some(object) = self.objects.get(at) {
            self.objects.insert(
                at,
                Object {
                    id: Some(id),
                    ..object
                },
            );
        }
    }

    pub fn take_back(&mut self, at: Address, id: Id) {
        if let Some(object) = self.objects.get(at)
            && object.id == Some(id)
        {
            self.objects.insert(at, Object { id: None, ..object });
        }
    }

    /// For memory that goes back to the system.
    pub fn forget(&mut self, extent: Extent) {
        self.erase(extent);
        self.objects.remove_within(extent);
    }

    /// A live object other than `except` that has some of these bytes.
    pub fn owner(&self, extent: Extent, except: Option<Id>) -> Option<Id> {
        let mut end = extent.end();
        while let Some((at, object)) = self.objects.before(end) {
            if !at.extent(object.size).intersects(extent) {
                return None;
            }
            if object.id.is_some() && object.id != except {
                return object.id;
            }
            end = at;
        }
        None
    }

    pub fn live_within(&self, extent: Extent) -> impl Iterator<Item = (Address, Object)> {
        self.objects
            .within(extent)
            .filter(|(_, object)| object.id.is_some())
    }

    pub fn unshared_bytes(&self) -> usize {
        self.words.unshared_bytes() + self.objects.unshared_bytes()
    }
}
