use crate::memory::{Address, AddressSpace, Narrate, Narration, Size, listing};
use crate::words::counted;

listing! {
    Alloc, "Alloc":
    TooLarge = "if size > nUnitSize: use the heap",
    Walk     = "block = first with nFree > 0   // walk from pBlock",
    Locate   = "p = aData + nFirst * nUnitSize",
    Pop      = "block.nFirst = p.link          // pop the chain",
    Count    = "block.nFree -= 1; return p",
}

listing! {
    Grow, "Alloc: a new block":
    Choose = "n = pBlock ? nGrowSize : nInitSize // 0 refuses",
    Obtain = "block = obtain(24 + n * nUnitSize)",
    Chain  = "chain units; nFree = n - 1         // nFirst = 1",
    Link   = "pNext = pBlock; pBlock = block     // return unit 0",
}

listing! {
    Free, "Free":
    Walk   = "block = the one that holds p    // walk from pBlock",
    Count  = "block.nFree += 1",
    Link   = "p.link = block.nFirst           // push on the chain",
    Push   = "block.nFirst = p's unit number",
    Unlink = "if block != pBlock: unlink it   // the head stays put",
    Settle = "  release it, or make it pBlock // if wholly free, or not",
}

listing! {
    Reset, "Reset":
    Release = "while pBlock: read pNext, release the block",
    Done    = "pBlock is null",
}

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
    fn narrate(self, mem: &AddressSpace) -> Narration {
        let name = |at| mem.place(at);
        match self {
            Self::TooLarge { size, unit } => Alloc::TooLarge.says(format!("{size} is more than the {unit} unit, so the pool passes.")),
            Self::Full { block, next } => Alloc::Walk.says(format!("{} has no free unit. Its pNext leads to {}.", name(block), name(next))),
            Self::HasRoom { block, free } => Alloc::Walk.says(format!("{} has {}, so the walk stops here.", name(block), counted(free, "free unit"))),
            Self::First { block, unit } => Alloc::Locate.says(format!("nFirst is {unit}, so p is unit {unit} of {}.", name(block))),
            Self::Unlinked { unit, link, was_last: true } => Alloc::Pop.says(format!("Unit {unit} ends the chain, so its link, {link}, is junk. nFirst takes it anyway.")),
            Self::Unlinked { unit, link, .. } => Alloc::Pop.says(format!("The first two bytes of unit {unit} hold {link}, which becomes nFirst.")),
            Self::Taken { block, unit, left: 0, .. } => Alloc::Count.says(format!("Unit {unit} leaves the chain, and {} is now full.", name(block))),
            Self::Taken { block, unit, left, link } => Alloc::Count.says(format!("Unit {unit} leaves the chain. {} has {left} left, and unit {link} is next.", name(block))),
            Self::Refused { may_grow: false } => Grow::Choose.says("Every block is full and nGrowSize is 0, so the answer is null."),
            Self::Refused { .. } => Grow::Obtain.says("The system has no room for another block, so the answer is null."),
            Self::Obtained { block, units, size, is_first } => {
                let why = if is_first { "There is no block yet" } else { "Every block is full" };
                Grow::Obtain.says(format!("{why}, so {} is obtained: {size} for {}.", name(block), counted(units, "unit")))
            }
            Self::Chained { free } => Grow::Chain.says(format!("Each unit links to the one after it. Unit 0 goes out at once, so nFree starts at {free} and nFirst at 1.")),
            Self::Added { block } => Grow::Link.says(format!("The new block {} heads the list, and its unit 0 is handed out.", name(block))),
            Self::NotOurs { size } => Free::Walk.says(format!("An object of {size} never came from the pool, so there is no walk.")),
            Self::NotHere { block, next } => Free::Walk.says(format!("p is outside {}. Its pNext leads to {}.", name(block), name(next))),
            Self::Foreign { at } => Free::Walk.says(format!("No block holds {}, so nothing is done.", name(at))),
            Self::Owner { block, at } => Free::Walk.says(format!("p is {}, inside the units of {}.", name(at), name(block))),
            Self::Counted { block, free } => Free::Count.says(format!("{} now counts {}.", name(block), counted(free, "free unit"))),
            Self::Linked { unit, first, is_last: true } => Free::Link.says(format!("Unit {unit} takes nFirst, {first}, as its link. The chain was empty, so that is junk.")),
            Self::Linked { unit, first, .. } => Free::Link.says(format!("The first two bytes of unit {unit} now hold {first}, the old head of the chain.")),
            Self::Leads { block, unit } => Free::Push.says(format!("Unit {unit} now leads the chain of {}.", name(block))),
            Self::HeadStays { block, unit } => Free::Unlink.says(format!("Unit {unit} leads the chain, so the next alloc returns it. {} is the head block and stays put.", name(block))),
            Self::Detached { before, block, next } => Free::Unlink.says(format!("{} is not the head, so it leaves the list: {} now leads to {}.", name(block), name(before), name(next))),
            Self::Released { block } => Free::Settle.says(format!("{} is wholly free and is not the head, so it goes back to the system.", name(block))),
            Self::Promoted { block } => Free::Settle.says(format!("{} moves to the head, where the next alloc finds its free unit at once.", name(block))),
            Self::Dropped { block, next } => Reset::Release.says(format!("{} is released, and pBlock moves on to {}.", name(block), name(next))),
            Self::Emptied => Reset::Done.says("No block is left. The next alloc starts again with nInitSize units."),
        }
    }
}
