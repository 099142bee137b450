//! The listings of `segregated`, and what is said at each step.

use super::classes::Classes;
use crate::allocators::tagged::{FreeBlock, Tag, wording};
use crate::memory::{Address, AddressSpace, Narrate, Size, listing};

listing! {
    Alloc, "malloc":
    Round  = "need = size rounded to 16, + 16 // two tags",
    Class  = "for each class, from that of need:",
    Search = "  take the first block that fits",
    Grow   = "if none fits: obtain a region",
    Unlink = "take the block off its list",
    Split  = "list any spare 32 B or more by size",
    Tag    = "tag it as in use; return it",
}

listing! {
    Free, "free":
    Tag         = "tag the block as free",
    LookAfter   = "if the next header says free:",
    MergeAfter  = "  unlist that block, and merge",
    LookBefore  = "if the footer before says free:",
    MergeBefore = "  unlist that block, and merge",
    Release     = "if it fills its region: release that",
    Push        = "else push it on its class's list",
}

listing! {
    Reset, "Reset":
    Release = "release every region",
}

#[derive(Clone, Copy)]
pub enum Side {
    After,
    Before,
}

fn class_of(size: Size, classes: Classes) -> String {
    format!("class {}", classes.name(classes.of(size)))
}

pub fn measured(asked: Size, need: Size, classes: Classes) -> impl Narrate {
    move |_: &AddressSpace| {
        let (measure, class) = (wording::measured(asked, need), class_of(need, classes));
        Alloc::Round.says(format!("{measure} That is {class}."))
    }
}

pub fn found_empty(class: usize, classes: Classes) -> impl Narrate {
    move |_: &AddressSpace| {
        Alloc::Class.says(format!("Class {} has no free block.", classes.name(class)))
    }
}

pub fn weighed(block: Address, size: Size, need: Size) -> impl Narrate {
    move |mem: &AddressSpace| {
        let block = mem.place(block);
        Alloc::Search.says(if size >= need {
            format!("The free block at {block} has {size}: enough, so the search stops.")
        } else {
            format!("The free block at {block} is of the same class, but has only {size}.")
        })
    }
}

pub fn asked_for_region(region: Option<FreeBlock>) -> impl Narrate {
    move |mem: &AddressSpace| match region {
        Some(whole) => Alloc::Grow.says(wording::obtained(mem, whole)),
        None => Alloc::Grow.says(wording::REFUSED),
    }
}

pub fn chosen(block: Address, size: Size, classes: Classes) -> impl Narrate {
    move |mem: &AddressSpace| {
        let (block, class) = (mem.place(block), class_of(size, classes));
        Alloc::Unlink.says(format!("The {size} block at {block} leaves {class}."))
    }
}

pub fn split(rest: Address, spare: Size, classes: Classes) -> impl Narrate {
    move |mem: &AddressSpace| {
        let (rest, class) = (mem.place(rest), class_of(spare, classes));
        Alloc::Split.says(format!(
            "The spare {spare} are split off at {rest}, and join {class}."
        ))
    }
}

pub fn marked(block: Address, size: Size, need: Size) -> impl Narrate {
    move |mem: &AddressSpace| Alloc::Tag.says(wording::marked(mem, block, size, need))
}

pub fn unmarked(block: Address, size: Size) -> impl Narrate {
    move |mem: &AddressSpace| Free::Tag.says(wording::unmarked(mem, block, size))
}

pub fn looked(side: Side, neighbour: Tag, size: Size) -> impl Narrate {
    move |_: &AddressSpace| {
        let (words, look, merge) = match side {
            Side::After => ("after it", Free::LookAfter, Free::MergeAfter),
            Side::Before => ("before it", Free::LookBefore, Free::MergeBefore),
        };
        let line = if neighbour.is_free() { merge } else { look };
        line.says(wording::coalescing(words, neighbour, size))
    }
}

pub fn released(region: Address) -> impl Narrate {
    move |mem: &AddressSpace| Free::Release.says(wording::released(mem, region))
}

pub fn listed(freed: FreeBlock, own_size: Size, classes: Classes) -> impl Narrate {
    move |mem: &AddressSpace| {
        let subject = wording::freed_block(mem, freed, own_size);
        Free::Push.says(format!(
            "{subject} now heads {}.",
            class_of(freed.size, classes)
        ))
    }
}

pub fn emptied() -> impl Narrate {
    |_: &AddressSpace| Reset::Release.says("Every region goes back to the system.")
}
