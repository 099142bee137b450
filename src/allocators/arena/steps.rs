//! The listings of `arena`, and what is said at each step.

use crate::memory::{Address, AddressSpace, Extent, Narrate, Size, listing};

listing! {
    Alloc, "Allocate":
    Round = "round size up to a power of two  // at least 16",
    Pop   = "if _freed[size]: pop and return it",
    Grow  = "if no room: obtain a buffer      // 3 x size, or initial",
    Bump  = "p = _ptrCurrent; advance it",
}

listing! {
    Free, "Return":
    Test   = "if p is on top:",
    Rewind = "  _ptrCurrent = p; return       // rewind",
    Link   = "p.Previous = _freed[size]       // and p.SizeInBytes",
    Push   = "_freed[size] = p",
}

listing! {
    Enter, "Borrow a context":
    Reuse  = "take the last one returned // its memory is warm",
    Create = "or else create one",
}

listing! {
    Reset, "Reset a context":
    Clear  = "clear _freed[]; rewind           // no object is visited",
    Merge  = "merge several buffers into one",
    Return = "on leave: return it to the pool",
}

pub fn rounded(asked: Size, size: Size) -> impl Narrate {
    move |_: &AddressSpace| {
        Alloc::Round.says(format!(
            "A request for {asked} belongs to the {size} class."
        ))
    }
}

pub fn popped(size: Size, p: Address, previous: Address) -> impl Narrate {
    move |mem: &AddressSpace| {
        let p = mem.place(p);
        let previous = mem.place(previous);
        Alloc::Pop.says(format!(
            "The {size} list had {p} waiting. Its Previous, {previous}, now heads the list."
        ))
    }
}

pub fn grown(left: Size, buffer: Extent) -> impl Narrate {
    move |mem: &AddressSpace| {
        let name = mem.region_name(buffer.start);
        let size = buffer.len;
        Alloc::Grow.says(format!(
            "Only {left} are left, so {name} is obtained, {size} long. The old buffer is kept."
        ))
    }
}

pub fn refused() -> impl Narrate {
    |_: &AddressSpace| {
        Alloc::Grow.says("The system has no room for such a buffer, so the answer is null.")
    }
}

pub fn bumped(size: Size, top: Address) -> impl Narrate {
    move |mem: &AddressSpace| {
        let top = mem.place(top);
        Alloc::Bump.says(format!(
            "The {size} list is empty, so _ptrCurrent moves on to {top}."
        ))
    }
}

pub fn rewound(size: Size, top: Address) -> impl Narrate {
    move |mem: &AddressSpace| {
        let top = mem.place(top);
        Free::Rewind.says(format!(
            "The block is on top, so _ptrCurrent rewinds {size} to {top}."
        ))
    }
}

pub fn not_on_top(p: Address) -> impl Narrate {
    move |mem: &AddressSpace| {
        let p = mem.place(p);
        Free::Test.says(format!(
            "{p} is not on top of the current buffer, so there is no rewinding."
        ))
    }
}

pub fn linked(size: Size, previous: Address) -> impl Narrate {
    move |mem: &AddressSpace| {
        let previous = mem.place(previous);
        let bytes = size.0;
        Free::Link.says(format!(
            "The freed bytes now hold Previous = {previous} and SizeInBytes = {bytes}."
        ))
    }
}

pub fn pushed(size: Size, p: Address) -> impl Narrate {
    move |mem: &AddressSpace| {
        let p = mem.place(p);
        Free::Push.says(format!(
            "{p} heads the {size} list, ready for the next request of that class."
        ))
    }
}

pub fn reused(context: u32) -> impl Narrate {
    move |_: &AddressSpace| {
        Enter::Reuse.says(format!(
            "Context {context} comes warm from the pool. The system is not asked for anything."
        ))
    }
}

pub fn created(context: u32, size: Size) -> impl Narrate {
    move |_: &AddressSpace| {
        Enter::Create.says(format!(
            "The pool is empty, so context {context} is created with a buffer of {size}."
        ))
    }
}

pub fn cleared(buffer: Address) -> impl Narrate {
    move |mem: &AddressSpace| {
        let buffer = mem.region_name(buffer);
        Reset::Clear.says(format!(
            "The lists are cleared and _ptrCurrent rewinds to the start of {buffer}."
        ))
    }
}

pub fn merged(count: usize, buffer: Extent) -> impl Narrate {
    move |mem: &AddressSpace| {
        let name = mem.region_name(buffer.start);
        let size = buffer.len;
        Reset::Merge.says(format!(
            "Its {count} buffers are replaced by {name}, of {size}, so the same work fits next \
             time."
        ))
    }
}

pub fn returned(inner: u32, outer: u32) -> impl Narrate {
    move |_: &AddressSpace| {
        Reset::Return.says(format!(
            "Context {inner} waits in the pool with its memory. Context {outer} is current again."
        ))
    }
}
