//! Linked lists, followed through bytes that may be broken.

use rustc_hash::FxHashSet;

use super::Break;
use crate::memory::{Address, Extent, Sandbox, Size};

/// Nodes in the order that their links give.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Chain {
    pub name: String,
    pub nodes: Vec<Extent>,
    pub end: ChainEnd,
    /// Whether its nodes differ in size, so that their sizes are worth showing.
    pub mixes_sizes: bool,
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
}

impl Chain {
    /// Follows links from `head`. `node` gives a node's bytes and its link, or `None` for a stray address.
    pub fn follow(
        name: impl Into<String>,
        head: Address,
        limit: usize,
        mut node: impl FnMut(Address) -> Option<(Extent, Address)>,
    ) -> Self {
        let (mut nodes, mut seen, mut at) = (Vec::new(), FxHashSet::default(), head);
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
            mixes_sizes: false,
        }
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
        let last = self.nodes.last().map(|node| node.start);
        let from = last.map_or("its start".into(), |at| mem.place(at));
        let (to, what) = match self.end {
            ChainEnd::Loop(to) => (to, format!("loops from {from} back to {}", mem.place(to))),
            ChainEnd::Stray(to) if mem.region(to).is_none() => (
                to,
                format!("runs from {from} to {}, outside the pool", mem.place(to)),
            ),
            ChainEnd::Stray(to) => (
                to,
                format!(
                    "runs from {from} to {}, where no node starts",
                    mem.place(to)
                ),
            ),
            _ => return None,
        };
        Some(Break {
            at: last.unwrap_or(to),
            why: format!("the {} {what}", self.name),
        })
    }
}
