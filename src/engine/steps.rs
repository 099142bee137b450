//! The steps that the program takes itself, outside its allocator.

use crate::memory::{AccessKind, Address, Extent, Listing, Narrate, Sandbox, Size, Told, Trap};
use crate::words::counted;

static HEAP: Listing = Listing {
    title: "The system heap",
    lines: &[
        "p = ::operator new(size) // a fallback",
        "::operator delete(p)",
    ],
};

static WRITE: Listing = Listing {
    title: "The program",
    lines: &["memset(p + offset, byte, length)"],
};
static READ: Listing = Listing {
    title: "The program",
    lines: &["memcpy(out, p + offset, length)"],
};
static COPY: Listing = Listing {
    title: "realloc",
    lines: &["memcpy(new, old, size) // then free the old"],
};
static TEXT: Listing = Listing {
    title: "The program",
    lines: &["wcscpy(p, text)"],
};
static NOTHING: Listing = Listing {
    title: "The program",
    lines: &["free(NULL) // does nothing"],
};

static SCOPE: Listing = Listing {
    title: "Scope",
    lines: &[
        "open a scope",
        "free what it still holds // newest first",
        "close the scope",
    ],
};

static CRASH: Listing = Listing {
    title: "Crash",
    lines: &["the operation is abandoned // in C, the process ends"],
};

pub enum Step {
    HeapAlloc { size: Size, at: Option<Address> },
    HeapFree { at: Address },
    Wrote { extent: Extent, byte: u8 },
    Read { extent: Extent },
    Copied { from: Extent, to: Address },
    StoredText { extent: Extent },
    NoAddress,
    Entered { depth: usize },
    Leaving { live: usize },
    Left { depth: usize },
    Crashed(Trap),
}

pub fn describe_trap(trap: Trap, mem: &Sandbox) -> String {
    match trap {
        Trap::Unmapped(kind, at) => {
            let access = if kind == AccessKind::Read {
                "a read"
            } else {
                "a write"
            };
            if at.0 < 4096 {
                format!("{access} through null")
            } else {
                format!("{access} of unmapped memory at {}", mem.place(at))
            }
        }
        Trap::Loop(at) => format!(
            "a search that comes back to {} and would never end",
            mem.place(at)
        ),
        Trap::BadRelease(at) => format!("a release of {}, which is no region", mem.place(at)),
        Trap::Paused => "a pause".into(),
    }
}

impl Narrate for Step {
    fn tell(self, mem: &Sandbox) -> Told {
        let name = |at| mem.place(at);
        match self {
            Self::HeapAlloc { size, at: Some(at) } => HEAP.at(
                0,
                format!(
                    "The pool passes, so the system heap serves the {size} at {}.",
                    name(at)
                ),
            ),
            Self::HeapAlloc { size, at: None } => {
                HEAP.at(0, format!("The system heap has no room for {size} either."))
            }
            Self::HeapFree { at } => HEAP.at(
                1,
                format!(
                    "{} goes to the system heap, and the pool is not touched.",
                    name(at)
                ),
            ),
            Self::Wrote { extent, byte } => WRITE.at(
                0,
                format!(
                    "The program fills {} at {} with {byte:#04x}. No allocator is asked.",
                    extent.len,
                    name(extent.start)
                ),
            ),
            Self::Read { extent } => READ.at(
                0,
                format!(
                    "The program reads {} at {}. No allocator is asked.",
                    extent.len,
                    name(extent.start)
                ),
            ),
            Self::Copied { from, to } => COPY.at(
                0,
                format!(
                    "{} are copied from {} to {}.",
                    from.len,
                    name(from.start),
                    name(to)
                ),
            ),
            Self::StoredText { extent } => TEXT.at(
                0,
                format!(
                    "The text and its terminator are stored at {}: {} of UTF-16.",
                    name(extent.start),
                    extent.len
                ),
            ),
            Self::NoAddress => NOTHING.at(
                0,
                "There is no address to free, so the allocator is not called.",
            ),
            Self::Entered { depth } => SCOPE.at(
                0,
                format!("Scope {depth} opens. What is allocated in it ends at the matching leave."),
            ),
            Self::Leaving { live } => SCOPE.at(
                1,
                format!(
                    "The scope still holds {}, to be freed newest first.",
                    counted(live as u64, "object")
                ),
            ),
            Self::Left { depth } => SCOPE.at(
                2,
                format!("Scope {depth} is closed, and all that was allocated in it has ended."),
            ),
            Self::Crashed(trap) => CRASH.at(0, format!("This is {}.", describe_trap(trap, mem))),
        }
    }
}
