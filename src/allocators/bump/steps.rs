use crate::memory::{Address, AddressSpace, Narrate, Narration, Size, listing};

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
    fn narrate(self, mem: &AddressSpace) -> Narration {
        match self {
            Self::Measured { asked, size, left } => {
                Alloc::Round.says(format!("A request for {asked} takes {size}, and {left} are free."))
            }
            Self::Refused => Alloc::Grow.says("The system has no room for such a region, so the answer is null."),
            Self::Obtained { region, bytes, tail: Size::ZERO } => Alloc::Grow.says(format!("Nothing is left, so {} is obtained, {bytes} long.", mem.region_name(region))),
            Self::Obtained { region, bytes, tail } => Alloc::Grow.says(format!(
                    "It does not fit, so {} is obtained, {bytes} long. The {tail} left behind are abandoned.",
                    mem.region_name(region)
                ),
            ),
            Self::Bumped { size, head, left } => {
                Alloc::Bump.says(format!("head moves {size} on to {}, which leaves {left}.", mem.place(head)))
            }
            Self::Ignored { size } => {
                Free::Nothing.says(format!("The object is dead, but its {size} stay taken: head never moves back."))
            }
            Self::Emptied => {
                Reset::Release.says("Every region goes back at once, with the living and the dead in it.")
            }
        }
    }
}
