//! Linked lists, followed through bytes that may be broken.

use rustc_hash::FxHashSet;

use super::breaks::Break;
use crate::memory::{Address, Extent, Sandbox, Size};

/// Nodes in the order that their links give.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Chain {
    pub name: String,
    pub nodes: Vec<Extent>,
    pub end: ChainEnd,
    /// If its nodes differ in size: what their blocks have besides, such as tags.
    pub block_overhead: Option<Size>,
    /// What points to its first node.
    pub root: Option<Holder>,
    /// Where a node keeps its link.
    pub link_offset: Size,
    /// False for an implicit list, whose nodes are found by their sizes and hold no links.
    pub is_linked: bool,
}

/// What holds a link.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Holder {
    /// A field of the allocator object, or a list that is known by its name.
    Named(String),
    /// The word at this address.
    Word(Address),
    /// The header of the region that starts here.
    Region(Address),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChainEnd {
    Null,
    /// A count says that it stops here, whatever the last link holds.
    Counted,
    /// The decoder's limit was reached. The chain may well be whole.
    Unread,
    /// The last link goes back to this node.
    Loop(Address),
    /// The last link goes to something that is no node.
    Stray(Address),
    /// The same two, for a chain that is only inferred. It may well be meant, and is no break.
    Circle(Address),
    Lost(Address),
}

impl Chain {
    /// Follows links from `head`. `node` gives a node's bytes and its link, or `None` for a stray
    /// address.
    pub fn follow(
        name: impl Into<String>,
        head: Address,
        limit: usize,
        mut node: impl FnMut(Address) -> Option<(Extent, Address)>,
    ) -> Self {
        let mut nodes = Vec::new();
        let mut seen = FxHashSet::default();
        let mut at = head;
        let end = loop {
            if at.is_null() {
                break ChainEnd::Null;
            } else if nodes.len() == limit {
                break ChainEnd::Unread;
            } else if !seen.insert(at) {
                break ChainEnd::Loop(at);
            }
            let Some((extent, next)) = node(at) else {
                break ChainEnd::Stray(at);
            };
            nodes.push(extent);
            at = next;
        };
        Self {
            name: name.into(),
            nodes,
            end,
            block_overhead: None,
            root: None,
            link_offset: Size::ZERO,
            is_linked: true,
        }
    }

    pub fn held_by(self, root: Holder) -> Self {
        Self {
            root: Some(root),
            ..self
        }
    }

    /// The size of each node's whole block.
    pub fn block_sizes(&self) -> impl Iterator<Item = Size> {
        let overhead = self.block_overhead.unwrap_or_default();
        self.nodes.iter().map(move |node| node.len + overhead)
    }

    /// For a counted chain whose count is one too many.
    pub fn drop_last_counted(&mut self) {
        if self.end == ChainEnd::Counted {
            self.nodes.pop();
        }
        self.end = ChainEnd::Counted;
    }

    /// Follows a list whose nodes are whole regions, linked by the pointer at `link`.
    pub fn of_regions(name: &str, mem: &Sandbox, head: Address, link: Size) -> Self {
        Self::follow(name, head, usize::MAX, |at| {
            let region = mem.region(at).filter(|region| region.extent.start == at)?;
            Some((region.extent, mem.peek(at + link)?))
        })
    }

    /// Follows exactly `count` links.
    pub fn counted(
        name: &str,
        head: Address,
        count: usize,
        node: impl FnMut(Address) -> Option<(Extent, Address)>,
    ) -> Self {
        let mut chain = Self::follow(name, head, count, node);
        if chain.nodes.len() == count {
            chain.end = ChainEnd::Counted;
        }
        chain
    }

    /// What is wrong with the chain's end, if anything. The break lies in the last good node.
    pub fn broken(&self, mem: &Sandbox) -> Option<Break> {
        let (ChainEnd::Loop(to) | ChainEnd::Stray(to)) = self.end else {
            return None;
        };
        let last = self.nodes.last().map(|node| node.start);
        let from = last.map_or("its start".into(), |at| mem.place(at));
        let name = &self.name;
        let target = mem.place(to);
        let why = if matches!(self.end, ChainEnd::Loop(_)) {
            format!("the {name} loops from {from} back to {target}")
        } else if mem.region(to).is_none() {
            format!("the {name} runs from {from} to {target}, outside the pool")
        } else {
            format!("the {name} runs from {from} to {target}, where no node starts")
        };
        Some(Break {
            at: last.unwrap_or(to),
            why,
        })
    }
}
