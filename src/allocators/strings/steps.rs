//! The listings of `strings`, and what is said at each step.

use crate::memory::{Address, AddressSpace, Narrate, Size, listing};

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

pub fn measured(asked: Size, size: Size, left: Size) -> impl Narrate {
    move |_: &AddressSpace| {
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
}

pub fn too_large(size: Size) -> impl Narrate {
    move |_: &AddressSpace| {
        Alloc::Refuse.says(format!(
            "{size} is above the 2 MiB that a string may take, so the answer is null."
        ))
    }
}

pub fn refused() -> impl Narrate {
    |_: &AddressSpace| {
        Alloc::Obtain.says("The system has no room for another chunk, so the answer is null.")
    }
}

pub fn obtained(chunk: Address, bytes: Size, previous: Address) -> impl Narrate {
    move |mem: &AddressSpace| {
        let chunk = mem.place(chunk);
        let previous = mem.place(previous);
        Alloc::Obtain.says(format!(
            "{chunk} is obtained, {bytes} long. Its m_phdrPrev is {previous}."
        ))
    }
}

pub fn switched(chunk: Address, previous: Address, tail: Size) -> impl Narrate {
    move |mem: &AddressSpace| {
        let chunk = mem.place(chunk);
        let old = mem.place(previous);
        if previous.is_null() {
            Alloc::Switch.says(format!(
                "{chunk} is the first chunk. m_pchNext starts after its header."
            ))
        } else {
            Alloc::Switch.says(format!(
                "{chunk} is now current, and the last {tail} of {old} are abandoned."
            ))
        }
    }
}

pub fn bumped(size: Size, next: Address, left: Size) -> impl Narrate {
    move |mem: &AddressSpace| {
        let next = mem.place(next);
        Alloc::Bump.says(format!(
            "m_pchNext moves {size} on to {next}, which leaves {left}."
        ))
    }
}

pub fn ignored(size: Size) -> impl Narrate {
    move |_: &AddressSpace| {
        Free::Nothing.says(format!(
            "The object is over, but its {size} stay taken until reset."
        ))
    }
}

pub fn header_read(chunk: Address, previous: Address) -> impl Narrate {
    move |mem: &AddressSpace| {
        let chunk = mem.place(chunk);
        let previous = mem.place(previous);
        Reset::ReadHeader.says(format!(
            "The header of {chunk} leads to {previous}. It is read now, since it goes with the \
             chunk."
        ))
    }
}

pub fn released(chunk: Address, size: Size) -> impl Narrate {
    move |mem: &AddressSpace| {
        let chunk = mem.place(chunk);
        Reset::Release.says(format!(
            "{chunk} goes back to the system: {size}, says m_cb."
        ))
    }
}

pub fn emptied() -> impl Narrate {
    |_: &AddressSpace| {
        Reset::Done.says("No chunk is left. Every string went without being visited.")
    }
}
