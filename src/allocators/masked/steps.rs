use crate::memory::{Address, AddressSpace, Narrate, Narration, Size, listing};
use crate::words::counted;

listing! {
    Alloc, "Alloc":
    TooLarge = "if size > unit: use the heap",
    Choose   = "block = head, or a new one  // every listed block has room",
    Pop      = "p = pop block.chain",
    Carve    = "  or carve the next unit    // never chained",
    Count    = "block.used += 1",
    Unlist   = "if it is full: unlist it",
}

listing! {
    Free, "Free":
    Mask    = "block = p & ~(size - 1)     // no walk",
    Push    = "push p; block.used -= 1",
    Relist  = "if it was full: list it",
    Release = "if it is empty: release it  // unless no other has room",
}

listing! {
    Reset, "Reset":
    Release = "release every block",
}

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
    fn narrate(self, mem: &AddressSpace) -> Narration {
        let name = |at| mem.place(at);
        match self {
            Self::TooLarge { size, unit } => Alloc::TooLarge.says(format!("{size} is more than the {unit} unit, so the pool passes.")),
            Self::Refused => Alloc::Choose.says("The system has no room for another block, so the answer is null."),
            Self::Obtained { block, size } => Alloc::Choose.says(format!("No block has room, so {} is obtained, aligned to its {size}. Only its header is written.", name(block))),
            Self::Popped { at, next } => Alloc::Pop.says(format!("{} leaves the chain of the first block, and {} now leads it.", name(at), name(next))),
            Self::Carved { block, unit } => Alloc::Carve.says(format!("The chain of {} is empty, so unit {unit} is used for the first time.", name(block))),
            Self::Taken { block, used, capacity } => Alloc::Count.says(format!("{} has {used} of its {} in use. No other block was looked at.", name(block), counted(capacity, "unit"))),
            Self::Filled { block } => Alloc::Unlist.says(format!("{} is full, so it leaves the list and no alloc has to walk past it.", name(block))),
            Self::NotOurs { size } => Free::Mask.says(format!("An object of {size} never came from the pool.")),
            Self::Masked { at, block } => Free::Mask.says(format!("Clearing the low bits of {} gives its block, {}.", name(at), name(block))),
            Self::Pushed { at, block, used } => Free::Push.says(format!("{} leads the chain of {}, which has {} in use.", name(at), name(block), counted(used, "unit"))),
            Self::Relisted { block } => Free::Relist.says(format!("{} has room again, so it goes to the head of the list.", name(block))),
            Self::Kept { block } => Free::Release.says(format!("{} is empty, but no other block has room, so it stays.", name(block))),
            Self::Released { block } => Free::Release.says(format!("{} is empty and another block has room, so it goes back to the system.", name(block))),
            Self::Emptied => Reset::Release.says("Every block goes back to the system."),
        }
    }
}
