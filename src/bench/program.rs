//! A list of allocator calls that cannot hold a misuse, and so is safe to run on native memory.

use std::time::Instant;

use super::subject::Subject;
use super::timing::Timing;

/// Objects are numbered in the order made.
#[derive(Clone, Copy, Debug)]
pub struct ObjectNumber(u32);

/// A slot is a place in the table of live blocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Request {
    Alloc {
        slot: u32,
        size: u32,
    },
    Copy {
        from: u32,
        to: u32,
    },
    Free {
        slot: u32,
    },
    /// A free that the end of a scope implies, which some allocators can do without.
    Sweep {
        slot: u32,
    },
    Enter,
    Leave,
}

#[derive(Debug, Default)]
pub struct Program {
    calls: Vec<Request>,
    /// The calls that the script itself made.
    counted: u64,
    /// By object: its slot while it is live. Slots are reused, to keep their table in the cache.
    objects: Vec<Option<u32>>,
    spare_slots: Vec<u32>,
    slots: u32,
    /// The first object of each open scope.
    scopes: Vec<usize>,
    /// The first object since the last reset.
    epoch: usize,
}

#[derive(Clone, Copy)]
struct Slot {
    block: *mut u8,
    size: u32,
    context: u32,
}

impl Program {
    pub fn calls(&self) -> u64 {
        self.counted
    }

    pub fn alloc(&mut self, size: u32) -> ObjectNumber {
        let slot = self.spare_slots.pop().unwrap_or(self.slots);
        self.slots = self.slots.max(slot + 1);
        self.calls.push(Request::Alloc {
            slot,
            size: size.max(1),
        });
        self.counted += 1;
        self.objects.push(Some(slot));
        ObjectNumber(self.objects.len() as u32 - 1)
    }

    /// Does nothing if the object has ended.
    pub fn free(&mut self, object: ObjectNumber) {
        if let Some(slot) = self.vacate(object.0 as usize) {
            self.calls.push(Request::Free { slot });
            self.counted += 1;
        }
    }

    pub fn realloc(&mut self, old: ObjectNumber, size: u32) -> ObjectNumber {
        let new = self.alloc(size);
        if let Some(to) = self.objects[new.0 as usize]
            && let Some(from) = self.vacate(old.0 as usize)
        {
            self.calls.push(Request::Copy { from, to });
            self.calls.push(Request::Free { slot: from });
        }
        new
    }

    pub fn enter(&mut self) {
        self.scopes.push(self.objects.len());
        self.calls.push(Request::Enter);
        self.counted += 1;
    }

    /// Does nothing if no scope is open.
    pub fn leave(&mut self) {
        if let Some(first) = self.scopes.pop() {
            self.sweep(first);
            self.calls.push(Request::Leave);
            self.counted += 1;
        }
    }

    /// The whole program runs inside one more scope, and a reset closes and reopens that.
    pub fn reset(&mut self) {
        while let Some(first) = self.scopes.pop() {
            self.sweep(first);
            self.calls.push(Request::Leave);
        }
        self.sweep(self.epoch);
        self.epoch = self.objects.len();
        self.calls.extend([Request::Leave, Request::Enter]);
    }

    fn sweep(&mut self, first: usize) {
        for object in (first..self.objects.len()).rev() {
            if let Some(slot) = self.vacate(object) {
                self.calls.push(Request::Sweep { slot });
            }
        }
    }

    /// Ends an object, and returns the slot that it had if it was live.
    fn vacate(&mut self, object: usize) -> Option<u32> {
        let slot = self.objects[object].take()?;
        self.spare_slots.push(slot);
        Some(slot)
    }

    /// Runs the calls `rounds` times. Unless the program ends with a reset, each round leaks what
    /// it leaves live.
    pub fn run<S: Subject>(&self, subject: &mut S, rounds: u64) -> Timing {
        let vacant = Slot {
            block: std::ptr::null_mut(),
            size: 0,
            context: 0,
        };
        let mut slots = vec![vacant; self.slots as usize];
        subject.enter();
        let start = Instant::now();
        for _ in 0..rounds {
            for &call in &self.calls {
                // SAFETY: the methods above free only live objects, and sweep a scope before they
                // leave it.
                unsafe { make(call, subject, &mut slots) };
            }
        }
        Timing {
            time: start.elapsed(),
            operations: self.counted * rounds,
        }
    }
}

/// # Safety
///
/// The slots that the call frees or copies hold live blocks of this subject, or null.
#[inline(always)]
unsafe fn make<S: Subject>(call: Request, subject: &mut S, slots: &mut [Slot]) {
    // SAFETY: as the caller promises; every block that is not null has at least one byte.
    unsafe {
        match call {
            Request::Alloc { slot, size } => {
                let block = subject.alloc(size as usize);
                if !block.is_null() {
                    block.write(size as u8);
                }
                slots[slot as usize] = Slot {
                    block,
                    size,
                    context: subject.context(),
                };
            }
            Request::Copy { from, to } => {
                let from = slots[from as usize];
                let to = slots[to as usize];
                if !from.block.is_null() && !to.block.is_null() {
                    // Each block keeps its own first byte, which is checked when it is freed.
                    let len = from.size.min(to.size) as usize - 1;
                    to.block
                        .add(1)
                        .copy_from_nonoverlapping(from.block.add(1), len);
                }
            }
            Request::Sweep { .. } if S::ENDS_IN_BULK => {}
            Request::Free { slot } | Request::Sweep { slot } => {
                let Slot {
                    block,
                    size,
                    context,
                } = slots[slot as usize];
                if !block.is_null() {
                    assert!(
                        block.read() == size as u8,
                        "an allocator overwrote a live block"
                    );
                    subject.free(block, size as usize, context);
                }
            }
            Request::Enter => subject.enter(),
            Request::Leave => subject.leave(),
        }
    }
}
