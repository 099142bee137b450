use crate::memory::{Address, AddressSpace, Extent, Narrate, Narration, Size, listing};

listing! {
    Alloc, "Allocate":
    Round = "round size up to a power of two  // at least 16",
    Pop   = "if _freed[size]: pop and return it",
    Grow  = "if no room: obtain a buffer      // 3 x size, or initial",
    Bump  = "p = _ptrCurrent; advance it",
}

listing! {
    Free, "Return":
    Rewind = "if p is on top: _ptrCurrent = p // rewind",
    Link   = "p.Previous = _freed[size]       // and p.SizeInBytes",
    Push   = "_freed[size] = p",
}

listing! {
    Enter, "Borrow a context":
    Reuse  = "take the last one returned // its memory is warm",
    Create = "or else create one",
}

listing! {
    Reset, "Reset a context":
    Clear  = "clear _freed[]; rewind           // no object is visited",
    Merge  = "merge several buffers into one",
    Return = "on leave: return it to the pool",
}

pub enum Step {
    Rounded {
        asked: Size,
        size: Size,
    },
    Popped {
        size: Size,
        at: Address,
        previous: Address,
    },
    Grown {
        left: Size,
        buffer: Extent,
    },
    Refused,
    Bumped {
        size: Size,
        top: Address,
    },
    Rewound {
        size: Size,
        top: Address,
    },
    NotOnTop {
        at: Address,
    },
    Linked {
        size: Size,
        previous: Address,
    },
    Pushed {
        size: Size,
        at: Address,
    },
    Reused {
        context: u32,
    },
    Created {
        context: u32,
        size: Size,
    },
    Cleared {
        top: Address,
    },
    Merged {
        count: u64,
        buffer: Extent,
    },
    Returned {
        context: u32,
        outer: u32,
    },
}

impl Narrate for Step {
    fn narrate(self, mem: &AddressSpace) -> Narration {
        let name = |at| mem.place(at);
        match self {
            Self::Rounded { asked, size } => {
                Alloc::Round.says(format!("A request for {asked} belongs to the {size} class."))
            }
            Self::Popped { size, at, previous } => Alloc::Pop.says(format!(
                    "The {size} list had {} waiting. Its Previous, {}, now heads the list.",
                    name(at),
                    name(previous)
                ),
            ),
            Self::Grown { left, buffer } => Alloc::Grow.says(format!(
                    "Only {left} are left, so {} is obtained, {} long. The old buffer is kept.",
                    mem.region_name(buffer.start),
                    buffer.len
                ),
            ),
            Self::Refused => Alloc::Grow.says("The system has no room for such a buffer, so the answer is null."),
            Self::Bumped { size, top } => {
                Alloc::Bump.says(format!("The {size} list is empty, so _ptrCurrent moves on to {}.", name(top)))
            }
            Self::Rewound { size, top } => {
                Free::Rewind.says(format!("The block is on top, so _ptrCurrent rewinds {size} to {}.", name(top)))
            }
            Self::NotOnTop { at } => Free::Rewind.says(format!("{} is not on top of the current buffer, so there is no rewinding.", name(at)),
            ),
            Self::Linked { size, previous } => Free::Link.says(format!(
                    "The freed bytes now hold Previous = {} and SizeInBytes = {}.",
                    name(previous),
                    size.0
                ),
            ),
            Self::Pushed { size, at } => Free::Push.says(format!("{} heads the {size} list, ready for the next request of that class.", name(at)),
            ),
            Self::Reused { context } => Enter::Reuse.says(format!("Context {context} comes warm from the pool. The system is not asked for anything."),
            ),
            Self::Created { context, size } => Enter::Create.says(format!("The pool is empty, so context {context} is created with a buffer of {size}."),
            ),
            Self::Cleared { top } => Reset::Clear.says(format!(
                    "The lists are cleared and _ptrCurrent rewinds to the start of {}.",
                    mem.region_name(top)
                ),
            ),
            Self::Merged { count, buffer } => Reset::Merge.says(format!(
                    "Its {count} buffers are replaced by {}, of {}, so the same work fits next time.",
                    mem.region_name(buffer.start),
                    buffer.len
                ),
            ),
            Self::Returned { context, outer } => Reset::Return.says(format!(
                    "Context {context} waits in the pool with its memory. Context {outer} is current again."
                ),
            ),
        }
    }
}
