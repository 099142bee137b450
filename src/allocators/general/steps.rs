use super::TAGS;
use crate::memory::{Address, Listing, Narrate, Sandbox, Size, Told};

static ALLOC: Listing = Listing {
    title: "malloc",
    lines: &[
        "need = size rounded to 16, + 16 // two tags",
        "search the free list for a fit",
        "if none fits: obtain a region",
        "take the block off the list",
        "split off what is not needed    // if 32 B or more",
        "tag it as in use; return it",
    ],
};

static FREE: Listing = Listing {
    title: "free",
    lines: &[
        "tag the block as free",
        "merge with the block after  // if its header says free",
        "merge with the block before // if its footer says free",
        "if it fills its region: release that",
        "else push it on the free list",
    ],
};

static RESET: Listing = Listing {
    title: "Reset",
    lines: &["release every region"],
};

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
    fn tell(self, mem: &Sandbox) -> Told {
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
            Self::Measured { asked, need } => ALLOC
                .at(0, format!("A request for {asked} needs a block of {}, between two tags.", room(need))),
            Self::Weighed { block, size, need, leads, stops } => {
                let verdict = match (size >= need, leads, stops) {
                    (false, ..) => format!("too small for {}", room(need)),
                    (_, false, _) => "enough, but no better than one already seen".into(),
                    (.., false) => "the best so far, but the search goes on".into(),
                    _ => "enough, so the search stops".into(),
                };
                ALLOC.at(1, format!("The free block at {} has {}: {verdict}.", name(block), room(size)))
            }
            Self::Refused => ALLOC.at(2, "The system has no room for such a region, so the answer is null."),
            Self::Obtained { region, bytes } => ALLOC.at(
                2,
                format!("No free block is large enough, so {} is obtained, {bytes} long.", name(region)),
            ),
            Self::Chosen { block, size } => {
                ALLOC.at(3, format!("The {} block at {} leaves the free list.", room(size), name(block)))
            }
            Self::Split { need, rest, left } => ALLOC.at(
                4,
                format!(
                    "It is split after {}. New tags take 16 B, and {} at {} go back on the list.",
                    room(need),
                    room(left),
                    name(rest)
                ),
            ),
            Self::Marked { block, size } => ALLOC.at(
                5,
                format!(
                    "Both tags of the block at {} now say in use, and {size} with themselves counted.",
                    name(block)
                ),
            ),
            Self::Unmarked { block, size } => FREE.at(
                0,
                format!("The tag before {} says {size}, tags included. Both tags now say free.", name(block)),
            ),
            Self::After { merged } => FREE.at(1, neighbour("after it", merged)),
            Self::Before { merged } => FREE.at(2, neighbour("before it", merged)),
            Self::Released { region } => {
                FREE.at(3, format!("The block is all of {}, which goes back to the system.", name(region)))
            }
            Self::Pushed { block, size } => {
                FREE.at(4, format!("A free block of {}, at {}, now heads the list.", room(size), name(block)))
            }
            Self::Emptied => RESET.at(0, "Every region goes back to the system."),
        }
    }
}
