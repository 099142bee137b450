//! A list of allocator calls that is safe to run on native memory, because it cannot hold a misuse.

use std::time::{Duration, Instant};

use super::subject::Subject;

/// Objects are numbered in the order made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Call {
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
    calls: Vec<Call>,
    /// The calls that the script itself made.
    counted: u64,
    /// By object: its slot while it is live. Slots are reused, so that their table stays in the cache.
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

    /// Returns the new object.
    pub fn alloc(&mut self, size: u32) -> u32 {
        let slot = self.spare_slots.pop().unwrap_or(self.slots);
        self.slots = self.slots.max(slot + 1);
        self.calls.push(Call::Alloc {
            slot,
            size: size.max(1),
        });
        self.counted += 1;
        self.objects.push(Some(slot));
        self.objects.len() as u32 - 1
    }

    /// Does nothing if the object has ended.
    pub fn free(&mut self, object: u32) {
        self.counted += u64::from(self.end(object as usize, |slot| Call::Free { slot }));
    }

    pub fn realloc(&mut self, object: u32, size: u32) -> u32 {
        let new = self.alloc(size);
        if let (Some(from), Some(to)) = (self.objects[object as usize], self.objects[new as usize])
        {
            self.calls.push(Call::Copy { from, to });
        }
        self.end(object as usize, |slot| Call::Free { slot });
        new
    }

    /// Opens or closes a scope.
    pub fn scope(&mut self, call: Call) {
        match (call, self.scopes.last().copied()) {
            (Call::Enter, _) => self.scopes.push(self.objects.len()),
            (Call::Leave, Some(first)) => {
                self.scopes.pop();
                self.sweep(first);
            }
            _ => return,
        }
        self.counted += 1;
        self.calls.push(call);
    }

    /// The whole program runs inside one more scope, and a reset closes and reopens that.
    pub fn reset(&mut self) {
        while let Some(first) = self.scopes.pop() {
            self.sweep(first);
            self.calls.push(Call::Leave);
        }
        self.sweep(self.epoch);
        self.epoch = self.objects.len();
        self.calls.extend([Call::Leave, Call::Enter]);
    }

    fn sweep(&mut self, first: usize) {
        for object in (first..self.objects.len()).rev() {
            self.end(object, |slot| Call::Sweep { slot });
        }
    }

    fn end(&mut self, object: usize, call: fn(u32) -> Call) -> bool {
        let Some(slot) = self.objects[object].take() else {
            return false;
        };
        self.spare_slots.push(slot);
        self.calls.push(call(slot));
        true
    }

    /// Runs the calls `rounds` times, and returns the time and the calls made. Unless the program
    /// ends with a reset, each round leaks what it leaves live.
    pub fn run<S: Subject>(&self, subject: &mut S, rounds: u64) -> (Duration, u64) {
        let mut slots = vec![
            Slot {
                block: std::ptr::null_mut(),
                size: 0,
                context: 0
            };
            self.slots as usize
        ];
        subject.enter();
        let start = Instant::now();
        for _ in 0..rounds {
            // SAFETY: the methods above free only live objects, and sweep a scope before they leave it.
            self.calls
                .iter()
                .for_each(|&call| unsafe { make(call, subject, &mut slots) });
        }
        (start.elapsed(), self.counted * rounds)
    }
}

/// # Safety
///
/// The slots that the call frees or copies hold live blocks of this subject, or null.
#[inline(always)]
unsafe fn make<S: Subject>(call: Call, subject: &mut S, slots: &mut [Slot]) {
    // SAFETY: as the caller promises; every block that is not null has at least one byte.
    unsafe {
        match call {
            Call::Alloc { slot, size } => {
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
            Call::Copy { from, to } => {
                let (from, to) = (slots[from as usize], slots[to as usize]);
                if !from.block.is_null() && !to.block.is_null() {
                    to.block.add(1).copy_from_nonoverlapping(
                        from.block.add(1),
                        from.size.min(to.size) as usize - 1,
                    );
                }
            }
            Call::Sweep { .. } if S::ENDS_IN_BULK => {}
            Call::Free { slot } | Call::Sweep { slot } => {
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
            Call::Enter => subject.enter(),
            Call::Leave => subject.leave(),
        }
    }
}
