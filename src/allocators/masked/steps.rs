//! The listings of `masked`, and what is said at each step.

use crate::memory::{Address, AddressSpace, Narrate, Size, listing};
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
    Keep    = "if it is empty:",
    Release = "  if another has room: release it",
}

listing! {
    Reset, "Reset":
    Release = "release every block",
}

pub fn too_large(size: Size, unit: Size) -> impl Narrate {
    move |_: &AddressSpace| {
        Alloc::TooLarge.says(format!(
            "{size} is more than the {unit} unit, so the pool passes."
        ))
    }
}

pub fn refused() -> impl Narrate {
    |_: &AddressSpace| {
        Alloc::Choose.says("The system has no room for another block, so the answer is null.")
    }
}

pub fn obtained(block: Address, size: Size) -> impl Narrate {
    move |mem: &AddressSpace| {
        let block = mem.place(block);
        Alloc::Choose.says(format!(
            "No block has room, so {block} is obtained, aligned to its {size}. Only its header \
             is written."
        ))
    }
}

pub fn popped(p: Address, next: Address) -> impl Narrate {
    move |mem: &AddressSpace| {
        let p = mem.place(p);
        let next = mem.place(next);
        Alloc::Pop.says(format!(
            "{p} leaves the chain of the first block, and {next} now leads it."
        ))
    }
}

pub fn carved(block: Address, unit: u32) -> impl Narrate {
    move |mem: &AddressSpace| {
        let block = mem.place(block);
        Alloc::Carve.says(format!(
            "The chain of {block} is empty, so unit {unit} is used for the first time."
        ))
    }
}

pub fn taken(block: Address, used: u32, capacity: u32) -> impl Narrate {
    move |mem: &AddressSpace| {
        let block = mem.place(block);
        let units = counted(capacity, "unit");
        Alloc::Count.says(format!(
            "{block} has {used} of its {units} in use. No other block was looked at."
        ))
    }
}

pub fn filled(block: Address) -> impl Narrate {
    move |mem: &AddressSpace| {
        let block = mem.place(block);
        Alloc::Unlist.says(format!(
            "{block} is full, so it leaves the list and no alloc has to walk past it."
        ))
    }
}

pub fn not_ours(size: Size) -> impl Narrate {
    move |_: &AddressSpace| {
        Free::Mask.says(format!("An object of {size} never came from the pool."))
    }
}

pub fn masked(p: Address, block: Address) -> impl Narrate {
    move |mem: &AddressSpace| {
        let p = mem.place(p);
        let block = mem.place(block);
        Free::Mask.says(format!(
            "Clearing the low bits of {p} gives its block, {block}."
        ))
    }
}

pub fn pushed(p: Address, block: Address, used: u32) -> impl Narrate {
    move |mem: &AddressSpace| {
        let p = mem.place(p);
        let block = mem.place(block);
        let units = counted(used, "unit");
        Free::Push.says(format!(
            "{p} leads the chain of {block}, which has {units} in use."
        ))
    }
}

pub fn relisted(block: Address) -> impl Narrate {
    move |mem: &AddressSpace| {
        let block = mem.place(block);
        Free::Relist.says(format!(
            "{block} has room again, so it goes to the head of the list."
        ))
    }
}

pub fn kept(block: Address) -> impl Narrate {
    move |mem: &AddressSpace| {
        let block = mem.place(block);
        Free::Keep.says(format!(
            "{block} is empty, but no other block has room, so it stays."
        ))
    }
}

pub fn released(block: Address) -> impl Narrate {
    move |mem: &AddressSpace| {
        let block = mem.place(block);
        Free::Release.says(format!(
            "{block} is empty and another block has room, so it goes back to the system."
        ))
    }
}

pub fn emptied() -> impl Narrate {
    |_: &AddressSpace| Reset::Release.says("Every block goes back to the system.")
}
