use crate::memory::{Address, Listing, Narrate, Sandbox, Size, Told};
use crate::words::counted;

static ALLOC: Listing = Listing {
    title: "Alloc",
    lines: &[
        "if size > unit: use the heap",
        "block = head, or a new one  // every listed block has room",
        "p = pop block.chain",
        "  or carve the next unit    // never chained",
        "block.used += 1",
        "if it is full: unlist it",
    ],
};

static FREE: Listing = Listing {
    title: "Free",
    lines: &[
        "block = p & ~(size - 1)     // no walk",
        "push p; block.used -= 1",
        "if it was full: list it",
        "if it is empty: release it  // unless no other has room",
    ],
};

static RESET: Listing = Listing {
    title: "Reset",
    lines: &["release every block"],
};

pub enum Step {
    TooLarge {
        size: Size,
        unit: Size,
    },
    Refused,
    Obtained {
        block: Address,
        size: Size,
    },
    Popped {
        at: Address,
        next: Address,
    },
    Carved {
        block: Address,
        unit: u32,
    },
    Taken {
        block: Address,
        used: u32,
        capacity: u32,
    },
    Filled {
        block: Address,
    },
    NotOurs {
        size: Size,
    },
    Masked {
        at: Address,
        block: Address,
    },
    Pushed {
        at: Address,
        block: Address,
        used: u32,
    },
    Relisted {
        block: Address,
    },
    Kept {
        block: Address,
    },
    Released {
        block: Address,
    },
    Emptied,
}

impl Narrate for Step {
    fn tell(self, mem: &Sandbox) -> Told {
        let name = |at| mem.place(at);
        match self {
            Self::TooLarge { size, unit } => ALLOC.at(0, format!("{size} is more than the {unit} unit, so the pool passes.")),
            Self::Refused => ALLOC.at(1, "The system has no room for another block, so the answer is null."),
            Self::Obtained { block, size } => ALLOC.at(1, format!("No block has room, so {} is obtained, aligned to its {size}. Only its header is written.", name(block))),
            Self::Popped { at, next } => ALLOC.at(2, format!("{} leaves the chain of the first block, and {} now leads it.", name(at), name(next))),
            Self::Carved { block, unit } => ALLOC.at(3, format!("The chain of {} is empty, so unit {unit} is used for the first time.", name(block))),
            Self::Taken { block, used, capacity } => ALLOC.at(4, format!("{} has {used} of its {} in use. No other block was looked at.", name(block), counted(capacity, "unit"))),
            Self::Filled { block } => ALLOC.at(5, format!("{} is full, so it leaves the list and no alloc has to walk past it.", name(block))),
            Self::NotOurs { size } => FREE.at(0, format!("An object of {size} never came from the pool.")),
            Self::Masked { at, block } => FREE.at(0, format!("Clearing the low bits of {} gives its block, {}.", name(at), name(block))),
            Self::Pushed { at, block, used } => FREE.at(1, format!("{} leads the chain of {}, which has {} in use.", name(at), name(block), counted(used, "unit"))),
            Self::Relisted { block } => FREE.at(2, format!("{} has room again, so it goes to the head of the list.", name(block))),
            Self::Kept { block } => FREE.at(3, format!("{} is empty, but no other block has room, so it stays.", name(block))),
            Self::Released { block } => FREE.at(3, format!("{} is empty and another block has room, so it goes back to the system.", name(block))),
            Self::Emptied => RESET.at(0, "Every block goes back to the system."),
        }
    }
}
