//! The listings of `bump`, and what is said at each step.

use crate::memory::{Address, AddressSpace, Narrate, Size, listing};

listing! {
    Alloc, "Allocate":
    Round = "round size up to align",
    Grow  = "if size > free: obtain a region // the old tail is lost",
    Bump  = "p = head; head += size          // and free -= size",
}

listing! {
    Free, "Free":
    Nothing = "do nothing // memory returns only at reset",
}

listing! {
    Reset, "Reset":
    Release = "release every region // no object is visited",
}

pub fn measured(asked: Size, size: Size, left: Size) -> impl Narrate {
    move |_: &AddressSpace| {
        Alloc::Round.says(format!(
            "A request for {asked} takes {size}, and {left} are free."
        ))
    }
}

pub fn refused() -> impl Narrate {
    |_: &AddressSpace| {
        Alloc::Grow.says("The system has no room for such a region, so the answer is null.")
    }
}

pub fn obtained(region: Address, bytes: Size, tail: Size) -> impl Narrate {
    move |mem: &AddressSpace| {
        let region = mem.region_name(region);
        if tail == Size::ZERO {
            Alloc::Grow.says(format!(
                "Nothing is left, so {region} is obtained, {bytes} long."
            ))
        } else {
            Alloc::Grow.says(format!(
                "It does not fit, so {region} is obtained, {bytes} long. The {tail} left behind \
                 are abandoned."
            ))
        }
    }
}

pub fn bumped(size: Size, head: Address, left: Size) -> impl Narrate {
    move |mem: &AddressSpace| {
        let head = mem.place(head);
        Alloc::Bump.says(format!(
            "head moves {size} on to {head}, which leaves {left}."
        ))
    }
}

pub fn ignored(size: Size) -> impl Narrate {
    move |_: &AddressSpace| {
        Free::Nothing.says(format!(
            "The object is dead, but its {size} stay taken: head never moves back."
        ))
    }
}

pub fn emptied() -> impl Narrate {
    |_: &AddressSpace| {
        Reset::Release.says("Every region goes back at once, with the living and the dead in it.")
    }
}
