use crate::memory::{Address, Extent, Listing, Narrate, Sandbox, Size, Told};

static ALLOC: Listing = Listing {
    title: "Allocate",
    lines: &[
        "round size up to a power of two  // at least 16",
        "if _freed[size]: pop and return it",
        "if no room: obtain a buffer      // 3 x size, or initial",
        "p = _ptrCurrent; advance it",
    ],
};

static FREE: Listing = Listing {
    title: "Return",
    lines: &[
        "if p is on top: _ptrCurrent = p // rewind",
        "p.Previous = _freed[size]       // and p.SizeInBytes",
        "_freed[size] = p",
    ],
};

static ENTER: Listing = Listing {
    title: "Borrow a context",
    lines: &[
        "take the last one returned // its memory is warm",
        "or else create one",
    ],
};

static RESET: Listing = Listing {
    title: "Reset a context",
    lines: &[
        "clear _freed[]; rewind           // no object is visited",
        "merge several buffers into one",
        "on leave: return it to the pool",
    ],
};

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
    fn tell(self, mem: &Sandbox) -> Told {
        let name = |at| mem.place(at);
        match self {
            Self::Rounded { asked, size } => {
                ALLOC.at(0, format!("A request for {asked} belongs to the {size} class."))
            }
            Self::Popped { size, at, previous } => ALLOC.at(
                1,
                format!(
                    "The {size} list had {} waiting. Its Previous, {}, now heads the list.",
                    name(at),
                    name(previous)
                ),
            ),
            Self::Grown { left, buffer } => ALLOC.at(
                2,
                format!(
                    "Only {left} are left, so {} is obtained, {} long. The old buffer is kept.",
                    mem.region_name(buffer.start),
                    buffer.len
                ),
            ),
            Self::Refused => ALLOC.at(2, "The system has no room for such a buffer, so the answer is null."),
            Self::Bumped { size, top } => {
                ALLOC.at(3, format!("The {size} list is empty, so _ptrCurrent moves on to {}.", name(top)))
            }
            Self::Rewound { size, top } => {
                FREE.at(0, format!("The block is on top, so _ptrCurrent rewinds {size} to {}.", name(top)))
            }
            Self::NotOnTop { at } => FREE.at(
                0,
                format!("{} is not on top of the current buffer, so there is no rewinding.", name(at)),
            ),
            Self::Linked { size, previous } => FREE.at(
                1,
                format!(
                    "The freed bytes now hold Previous = {} and SizeInBytes = {}.",
                    name(previous),
                    size.0
                ),
            ),
            Self::Pushed { size, at } => FREE.at(
                2,
                format!("{} heads the {size} list, ready for the next request of that class.", name(at)),
            ),
            Self::Reused { context } => ENTER.at(
                0,
                format!("Context {context} comes warm from the pool. The system is not asked for anything."),
            ),
            Self::Created { context, size } => ENTER.at(
                1,
                format!("The pool is empty, so context {context} is created with a buffer of {size}."),
            ),
            Self::Cleared { top } => RESET.at(
                0,
                format!(
                    "The lists are cleared and _ptrCurrent rewinds to the start of {}.",
                    mem.region_name(top)
                ),
            ),
            Self::Merged { count, buffer } => RESET.at(
                1,
                format!(
                    "Its {count} buffers are replaced by {}, of {}, so the same work fits next time.",
                    mem.region_name(buffer.start),
                    buffer.len
                ),
            ),
            Self::Returned { context, outer } => RESET.at(
                2,
                format!(
                    "Context {context} waits in the pool with its memory. Context {outer} is current again."
                ),
            ),
        }
    }
}
