//! The listings of `freelist`, and what is said at each step.

use crate::memory::{Address, AddressSpace, Narrate, Size, listing};
use crate::words::counted;

listing! {
    Alloc, "Alloc":
    TooLarge = "if size > unit: use the heap",
    Obtain   = "if head is null: obtain a page",
    Chain    = "  chain its units        // in ascending order",
    Take     = "p = head",
    Pop      = "head = p.next; return p  // pop",
}

listing! {
    Free, "Free":
    TooLarge = "if size > unit: use the heap",
    Link     = "p.next = head // no need to know p's page",
    Push     = "head = p      // push",
}

listing! {
    Reset, "Reset":
    Release = "release every page; head = null",
}

pub fn too_large(size: Size, unit: Size) -> impl Narrate {
    move |_: &AddressSpace| {
        Alloc::TooLarge.says(format!(
            "{size} is more than the {unit} unit, so the list passes."
        ))
    }
}

pub fn refused() -> impl Narrate {
    |_: &AddressSpace| {
        Alloc::Obtain.says("The system has no room for another page, so the answer is null.")
    }
}

pub fn obtained(page: Address, units: u64) -> impl Narrate {
    move |mem: &AddressSpace| {
        let page = mem.region_name(page);
        let units = counted(units, "unit");
        Alloc::Obtain.says(format!(
            "The chain is empty, so {page} is obtained: {units} and no header."
        ))
    }
}

pub fn chained(page: Address) -> impl Narrate {
    move |mem: &AddressSpace| {
        let page = mem.region_name(page);
        Alloc::Chain.says(format!(
            "Each unit of {page} points to the one after it, and the last to null."
        ))
    }
}

pub fn first(p: Address) -> impl Narrate {
    move |mem: &AddressSpace| {
        let p = mem.place(p);
        Alloc::Take.says(format!(
            "head points to {p}, so that is the unit to hand out."
        ))
    }
}

pub fn popped(p: Address, next: Address) -> impl Narrate {
    move |mem: &AddressSpace| {
        let p = mem.place(p);
        let next = mem.place(next);
        Alloc::Pop.says(format!(
            "The first 8 bytes of {p} point to {next}, which becomes head."
        ))
    }
}

pub fn not_ours(size: Size) -> impl Narrate {
    move |_: &AddressSpace| {
        Free::TooLarge.says(format!("An object of {size} never came from the list."))
    }
}

pub fn linked(p: Address, next: Address) -> impl Narrate {
    move |mem: &AddressSpace| {
        let p = mem.place(p);
        let next = mem.place(next);
        Free::Link.says(format!(
            "The first 8 bytes of {p} now point to the old head, {next}."
        ))
    }
}

pub fn pushed(p: Address) -> impl Narrate {
    move |mem: &AddressSpace| {
        let p = mem.place(p);
        Free::Push.says(format!(
            "{p} is the new head, so the next alloc returns it."
        ))
    }
}

pub fn emptied() -> impl Narrate {
    |_: &AddressSpace| {
        Reset::Release.says("Every page goes back at once. This is the only time that one does.")
    }
}
