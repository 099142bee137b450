use crate::memory::{Address, Listing, Narrate, Sandbox, Size, Told};
use crate::words::counted;

static ALLOC: Listing = Listing {
    title: "Alloc",
    lines: &[
        "if too large or m_nFree == 0: use the heap",
        "node = cell[m_nFirstFree]   // the worm's head eats",
        "m_nFirstFree += 1           // modulo m_nTotal",
        "m_nFree -= 1; return node",
    ],
};

static FREE: Listing = Listing {
    title: "Free",
    lines: &[
        "if p is outside, or none is out: use the heap",
        "tail = m_nFirstFree + m_nFree // modulo m_nTotal",
        "cell[tail] = p's node number  // the tail leaves one",
        "m_nFree += 1",
    ],
};

static DROP: Listing = Listing {
    title: "Drop",
    lines: &[
        "for each i: cell[i] = i",
        "m_nFree = m_nTotal // the cursor stays",
    ],
};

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
    fn tell(self, mem: &Sandbox) -> Told {
        match self {
            Self::TooLarge { size, unit } => ALLOC.at(0, format!("{size} is more than a node's {unit}, so the ring passes.")),
            Self::Exhausted => ALLOC.at(0, "Every node is out and the ring cannot grow, so it passes."),
            Self::Read { cell, node, total } if node >= total => ALLOC.at(1, format!("Cell {cell} names node {node}. There is no such node, but nothing checks.")),
            Self::Read { cell, node, .. } => ALLOC.at(1, format!("The head is at cell {cell}, which names node {node}.")),
            Self::Advanced { to: 0 } => ALLOC.at(2, "The head runs off the last cell and wraps around to cell 0."),
            Self::Advanced { to } => ALLOC.at(2, format!("The head moves on to cell {to}.")),
            Self::Taken { cell, node, left } => ALLOC.at(3, format!("The head took node {node} from cell {cell}, which leaves {}.", counted(left, "free node"))),
            Self::NotOurs { inside: true, .. } => FREE.at(0, "m_nFree says that no node is out, so this cannot be one."),
            Self::NotOurs { at, .. } => FREE.at(0, format!("{} is outside the ring's nodes.", mem.place(at))),
            Self::Tail { first, free, total, cell } => FREE.at(1, format!("The cell after the queue is ({first} + {free}) mod {total} = {cell}.")),
            Self::Stored { cell, node } => FREE.at(2, format!("Cell {cell} now names node {node}. The node's own bytes are not touched.")),
            Self::Queued { node, cell, ahead: 0 } => FREE.at(3, format!("Node {node} is alone in the queue, in cell {cell}, so it goes out next.")),
            Self::Queued { node, cell, ahead } => FREE.at(3, format!("Node {node} joins the tail in cell {cell}, and waits behind {}.", counted(ahead, "other"))),
            Self::Renumbered => DROP.at(0, "Every cell names its own node again."),
            Self::Refilled { total, cursor } => DROP.at(1, format!("All {total} nodes are free. The head stays at cell {cursor}, so node {cursor} goes out next.")),
        }
    }
}
