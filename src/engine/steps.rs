//! The steps that the program takes itself, outside its allocator.

use crate::memory::{Address, AddressSpace, Extent, Narrate, Narration, Size, Trap, listing};
use crate::words::counted;

/// A lower address is a field or element of whatever null was taken for.
const NULL_PAGE_END: Address = Address(4096);

listing! {
    Heap, "The system heap":
    New    = "p = ::operator new(size) // a fallback",
    Delete = "::operator delete(p)",
}

listing! {
    Write, "The program":
    Fill = "memset(p + offset, byte, length)",
}

listing! {
    Read, "The program":
    Copy = "memcpy(out, p + offset, length)",
}

listing! {
    Realloc, "realloc":
    Copy = "memcpy(new, old, size) // then free the old",
}

listing! {
    Text, "The program":
    Store = "wcscpy(p, text)",
}

listing! {
    Null, "The program":
    Free = "free(NULL) // does nothing",
}

listing! {
    Scope, "Scope":
    Open  = "open a scope",
    Empty = "free what it still holds // newest first",
    Close = "close the scope",
}

listing! {
    Crash, "Crash":
    Abandon = "the operation is abandoned // in C, the process ends",
}

listing! {
    Max, "poolscope":
    Refuse = "if size > max: return null // the allocator is not asked",
}

listing! {
    Reset, "Reset":
    FreeAll = "free every live object // newest first",
}

listing! {
    Stopped, "The end":
    Nothing = "the process has ended",
}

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
    AboveMax { size: Size, most: Size },
    FreedAll { live: usize },
    Stopped { op: u32 },
}

pub fn describe_trap(trap: Trap, mem: &AddressSpace) -> String {
    match trap {
        Trap::Unmapped(kind, at) => {
            let access = kind.word();
            if at < NULL_PAGE_END {
                format!("a {access} through null")
            } else {
                format!("a {access} of unmapped memory at {}", mem.place(at))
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
    fn narrate(self, mem: &AddressSpace) -> Narration {
        let name = |at| mem.place(at);
        match self {
            Self::HeapAlloc { size, at: Some(at) } => Heap::New.says(format!(
                "The pool passes, so the system heap serves the {size} at {}.",
                name(at)
            )),
            Self::HeapAlloc { size, at: None } => {
                Heap::New.says(format!("The system heap has no room for {size} either."))
            }
            Self::HeapFree { at } => Heap::Delete.says(format!(
                "{} goes to the system heap, and the pool is not touched.",
                name(at)
            )),
            Self::Wrote { extent, byte } => Write::Fill.says(format!(
                "The program fills {} at {} with {byte:#04x}. No allocator is asked.",
                extent.len,
                name(extent.start)
            )),
            Self::Read { extent } => Read::Copy.says(format!(
                "The program reads {} at {}. No allocator is asked.",
                extent.len,
                name(extent.start)
            )),
            Self::Copied { from, to } => Realloc::Copy.says(format!(
                "{} are copied from {} to {}.",
                from.len,
                name(from.start),
                name(to)
            )),
            Self::StoredText { extent } => Text::Store.says(format!(
                "The text and its terminator are stored at {}: {} of UTF-16.",
                name(extent.start),
                extent.len
            )),
            Self::NoAddress => {
                Null::Free.says("There is no address to free, so the allocator is not called.")
            }
            Self::Entered { depth } => Scope::Open.says(format!(
                "Scope {depth} opens. What is allocated in it ends at the matching leave."
            )),
            Self::Leaving { live } => Scope::Empty.says(format!(
                "The scope still holds {}, to be freed newest first.",
                counted(live as u64, "object")
            )),
            Self::Left { depth } => Scope::Close.says(format!(
                "Scope {depth} is closed, and all that was allocated in it has ended."
            )),
            Self::AboveMax { size, most } => Max::Refuse.says(format!(
                "{size} is more than this allocator may be asked for, {most}."
            )),
            Self::FreedAll { live } => Reset::FreeAll.says(format!(
                "The allocator has no reset, so {} went to its free.",
                counted(live as u64, "object")
            )),
            Self::Stopped { op } => {
                Stopped::Nothing.says(format!("Nothing runs: the replay ended at operation {op}."))
            }
            Self::Crashed(trap) => {
                Crash::Abandon.says(format!("This is {}.", describe_trap(trap, mem)))
            }
        }
    }
}
