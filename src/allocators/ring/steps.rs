use crate::memory::{Address, AddressSpace, Narrate, Narration, Size, listing};
use crate::words::counted;

listing! {
    Alloc, "Alloc":
    Pass    = "if too large or m_nFree == 0: use the heap",
    Read    = "node = cell[m_nFirstFree]   // the worm's head eats",
    Advance = "m_nFirstFree += 1           // modulo m_nTotal",
    Count   = "m_nFree -= 1; return node",
}

listing! {
    Free, "Free":
    Pass     = "if p is outside, or none is out: use the heap",
    FindTail = "tail = m_nFirstFree + m_nFree // modulo m_nTotal",
    Store    = "cell[tail] = p's node number  // the tail leaves one",
    Count    = "m_nFree += 1",
}

listing! {
    Reset, "Drop":
    Renumber = "for each i: cell[i] = i",
    Refill   = "m_nFree = m_nTotal // the cursor stays",
}

pub enum Step {
    TooLarge {
        size: Size,
        unit: Size,
    },
    Exhausted,
    Read {
        cell: u32,
        node: u32,
        total: u32,
    },
    Advanced {
        to: u32,
    },
    Taken {
        cell: u32,
        node: u32,
        left: u32,
    },
    NotOurs {
        at: Address,
        inside: bool,
    },
    Tail {
        first: u32,
        free: u32,
        total: u32,
        cell: u32,
    },
    Stored {
        cell: u32,
        node: u32,
    },
    Queued {
        node: u32,
        cell: u32,
        ahead: u32,
    },
    Renumbered,
    Refilled {
        total: u32,
        cursor: u32,
    },
}

impl Narrate for Step {
    fn narrate(self, mem: &AddressSpace) -> Narration {
        match self {
            Self::TooLarge { size, unit } => Alloc::Pass.says(format!("{size} is more than a node's {unit}, so the ring passes.")),
            Self::Exhausted => Alloc::Pass.says("Every node is out and the ring cannot grow, so it passes."),
            Self::Read { cell, node, total } if node >= total => Alloc::Read.says(format!("Cell {cell} names node {node}. There is no such node, but nothing checks.")),
            Self::Read { cell, node, .. } => Alloc::Read.says(format!("The head is at cell {cell}, which names node {node}.")),
            Self::Advanced { to: 0 } => Alloc::Advance.says("The head runs off the last cell and wraps around to cell 0."),
            Self::Advanced { to } => Alloc::Advance.says(format!("The head moves on to cell {to}.")),
            Self::Taken { cell, node, left } => Alloc::Count.says(format!("The head took node {node} from cell {cell}, which leaves {}.", counted(left, "free node"))),
            Self::NotOurs { inside: true, .. } => Free::Pass.says("m_nFree says that no node is out, so this cannot be one."),
            Self::NotOurs { at, .. } => Free::Pass.says(format!("{} is outside the ring's nodes.", mem.place(at))),
            Self::Tail { first, free, total, cell } => Free::FindTail.says(format!("The cell after the queue is ({first} + {free}) mod {total} = {cell}.")),
            Self::Stored { cell, node } => Free::Store.says(format!("Cell {cell} now names node {node}. The node's own bytes are not touched.")),
            Self::Queued { node, cell, ahead: 0 } => Free::Count.says(format!("Node {node} is alone in the queue, in cell {cell}, so it goes out next.")),
            Self::Queued { node, cell, ahead } => Free::Count.says(format!("Node {node} joins the tail in cell {cell}, and waits behind {}.", counted(ahead, "other"))),
            Self::Renumbered => Reset::Renumber.says("Every cell names its own node again."),
            Self::Refilled { total, cursor } => Reset::Refill.says(format!("All {total} nodes are free. The head stays at cell {cursor}, so node {cursor} goes out next.")),
        }
    }
}
