use super::LARGEST_REQUEST;
use crate::memory::{Address, Listing, Narrate, Sandbox, Size, Told};

static ALLOC: Listing = Listing {
    title: "AllocString",
    lines: &[
        "if m_pchNext + size > m_pchLimit:   // whole characters",
        "  if size > 2 MiB: return null",
        "  obtain a chunk; link it back      // m_phdrPrev, m_cb",
        "  make it m_phdrCur                 // the old tail is lost",
        "p = m_pchNext; m_pchNext += size",
    ],
};

static FREE: Listing = Listing {
    title: "Free",
    lines: &["do nothing // memory returns only at reset"],
};

static RESET: Listing = Listing {
    title: "Reset",
    lines: &[
        "while m_phdrCur: copy its header // before it goes",
        "  release the chunk",
        "m_phdrCur is null",
    ],
};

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
    fn tell(self, mem: &Sandbox) -> Told {
        let name = |at| mem.place(at);
        match self {
            Self::Measured { asked, size, left } => {
                let rounding = if asked == size {
                    size.to_string()
                } else {
                    format!("{asked}, rounded to {size},")
                };
                let verdict = if size > left { "does not fit" } else { "fits" };
                ALLOC.at(
                    0,
                    format!("{rounding} {verdict} in the {left} before the limit."),
                )
            }
            Self::Refused { size } if size > LARGEST_REQUEST => ALLOC.at(
                1,
                format!("{size} is above the 2 MiB that a string may take, so the answer is null."),
            ),
            Self::Refused { .. } => ALLOC.at(
                2,
                "The system has no room for another chunk, so the answer is null.",
            ),
            Self::Obtained {
                chunk,
                bytes,
                previous,
            } => ALLOC.at(
                2,
                format!(
                    "{} is obtained, {bytes} long. Its m_phdrPrev is {}.",
                    name(chunk),
                    name(previous)
                ),
            ),
            Self::Switched { chunk, old, .. } if old.is_null() => ALLOC.at(
                3,
                format!(
                    "{} is the first chunk. m_pchNext starts after its header.",
                    name(chunk)
                ),
            ),
            Self::Switched { chunk, old, tail } => ALLOC.at(
                3,
                format!(
                    "{} is now current, and the last {tail} of {} are abandoned.",
                    name(chunk),
                    name(old)
                ),
            ),
            Self::Bumped { size, next, left } => ALLOC.at(
                4,
                format!(
                    "m_pchNext moves {size} on to {}, which leaves {left}.",
                    name(next)
                ),
            ),
            Self::Ignored { size } => FREE.at(
                0,
                format!("The object is over, but its {size} stay taken until reset."),
            ),
            Self::HeaderRead { chunk, previous } => RESET.at(
                0,
                format!(
                    "The header of {} leads to {}. It is read now, since it goes with the chunk.",
                    name(chunk),
                    name(previous)
                ),
            ),
            Self::Released { chunk, size } => RESET.at(
                1,
                format!(
                    "{} goes back to the system: {size}, says m_cb.",
                    name(chunk)
                ),
            ),
            Self::Emptied => RESET.at(
                2,
                "No chunk is left. Every string went without being visited.",
            ),
        }
    }
}
