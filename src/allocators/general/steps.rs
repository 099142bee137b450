//! The listings of `general`, and what is said at each step.

use super::tag::Tag;
use crate::memory::{Address, AddressSpace, Narrate, Size, listing};

listing! {
    Alloc, "malloc":
    Round  = "need = size rounded to 16, + 16 // two tags",
    Search = "search the free list for a fit",
    Grow   = "if none fits: obtain a region",
    Unlink = "take the block off the list",
    Split  = "if 32 B or more are spare: split it",
    Tag    = "tag it as in use; return it",
}

listing! {
    Free, "free":
    Tag         = "tag the block as free",
    LookAfter   = "if the next header says free:",
    MergeAfter  = "  merge with the block after",
    LookBefore  = "if the footer before says free:",
    MergeBefore = "  merge with the block before",
    Release     = "if it fills its region: release that",
    Push        = "else push it on the free list",
}

listing! {
    Reset, "Reset":
    Release = "release every region",
}

/// What a search makes of one free block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    TooSmall,
    NoBetter,
    /// The best so far.
    Leads,
    /// The search stops here.
    Chosen,
}

pub fn measured(asked: Size, need: Size) -> impl Narrate {
    move |_: &AddressSpace| {
        Alloc::Round.says(format!(
            "A request for {asked} needs a block of {need}, with its two tags."
        ))
    }
}

pub fn weighed(block: Address, size: Size, need: Size, verdict: Verdict) -> impl Narrate {
    move |mem: &AddressSpace| {
        let block = mem.place(block);
        let verdict = match verdict {
            Verdict::TooSmall => format!("too small for {need}"),
            Verdict::NoBetter => "enough, but no better than one already seen".into(),
            Verdict::Leads => "the best so far, but the search goes on".into(),
            Verdict::Chosen => "enough, so the search stops".into(),
        };
        Alloc::Search.says(format!("The free block at {block} has {size}: {verdict}."))
    }
}

pub fn refused() -> impl Narrate {
    |_: &AddressSpace| {
        Alloc::Grow.says("The system has no room for such a region, so the answer is null.")
    }
}

pub fn obtained(region: Address, bytes: Size) -> impl Narrate {
    move |mem: &AddressSpace| {
        let region = mem.place(region);
        Alloc::Grow.says(format!(
            "No free block is large enough, so {region} is obtained, {bytes} long."
        ))
    }
}

pub fn chosen(block: Address, size: Size) -> impl Narrate {
    move |mem: &AddressSpace| {
        let block = mem.place(block);
        Alloc::Unlink.says(format!("The {size} block at {block} leaves the free list."))
    }
}

pub fn split(size: Size, rest: Address, spare: Size) -> impl Narrate {
    move |mem: &AddressSpace| {
        let rest = mem.place(rest);
        Alloc::Split.says(format!(
            "It is split into a block of {size}, and one of {spare} at {rest} for the list."
        ))
    }
}

pub fn marked(block: Address, size: Size) -> impl Narrate {
    move |mem: &AddressSpace| {
        let block = mem.place(block);
        Alloc::Tag.says(format!(
            "Both tags of the block at {block} now say {size}, in use."
        ))
    }
}

pub fn unmarked(block: Address, size: Size) -> impl Narrate {
    move |mem: &AddressSpace| {
        let block = mem.place(block);
        Free::Tag.says(format!(
            "The tag before {block} says {size}. Both tags now say free."
        ))
    }
}

pub fn looked_after(neighbour: Tag, size: Size) -> impl Narrate {
    let line = if neighbour.is_free() {
        Free::MergeAfter
    } else {
        Free::LookAfter
    };
    move |_: &AddressSpace| line.says(coalescing("after it", neighbour, size))
}

pub fn looked_before(neighbour: Tag, size: Size) -> impl Narrate {
    let line = if neighbour.is_free() {
        Free::MergeBefore
    } else {
        Free::LookBefore
    };
    move |_: &AddressSpace| line.says(coalescing("before it", neighbour, size))
}

fn coalescing(side: &str, neighbour: Tag, size: Size) -> String {
    if neighbour.is_free() {
        format!("The block {side} is free, so the two coalesce into one of {size}.")
    } else {
        format!("What lies {side} is in use, so nothing coalesces on that side.")
    }
}

pub fn released(region: Address) -> impl Narrate {
    move |mem: &AddressSpace| {
        let region = mem.place(region);
        Free::Release.says(format!(
            "The block is all of {region}, which goes back to the system."
        ))
    }
}

pub fn pushed(block: Address, size: Size) -> impl Narrate {
    move |mem: &AddressSpace| {
        let block = mem.place(block);
        Free::Push.says(format!(
            "A free block of {size}, at {block}, now heads the list."
        ))
    }
}

pub fn emptied() -> impl Narrate {
    |_: &AddressSpace| Reset::Release.says("Every region goes back to the system.")
}
