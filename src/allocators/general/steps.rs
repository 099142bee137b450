use super::TAGS;
use crate::memory::{Address, AddressSpace, Narrate, Narration, Size, listing};

listing! {
    Alloc, "malloc":
    Round  = "need = size rounded to 16, + 16 // two tags",
    Search = "search the free list for a fit",
    Grow   = "if none fits: obtain a region",
    Unlink = "take the block off the list",
    Split  = "split off what is not needed    // if 32 B or more",
    Tag    = "tag it as in use; return it",
}

listing! {
    Free, "free":
    Tag         = "tag the block as free",
    MergeAfter  = "merge with the block after  // if its header says free",
    MergeBefore = "merge with the block before // if its footer says free",
    Release     = "if it fills its region: release that",
    Push        = "else push it on the free list",
}

listing! {
    Reset, "Reset":
    Release = "release every region",
}

pub enum Step {
    Measured {
        asked: Size,
        need: Size,
    },
    Weighed {
        block: Address,
        size: Size,
        need: Size,
        leads: bool,
        stops: bool,
    },
    Refused,
    Obtained {
        region: Address,
        bytes: Size,
    },
    Chosen {
        block: Address,
        size: Size,
    },
    Split {
        need: Size,
        rest: Address,
        left: Size,
    },
    Marked {
        block: Address,
        size: Size,
    },
    Unmarked {
        block: Address,
        size: Size,
    },
    After {
        merged: Option<Size>,
    },
    Before {
        merged: Option<Size>,
    },
    Released {
        region: Address,
    },
    Pushed {
        block: Address,
        size: Size,
    },
    Emptied,
}

impl Narrate for Step {
    fn narrate(self, mem: &AddressSpace) -> Narration {
        let name = |at| mem.place(at);
        // Sizes are told as the picture shows them: without the two tags.
        let room = |block: Size| block - TAGS;
        let neighbour = |side: &str, merged: Option<Size>| match merged {
            Some(size) => {
                format!(
                    "The block {side} is free, so the two coalesce into one of {}.",
                    room(size)
                )
            }
            None => format!("What lies {side} is in use, so nothing coalesces on that side."),
        };
        match self {
            Self::Measured { asked, need } => Alloc::Round.says(format!(
                "A request for {asked} needs a block of {}, between two tags.",
                room(need)
            )),
            Self::Weighed {
                block,
                size,
                need,
                leads,
                stops,
            } => {
                let verdict = match (size >= need, leads, stops) {
                    (false, ..) => format!("too small for {}", room(need)),
                    (_, false, _) => "enough, but no better than one already seen".into(),
                    (.., false) => "the best so far, but the search goes on".into(),
                    _ => "enough, so the search stops".into(),
                };
                Alloc::Search.says(format!(
                    "The free block at {} has {}: {verdict}.",
                    name(block),
                    room(size)
                ))
            }
            Self::Refused => {
                Alloc::Grow.says("The system has no room for such a region, so the answer is null.")
            }
            Self::Obtained { region, bytes } => Alloc::Grow.says(format!(
                "No free block is large enough, so {} is obtained, {bytes} long.",
                name(region)
            )),
            Self::Chosen { block, size } => Alloc::Unlink.says(format!(
                "The {} block at {} leaves the free list.",
                room(size),
                name(block)
            )),
            Self::Split { need, rest, left } => Alloc::Split.says(format!(
                "It is split after {}. New tags take 16 B, and {} at {} go back on the list.",
                room(need),
                room(left),
                name(rest)
            )),
            Self::Marked { block, size } => Alloc::Tag.says(format!(
                "Both tags of the block at {} now say in use, and {size} with themselves counted.",
                name(block)
            )),
            Self::Unmarked { block, size } => Free::Tag.says(format!(
                "The tag before {} says {size}, tags included. Both tags now say free.",
                name(block)
            )),
            Self::After { merged } => Free::MergeAfter.says(neighbour("after it", merged)),
            Self::Before { merged } => Free::MergeBefore.says(neighbour("before it", merged)),
            Self::Released { region } => Free::Release.says(format!(
                "The block is all of {}, which goes back to the system.",
                name(region)
            )),
            Self::Pushed { block, size } => Free::Push.says(format!(
                "A free block of {}, at {}, now heads the list.",
                room(size),
                name(block)
            )),
            Self::Emptied => Reset::Release.says("Every region goes back to the system."),
        }
    }
}
