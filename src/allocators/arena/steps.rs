//! The listings of `arena`, and what is said at each step.

use super::sizes::{Shape, Sizes};
use crate::memory::{Address, AddressSpace, Extent, Narrate, Narration, Size, listing};

listing! {
    Alloc, "Allocate":
    Round = "round size up to a power of two  // at least 16",
    Pop   = "if _freed[size]: pop and return it",
    Grow  = "if no room: obtain a buffer      // 3 x size, or initial",
    Bump  = "p = _ptrCurrent; advance it",
}

listing! {
    Pack, "Allocate":
    Align = "align as the size allows         // 16 at most",
    Pop   = "if _freed[class]: pop, return it",
    Grow  = "if no room: obtain a buffer      // as large as all before",
    Bump  = "p = _ptrCurrent; advance it",
}

listing! {
    Discard, "Return":
    Leave = "if p is not on top, and no class's size: // dead until the reset",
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

/// Each way of sizing has its own listing of an alloc.
fn either(sizes: Sizes, classic: Alloc, exact: Pack, sentence: String) -> Narration {
    match sizes {
        Sizes::Classes => classic.says(sentence),
        Sizes::Exact => exact.says(sentence),
    }
}

pub fn measured(sizes: Sizes, asked: Size, shape: Shape) -> impl Narrate {
    move |_: &AddressSpace| {
        let (class, align) = (shape.class, shape.align.0);
        match sizes {
            Sizes::Classes => Alloc::Round.says(format!(
                "A request for {asked} belongs to the {class} class."
            )),
            Sizes::Exact => Pack::Align.says(format!(
                "A request for {asked} is not rounded. It will start at a multiple of {align}."
            )),
        }
    }
}

pub fn popped(sizes: Sizes, class: Size, p: Address, previous: Address) -> impl Narrate {
    move |mem: &AddressSpace| {
        let (p, previous) = (mem.place(p), mem.place(previous));
        let said = format!(
            "The {class} list had {p} waiting. Its Previous, {previous}, now heads the list."
        );
        either(sizes, Alloc::Pop, Pack::Pop, said)
    }
}

/// `left` is what the old buffer had, if there was one.
pub fn grown(sizes: Sizes, left: Option<Size>, buffer: Extent) -> impl Narrate {
    move |mem: &AddressSpace| {
        let (name, size) = (mem.region_name(buffer.start), buffer.len);
        let said = match left {
            Some(left) => format!(
                "Only {left} are left, so {name} is obtained, {size} long. The old buffer is kept."
            ),
            None => format!("There is no buffer yet, so {name} is obtained, {size} long."),
        };
        either(sizes, Alloc::Grow, Pack::Grow, said)
    }
}

pub fn refused(sizes: Sizes) -> impl Narrate {
    move |_: &AddressSpace| {
        let said = "The system has no room for such a buffer, so the answer is null.";
        either(sizes, Alloc::Grow, Pack::Grow, said.into())
    }
}

pub fn bumped(sizes: Sizes, class: Size, top: Address) -> impl Narrate {
    move |mem: &AddressSpace| {
        let top = mem.place(top);
        let said = format!("The {class} list is empty, so _ptrCurrent moves on to {top}.");
        either(sizes, Alloc::Bump, Pack::Bump, said)
    }
}

pub fn left_dead(p: Address, size: Size) -> impl Narrate {
    move |mem: &AddressSpace| {
        let p = mem.place(p);
        Discard::Leave.says(format!(
            "{p} is not on top, and no list takes blocks of {size}. It is dead until the reset."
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
        let buffer = match size {
            Size::ZERO => "no buffer yet".into(),
            _ => format!("a buffer of {size}"),
        };
        Enter::Create.says(format!(
            "The pool is empty, so context {context} is created with {buffer}."
        ))
    }
}

pub fn cleared(buffer: Address) -> impl Narrate {
    move |mem: &AddressSpace| {
        if buffer.is_null() {
            return Reset::Clear.says("The context has no buffer, so there is nothing to clear.");
        }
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
