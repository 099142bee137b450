//! The listings of `ring`, and what is said at each step.

use crate::memory::{Address, AddressSpace, Narrate, Size, listing};
use crate::words::counted;

listing! {
    Alloc, "Alloc":
    Pass    = "if too large or m_nFree == 0: use the heap",
    Read    = "node = cell[m_nFirstFree]   // the queue's front",
    Advance = "m_nFirstFree += 1           // modulo m_nTotal",
    Count   = "m_nFree -= 1; return node",
}

listing! {
    Free, "Free":
    Pass     = "if p is outside, or none is out: use the heap",
    FindTail = "tail = m_nFirstFree + m_nFree // modulo m_nTotal",
    Store    = "cell[tail] = p's node number  // queue it last",
    Count    = "m_nFree += 1",
}

listing! {
    Reset, "Drop":
    Renumber = "for each i: cell[i] = i",
    Refill   = "m_nFree = m_nTotal // the cursor stays",
}

pub fn too_large(size: Size, payload: Size) -> impl Narrate {
    move |_: &AddressSpace| {
        Alloc::Pass.says(format!(
            "{size} is more than a node's {payload}, so the ring passes."
        ))
    }
}

pub fn exhausted() -> impl Narrate {
    |_: &AddressSpace| Alloc::Pass.says("Every node is out and the ring cannot grow, so it passes.")
}

pub fn read(cell: u32, node: u32, total: u32) -> impl Narrate {
    move |_: &AddressSpace| {
        if node >= total {
            Alloc::Read.says(format!(
                "Cell {cell} names node {node}. There is no such node, but nothing checks."
            ))
        } else {
            Alloc::Read.says(format!(
                "The head is at cell {cell}, which names node {node}."
            ))
        }
    }
}

pub fn advanced(cache: Address, cell: u32) -> impl Narrate {
    move |_: &AddressSpace| {
        let said = if cell == 0 {
            Alloc::Advance.says("The head runs off the last cell and wraps around to cell 0.")
        } else {
            Alloc::Advance.says(format!("The head moves on to cell {cell}."))
        };
        said.miscounting(cache)
    }
}

pub fn taken(cell: u32, node: u32, n_free: u32) -> impl Narrate {
    move |_: &AddressSpace| {
        let left = counted(n_free, "free node");
        Alloc::Count.says(format!(
            "The head took node {node} from cell {cell}, which leaves {left}."
        ))
    }
}

pub fn outside(p: Address) -> impl Narrate {
    move |mem: &AddressSpace| {
        let p = mem.place(p);
        Free::Pass.says(format!("{p} is outside the ring's nodes."))
    }
}

pub fn none_is_out() -> impl Narrate {
    |_: &AddressSpace| Free::Pass.says("m_nFree says that no node is out, so this cannot be one.")
}

pub fn tail(first: u32, n_free: u32, total: u32, cell: u32) -> impl Narrate {
    move |_: &AddressSpace| {
        Free::FindTail.says(format!(
            "The cell after the queue is ({first} + {n_free}) mod {total} = {cell}."
        ))
    }
}

pub fn stored(cell: u32, node: u32) -> impl Narrate {
    move |_: &AddressSpace| {
        Free::Store.says(format!(
            "Cell {cell} now names node {node}. The node's own bytes are not touched."
        ))
    }
}

pub fn queued(node: u32, cell: u32, n_free: u32) -> impl Narrate {
    move |_: &AddressSpace| {
        let others = counted(n_free - 1, "other");
        if n_free == 1 {
            Free::Count.says(format!(
                "Node {node} is alone in the queue, in cell {cell}, so it goes out next."
            ))
        } else {
            Free::Count.says(format!(
                "Node {node} is now last in the queue, in cell {cell}, and waits behind {others}."
            ))
        }
    }
}

pub fn renumbered() -> impl Narrate {
    |_: &AddressSpace| Reset::Renumber.says("Every cell names its own node again.")
}

pub fn refilled(total: u32, cursor: u32) -> impl Narrate {
    move |_: &AddressSpace| {
        Reset::Refill.says(format!(
            "All {total} nodes are free. The head stays at cell {cursor}, so node {cursor} goes \
             out next."
        ))
    }
}
