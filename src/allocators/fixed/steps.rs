//! The listings of `fixed`, and what is said at each step.

use crate::memory::{Address, AddressSpace, Narrate, Size, listing};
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
    Stay   = "if block == pBlock: return",
    Unlink = "unlink block",
    Drop   = "if it is wholly free: release it",
    Lead   = "else: make it pBlock",
}

listing! {
    Reset, "Reset":
    Release = "while pBlock: read pNext, release the block",
    Done    = "pBlock is null",
}

pub fn too_large(size: Size, unit: Size) -> impl Narrate {
    move |_: &AddressSpace| {
        Alloc::TooLarge.says(format!(
            "{size} is more than the {unit} unit, so the pool passes."
        ))
    }
}

pub fn full(block: Address, next: Address) -> impl Narrate {
    move |mem: &AddressSpace| {
        let block = mem.place(block);
        let next = mem.place(next);
        Alloc::Walk.says(format!(
            "{block} has no free unit. Its pNext leads to {next}."
        ))
    }
}

pub fn has_room(block: Address, n_free: u16) -> impl Narrate {
    move |mem: &AddressSpace| {
        let block = mem.place(block);
        let units = counted(n_free, "free unit");
        Alloc::Walk.says(format!("{block} has {units}, so the walk stops here."))
    }
}

pub fn first(block: Address, unit: u16) -> impl Narrate {
    move |mem: &AddressSpace| {
        let block = mem.place(block);
        Alloc::Locate.says(format!("nFirst is {unit}, so p is unit {unit} of {block}."))
    }
}

pub fn unlinked(block: Address, unit: u16, link: u16, n_free: u16) -> impl Narrate {
    move |_: &AddressSpace| {
        let said = if n_free == 1 {
            Alloc::Pop.says(format!(
                "Unit {unit} ends the chain, so its link, {link}, is junk. nFirst takes it anyway."
            ))
        } else {
            Alloc::Pop.says(format!(
                "The first two bytes of unit {unit} hold {link}, which becomes nFirst."
            ))
        };
        said.miscounting(block)
    }
}

pub fn taken(block: Address, unit: u16, n_free: u16, link: u16) -> impl Narrate {
    move |mem: &AddressSpace| {
        let block = mem.place(block);
        if n_free == 0 {
            Alloc::Count.says(format!(
                "Unit {unit} leaves the chain. {block} is now full, and its nFirst is junk."
            ))
        } else {
            Alloc::Count.says(format!(
                "Unit {unit} leaves the chain. {block} has {n_free} left, and unit {link} is next."
            ))
        }
    }
}

pub fn may_not_grow() -> impl Narrate {
    |_: &AddressSpace| {
        Grow::Choose.says("Every block is full and nGrowSize is 0, so the answer is null.")
    }
}

pub fn refused() -> impl Narrate {
    |_: &AddressSpace| {
        Grow::Obtain.says("The system has no room for another block, so the answer is null.")
    }
}

pub fn obtained(block: Address, units: u16, size: Size, is_first: bool) -> impl Narrate {
    move |mem: &AddressSpace| {
        let block = mem.place(block);
        let units = counted(units, "unit");
        let why = if is_first {
            "There is no block yet"
        } else {
            "Every block is full"
        };
        Grow::Obtain.says(format!(
            "{why}, so {block} is obtained: {size} for {units}."
        ))
    }
}

pub fn chained(n_free: u16) -> impl Narrate {
    move |_: &AddressSpace| {
        Grow::Chain.says(format!(
            "Each unit links to the one after it. Unit 0 goes out at once, so nFree starts at \
             {n_free} and nFirst at 1."
        ))
    }
}

pub fn added(block: Address) -> impl Narrate {
    move |mem: &AddressSpace| {
        let block = mem.place(block);
        Grow::Link.says(format!(
            "The new block {block} heads the list, and its unit 0 is handed out."
        ))
    }
}

pub fn not_ours(size: Size) -> impl Narrate {
    move |_: &AddressSpace| {
        Free::Walk.says(format!(
            "An object of {size} never came from the pool, so there is no walk."
        ))
    }
}

pub fn not_here(block: Address, next: Address) -> impl Narrate {
    move |mem: &AddressSpace| {
        let block = mem.place(block);
        let next = mem.place(next);
        Free::Walk.says(format!("p is outside {block}. Its pNext leads to {next}."))
    }
}

pub fn foreign(p: Address) -> impl Narrate {
    move |mem: &AddressSpace| {
        let p = mem.place(p);
        Free::Walk.says(format!("No block holds {p}, so nothing is done."))
    }
}

pub fn owner(block: Address, p: Address) -> impl Narrate {
    move |mem: &AddressSpace| {
        let block = mem.place(block);
        let p = mem.place(p);
        Free::Walk.says(format!("p is {p}, inside the units of {block}."))
    }
}

pub fn counted_free(block: Address, n_free: u16) -> impl Narrate {
    move |mem: &AddressSpace| {
        let (name, units) = (mem.place(block), counted(n_free, "free unit"));
        let said = format!("{name} now counts {units}, which is one more than its chain has yet.");
        Free::Count.says(said).miscounting(block)
    }
}

pub fn linked(block: Address, unit: u16, n_first: u16, n_free: u16) -> impl Narrate {
    move |_: &AddressSpace| {
        let said = if n_free == 1 {
            Free::Link.says(format!(
                "Unit {unit} takes nFirst, {n_first}, as its link. The chain was empty, so that \
                 is junk."
            ))
        } else {
            Free::Link.says(format!(
                "The first two bytes of unit {unit} now hold {n_first}, the old head of the chain."
            ))
        };
        said.miscounting(block)
    }
}

pub fn leads(block: Address, unit: u16) -> impl Narrate {
    move |mem: &AddressSpace| {
        let block = mem.place(block);
        Free::Push.says(format!("Unit {unit} now leads the chain of {block}."))
    }
}

pub fn head_stays(block: Address, unit: u16) -> impl Narrate {
    move |mem: &AddressSpace| {
        let block = mem.place(block);
        Free::Stay.says(format!(
            "Unit {unit} leads the chain, so the next alloc returns it. {block} is the head \
             block and stays put."
        ))
    }
}

pub fn detached(before: Address, block: Address, next: Address) -> impl Narrate {
    move |mem: &AddressSpace| {
        let before = mem.place(before);
        let block = mem.place(block);
        let next = mem.place(next);
        Free::Unlink.says(format!(
            "{block} is not the head, so it leaves the list: {before} now leads to {next}."
        ))
    }
}

pub fn released(block: Address) -> impl Narrate {
    move |mem: &AddressSpace| {
        let block = mem.place(block);
        Free::Drop.says(format!(
            "{block} is wholly free and is not the head, so it goes back to the system."
        ))
    }
}

pub fn promoted(block: Address) -> impl Narrate {
    move |mem: &AddressSpace| {
        let block = mem.place(block);
        Free::Lead.says(format!(
            "{block} moves to the head, where the next alloc finds its free unit at once."
        ))
    }
}

pub fn dropped(block: Address, next: Address) -> impl Narrate {
    move |mem: &AddressSpace| {
        let block = mem.place(block);
        let next = mem.place(next);
        Reset::Release.says(format!(
            "{block} is released, and pBlock moves on to {next}."
        ))
    }
}

pub fn emptied() -> impl Narrate {
    |_: &AddressSpace| {
        Reset::Done.says("No block is left. The next alloc starts again with nInitSize units.")
    }
}
