use crate::memory::{Address, Listing, Narrate, Sandbox, Size, Told};
use crate::words::counted;

static ALLOC: Listing = Listing {
    title: "Alloc",
    lines: &[
        "if size > nUnitSize: use the heap",
        "block = first with nFree > 0   // walk from pBlock",
        "p = aData + nFirst * nUnitSize",
        "block.nFirst = p.link          // pop the chain",
        "block.nFree -= 1; return p",
    ],
};

static GROW: Listing = Listing {
    title: "Alloc: a new block",
    lines: &[
        "n = pBlock ? nGrowSize : nInitSize // 0 refuses",
        "block = obtain(24 + n * nUnitSize)",
        "chain units; nFree = n - 1         // nFirst = 1",
        "pNext = pBlock; pBlock = block     // return unit 0",
    ],
};

static FREE: Listing = Listing {
    title: "Free",
    lines: &[
        "block = the one that holds p    // walk from pBlock",
        "block.nFree += 1",
        "p.link = block.nFirst           // push on the chain",
        "block.nFirst = p's unit number",
        "if block != pBlock: unlink it   // the head stays put",
        "  release it, or make it pBlock // if wholly free, or not",
    ],
};

static RESET: Listing = Listing {
    title: "Reset",
    lines: &[
        "while pBlock: read pNext, release the block",
        "pBlock is null",
    ],
};

pub enum Step {
    TooLarge {
        size: Size,
        unit: Size,
    },
    Full {
        block: Address,
        next: Address,
    },
    HasRoom {
        block: Address,
        free: u16,
    },
    First {
        block: Address,
        unit: u16,
    },
    Unlinked {
        unit: u16,
        link: u16,
        was_last: bool,
    },
    Taken {
        block: Address,
        unit: u16,
        left: u16,
        link: u16,
    },
    Refused {
        may_grow: bool,
    },
    Obtained {
        block: Address,
        units: u16,
        size: Size,
        is_first: bool,
    },
    Chained {
        free: u16,
    },
    Added {
        block: Address,
    },
    NotOurs {
        size: Size,
    },
    NotHere {
        block: Address,
        next: Address,
    },
    Foreign {
        at: Address,
    },
    Owner {
        block: Address,
        at: Address,
    },
    Counted {
        block: Address,
        free: u16,
    },
    Linked {
        unit: u16,
        first: u16,
        is_last: bool,
    },
    Leads {
        block: Address,
        unit: u16,
    },
    HeadStays {
        block: Address,
        unit: u16,
    },
    Detached {
        before: Address,
        block: Address,
        next: Address,
    },
    Released {
        block: Address,
    },
    Promoted {
        block: Address,
    },
    Dropped {
        block: Address,
        next: Address,
    },
    Emptied,
}

impl Narrate for Step {
    fn tell(self, mem: &Sandbox) -> Told {
        let name = |at| mem.place(at);
        match self {
            Self::TooLarge { size, unit } => ALLOC.at(0, format!("{size} is more than the {unit} unit, so the pool passes.")),
            Self::Full { block, next } => ALLOC.at(1, format!("{} has no free unit. Its pNext leads to {}.", name(block), name(next))),
            Self::HasRoom { block, free } => ALLOC.at(1, format!("{} has {}, so the walk stops here.", name(block), counted(free, "free unit"))),
            Self::First { block, unit } => ALLOC.at(2, format!("nFirst is {unit}, so p is unit {unit} of {}.", name(block))),
            Self::Unlinked { unit, link, was_last: true } => ALLOC.at(3, format!("Unit {unit} ends the chain, so its link, {link}, is junk. nFirst takes it anyway.")),
            Self::Unlinked { unit, link, .. } => ALLOC.at(3, format!("The first two bytes of unit {unit} hold {link}, which becomes nFirst.")),
            Self::Taken { block, unit, left: 0, .. } => ALLOC.at(4, format!("Unit {unit} leaves the chain, and {} is now full.", name(block))),
            Self::Taken { block, unit, left, link } => ALLOC.at(4, format!("Unit {unit} leaves the chain. {} has {left} left, and unit {link} is next.", name(block))),
            Self::Refused { may_grow: false } => GROW.at(0, "Every block is full and nGrowSize is 0, so the answer is null."),
            Self::Refused { .. } => GROW.at(1, "The system has no room for another block, so the answer is null."),
            Self::Obtained { block, units, size, is_first } => {
                let why = if is_first { "There is no block yet" } else { "Every block is full" };
                GROW.at(1, format!("{why}, so {} is obtained: {size} for {}.", name(block), counted(units, "unit")))
            }
            Self::Chained { free } => GROW.at(2, format!("Each unit links to the one after it. Unit 0 goes out at once, so nFree starts at {free} and nFirst at 1.")),
            Self::Added { block } => GROW.at(3, format!("The new block {} heads the list, and its unit 0 is handed out.", name(block))),
            Self::NotOurs { size } => FREE.at(0, format!("An object of {size} never came from the pool, so there is no walk.")),
            Self::NotHere { block, next } => FREE.at(0, format!("p is outside {}. Its pNext leads to {}.", name(block), name(next))),
            Self::Foreign { at } => FREE.at(0, format!("No block holds {}, so nothing is done.", name(at))),
            Self::Owner { block, at } => FREE.at(0, format!("p is {}, inside the units of {}.", name(at), name(block))),
            Self::Counted { block, free } => FREE.at(1, format!("{} now counts {}.", name(block), counted(free, "free unit"))),
            Self::Linked { unit, first, is_last: true } => FREE.at(2, format!("Unit {unit} takes nFirst, {first}, as its link. The chain was empty, so that is junk.")),
            Self::Linked { unit, first, .. } => FREE.at(2, format!("The first two bytes of unit {unit} now hold {first}, the old head of the chain.")),
            Self::Leads { block, unit } => FREE.at(3, format!("Unit {unit} now leads the chain of {}.", name(block))),
            Self::HeadStays { block, unit } => FREE.at(4, format!("Unit {unit} leads the chain, so the next alloc returns it. {} is the head block and stays put.", name(block))),
            Self::Detached { before, block, next } => FREE.at(4, format!("{} is not the head, so it leaves the list: {} now leads to {}.", name(block), name(before), name(next))),
            Self::Released { block } => FREE.at(5, format!("{} is wholly free and is not the head, so it goes back to the system.", name(block))),
            Self::Promoted { block } => FREE.at(5, format!("{} moves to the head, where the next alloc finds its free unit at once.", name(block))),
            Self::Dropped { block, next } => RESET.at(0, format!("{} is released, and pBlock moves on to {}.", name(block), name(next))),
            Self::Emptied => RESET.at(1, "No block is left. The next alloc starts again with nInitSize units."),
        }
    }
}
