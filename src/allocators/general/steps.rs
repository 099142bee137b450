//! The listings of `general`, and what is said at each step.

use super::list::Linking;
use crate::allocators::tagged::{FreeBlock, Tag, wording};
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
    Push        = "else put it on the free list",
}

listing! {
    Reset, "Reset":
    Release = "release every region",
}

/// What a search makes of one block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Only an implicit list passes such blocks.
    InUse,
    TooSmall,
    NoBetter,
    /// The best so far.
    Leads,
    /// The search stops here.
    Chosen,
}

pub fn measured(asked: Size, need: Size) -> impl Narrate {
    move |_: &AddressSpace| Alloc::Round.says(wording::measured(asked, need))
}

pub fn weighed(block: Address, size: Size, need: Size, verdict: Verdict) -> impl Narrate {
    move |mem: &AddressSpace| {
        let block = mem.place(block);
        let verdict = match verdict {
            Verdict::InUse => {
                return Alloc::Search.says(format!(
                    "The block at {block} is in use. Its size, {size}, leads to the next one."
                ));
            }
            Verdict::TooSmall => format!("too small for {need}"),
            Verdict::NoBetter => "enough, but no better than one already seen".into(),
            Verdict::Leads => "the best so far, but the search goes on".into(),
            Verdict::Chosen => "enough, so the search stops".into(),
        };
        Alloc::Search.says(format!("The free block at {block} has {size}: {verdict}."))
    }
}

pub fn refused() -> impl Narrate {
    |_: &AddressSpace| Alloc::Grow.says(wording::REFUSED)
}

pub fn obtained(whole: FreeBlock) -> impl Narrate {
    move |mem: &AddressSpace| Alloc::Grow.says(wording::obtained(mem, whole))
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

pub fn marked(block: Address, size: Size, need: Size) -> impl Narrate {
    move |mem: &AddressSpace| Alloc::Tag.says(wording::marked(mem, block, size, need))
}

pub fn unmarked(block: Address, size: Size) -> impl Narrate {
    move |mem: &AddressSpace| Free::Tag.says(wording::unmarked(mem, block, size))
}

pub fn looked_after(neighbour: Tag, size: Size) -> impl Narrate {
    let line = if neighbour.is_free() {
        Free::MergeAfter
    } else {
        Free::LookAfter
    };
    move |_: &AddressSpace| line.says(wording::coalescing("after it", neighbour, size))
}

pub fn looked_before(neighbour: Tag, size: Size) -> impl Narrate {
    let line = if neighbour.is_free() {
        Free::MergeBefore
    } else {
        Free::LookBefore
    };
    move |_: &AddressSpace| line.says(wording::coalescing("before it", neighbour, size))
}

pub fn released(region: Address) -> impl Narrate {
    move |mem: &AddressSpace| Free::Release.says(wording::released(mem, region))
}

/// `own_size` is that of the block that was freed, before any merge.
pub fn listed(freed: FreeBlock, own_size: Size, linking: Linking, place: Address) -> impl Narrate {
    move |mem: &AddressSpace| {
        let subject = wording::freed_block(mem, freed, own_size);
        Free::Push.says(match linking {
            Linking::Implicit => format!("{subject} needs no links: its tags say that it is free."),
            Linking::Sorted if !place.is_null() => {
                format!(
                    "{subject} is linked in after {}, in address order.",
                    mem.place(place)
                )
            }
            Linking::Sorted | Linking::Lifo => format!("{subject} now heads the list."),
        })
    }
}

pub fn emptied() -> impl Narrate {
    |_: &AddressSpace| Reset::Release.says("Every region goes back to the system.")
}
