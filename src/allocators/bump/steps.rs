use crate::memory::{Address, Listing, Narrate, Sandbox, Size, Told};

static ALLOC: Listing = Listing {
    title: "Allocate",
    lines: &[
        "round size up to align",
        "if size > free: obtain a region // the old tail is lost",
        "p = head; head += size          // and free -= size",
    ],
};

static FREE: Listing = Listing {
    title: "Free",
    lines: &["do nothing // memory returns only at reset"],
};

static RESET: Listing = Listing {
    title: "Reset",
    lines: &["release every region // no object is visited"],
};

pub enum Step {
    Measured {
        asked: Size,
        size: Size,
        left: Size,
    },
    Refused,
    Obtained {
        region: Address,
        bytes: Size,
        tail: Size,
    },
    Bumped {
        size: Size,
        head: Address,
        left: Size,
    },
    Ignored {
        size: Size,
    },
    Emptied,
}

impl Narrate for Step {
    fn tell(self, mem: &Sandbox) -> Told {
        match self {
            Self::Measured { asked, size, left } => {
                ALLOC.at(0, format!("A request for {asked} takes {size}, and {left} are free."))
            }
            Self::Refused => ALLOC.at(1, "The system has no room for such a region, so the answer is null."),
            Self::Obtained { region, bytes, tail: Size::ZERO } => ALLOC
                .at(1, format!("Nothing is left, so {} is obtained, {bytes} long.", mem.region_name(region))),
            Self::Obtained { region, bytes, tail } => ALLOC.at(
                1,
                format!(
                    "It does not fit, so {} is obtained, {bytes} long. The {tail} left behind are abandoned.",
                    mem.region_name(region)
                ),
            ),
            Self::Bumped { size, head, left } => {
                ALLOC.at(2, format!("head moves {size} on to {}, which leaves {left}.", mem.place(head)))
            }
            Self::Ignored { size } => {
                FREE.at(0, format!("The object is dead, but its {size} stay taken: head never moves back."))
            }
            Self::Emptied => {
                RESET.at(0, "Every region goes back at once, with the living and the dead in it.")
            }
        }
    }
}
