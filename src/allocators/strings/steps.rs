use super::LARGEST_REQUEST;
use crate::memory::{Address, AddressSpace, Narrate, Narration, Size, listing};

listing! {
    Alloc, "AllocString":
    Measure = "if m_pchNext + size > m_pchLimit:   // whole characters",
    Refuse  = "  if size > 2 MiB: return null",
    Obtain  = "  obtain a chunk; link it back      // m_phdrPrev, m_cb",
    Switch  = "  make it m_phdrCur                 // the old tail is lost",
    Bump    = "p = m_pchNext; m_pchNext += size",
}

listing! {
    Free, "Free":
    Nothing = "do nothing // memory returns only at reset",
}

listing! {
    Reset, "Reset":
    ReadHeader = "while m_phdrCur: copy its header // before it goes",
    Release    = "  release the chunk",
    Done       = "m_phdrCur is null",
}

pub enum Step {
    Measured {
        asked: Size,
        size: Size,
        left: Size,
    },
    Refused {
        size: Size,
    },
    Obtained {
        chunk: Address,
        bytes: Size,
        previous: Address,
    },
    Switched {
        chunk: Address,
        old: Address,
        tail: Size,
    },
    Bumped {
        size: Size,
        next: Address,
        left: Size,
    },
    Ignored {
        size: Size,
    },
    HeaderRead {
        chunk: Address,
        previous: Address,
    },
    Released {
        chunk: Address,
        size: Size,
    },
    Emptied,
}

impl Narrate for Step {
    fn narrate(self, mem: &AddressSpace) -> Narration {
        let name = |at| mem.place(at);
        match self {
            Self::Measured { asked, size, left } => {
                let rounding = if asked == size {
                    size.to_string()
                } else {
                    format!("{asked}, rounded to {size},")
                };
                let verdict = if size > left { "does not fit" } else { "fits" };
                Alloc::Measure.says(format!(
                    "{rounding} {verdict} in the {left} before the limit."
                ))
            }
            Self::Refused { size } if size > LARGEST_REQUEST => Alloc::Refuse.says(format!(
                "{size} is above the 2 MiB that a string may take, so the answer is null."
            )),
            Self::Refused { .. } => Alloc::Obtain
                .says("The system has no room for another chunk, so the answer is null."),
            Self::Obtained {
                chunk,
                bytes,
                previous,
            } => Alloc::Obtain.says(format!(
                "{} is obtained, {bytes} long. Its m_phdrPrev is {}.",
                name(chunk),
                name(previous)
            )),
            Self::Switched { chunk, old, .. } if old.is_null() => Alloc::Switch.says(format!(
                "{} is the first chunk. m_pchNext starts after its header.",
                name(chunk)
            )),
            Self::Switched { chunk, old, tail } => Alloc::Switch.says(format!(
                "{} is now current, and the last {tail} of {} are abandoned.",
                name(chunk),
                name(old)
            )),
            Self::Bumped { size, next, left } => Alloc::Bump.says(format!(
                "m_pchNext moves {size} on to {}, which leaves {left}.",
                name(next)
            )),
            Self::Ignored { size } => Free::Nothing.says(format!(
                "The object is over, but its {size} stay taken until reset."
            )),
            Self::HeaderRead { chunk, previous } => Reset::ReadHeader.says(format!(
                "The header of {} leads to {}. It is read now, since it goes with the chunk.",
                name(chunk),
                name(previous)
            )),
            Self::Released { chunk, size } => Reset::Release.says(format!(
                "{} goes back to the system: {size}, says m_cb.",
                name(chunk)
            )),
            Self::Emptied => {
                Reset::Done.says("No chunk is left. Every string went without being visited.")
            }
        }
    }
}
