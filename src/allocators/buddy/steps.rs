//! The listings of `buddy`, and what is said at each step.

use super::table::{Entry, Order, Shape};
use crate::memory::{Address, AddressSpace, Narrate, Size, listing};

listing! {
    Alloc, "malloc":
    Fallback = "if it is over a region: use the heap",
    Round    = "need = size rounded to a power of 2",
    Grow     = "if no block is so large: get a region",
    Take     = "take the smallest that is",
    Halve    = "while size > need: halve it // list the upper half",
    Mark     = "mark it as in use; return it",
}

listing! {
    Free, "free":
    Fallback = "if it is over a region: use the heap",
    Mark     = "mark the block as free",
    Find     = "while block XOR size is free, whole: // its buddy",
    Merge    = "  unlist the buddy, and merge",
    Release  = "if a region is spare: release it",
    Push     = "else push it on its size's list",
}

listing! {
    Reset, "Reset":
    Release = "release every region",
}

/// Such as `0x40 XOR 0x20 = 0x60`.
fn arithmetic(block: Address, order: Order, shape: Shape) -> String {
    let (Size(offset), Size(size)) = (shape.offset_of(block), order.size());
    format!("{offset:#x} XOR {size:#x} = {:#x}", offset ^ size)
}

pub fn too_large(asked: Size, highest: Order) -> impl Narrate {
    move |_: &AddressSpace| {
        let largest = highest.size();
        Alloc::Fallback.says(format!(
            "No block has more than {largest}, so {asked} come from the system heap."
        ))
    }
}

pub fn rounded(asked: Size, wanted: Order) -> impl Narrate {
    move |_: &AddressSpace| {
        let (size, power) = (wanted.size(), wanted.0);
        Alloc::Round.says(format!(
            "A request for {asked} needs a block of {size}, which is 2^{power}."
        ))
    }
}

pub fn refused() -> impl Narrate {
    |_: &AddressSpace| {
        Alloc::Grow.says("The system has no room for a region, so the answer is null.")
    }
}

pub fn obtained(region: Address, highest: Order) -> impl Narrate {
    move |mem: &AddressSpace| {
        let (region, size) = (mem.region_name(region), highest.size());
        Alloc::Grow.says(format!(
            "No free block is large enough, so {region} is obtained: one block of {size}."
        ))
    }
}

pub fn taken(block: Address, order: Order, wanted: Order) -> impl Narrate {
    move |mem: &AddressSpace| {
        let (block, size) = (mem.place(block), order.size());
        Alloc::Take.says(if order == wanted {
            format!("The first free block of {size}, at {block}, leaves its list.")
        } else {
            let wanted = wanted.size();
            format!(
                "No block of {wanted} is free. The next size that has one is {size}, at {block}."
            )
        })
    }
}

pub fn halved(block: Address, half: Order, shape: Shape) -> impl Narrate {
    move |_: &AddressSpace| {
        let (size, sum) = (half.size(), arithmetic(block, half, shape));
        Alloc::Halve.says(format!(
            "It is split into two buddies of {size}. The upper one, at {sum}, is listed as free."
        ))
    }
}

pub fn marked(block: Address, order: Order, asked: Size) -> impl Narrate {
    move |mem: &AddressSpace| {
        let (block, size) = (mem.place(block), order.size());
        let fit = match size - asked {
            Size::ZERO => "The request fills them".into(),
            spare => format!("Rounding wastes {spare}"),
        };
        Alloc::Mark.says(format!(
            "The table now says that the {size} at {block} are in use. {fit}."
        ))
    }
}

pub fn passed_on() -> impl Narrate {
    |_: &AddressSpace| {
        Free::Fallback.says("It is larger than any block, so it goes back to the system heap.")
    }
}

pub fn unmarked(block: Address, order: Order) -> impl Narrate {
    move |mem: &AddressSpace| {
        let (block, size) = (mem.place(block), order.size());
        Free::Mark.says(format!(
            "The table says that the block at {block} has {size}. It now says free, too."
        ))
    }
}

pub fn found_buddy(block: Address, order: Order, buddy: Entry, shape: Shape) -> impl Narrate {
    move |_: &AddressSpace| {
        let state = if buddy == Entry::free(order) {
            "is free"
        } else if buddy.order() == order {
            "is in use, so merging stops"
        } else {
            "is split, so merging stops"
        };
        let (size, sum) = (order.size(), arithmetic(block, order, shape));
        Free::Find.says(format!("Its buddy of {size} is at {sum}, and {state}."))
    }
}

pub fn merged(block: Address, order: Order) -> impl Narrate {
    move |mem: &AddressSpace| {
        let (block, size) = (mem.place(block), order.size());
        Free::Merge.says(format!(
            "The buddy leaves its list, and the two merge into {size} at {block}."
        ))
    }
}

pub fn released(region: Address) -> impl Narrate {
    move |mem: &AddressSpace| {
        let region = mem.region_name(region);
        Free::Release.says(format!(
            "{region} is empty, and so is another region, so it goes back to the system."
        ))
    }
}

pub fn listed(block: Address, order: Order) -> impl Narrate {
    move |mem: &AddressSpace| {
        let (block, size) = (mem.place(block), order.size());
        Free::Push.says(format!(
            "The block at {block} now heads the list of those with {size}."
        ))
    }
}

pub fn emptied() -> impl Narrate {
    |_: &AddressSpace| Reset::Release.says("Every region goes back to the system.")
}
