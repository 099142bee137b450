//! A region as its allocator describes it, with its free nodes ready to look up.

use std::collections::BTreeMap;

use crate::allocators::layout::{Chain, RegionView};
use crate::memory::{Address, Extent};

pub struct Detail {
    pub view: RegionView,
    /// The nodes of the region's own chain.
    pub(super) free_nodes: FreeNodes,
}

impl Detail {
    pub(super) fn new(view: RegionView) -> Self {
        Self {
            free_nodes: FreeNodes::of(&view.chain),
            view,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct FreeNode {
    pub extent: Extent,
    /// Its place in its chain, from 0.
    pub rank: usize,
}

/// The nodes of some free chains, by address.
pub(super) struct FreeNodes(BTreeMap<Address, FreeNode>);

impl FreeNodes {
    pub fn of<'a>(chains: impl IntoIterator<Item = &'a Chain>) -> Self {
        let mut nodes = Vec::new();
        for chain in chains {
            for (rank, &extent) in chain.nodes.iter().enumerate() {
                nodes.push((extent.start, FreeNode { extent, rank }));
            }
        }
        Self(BTreeMap::from_iter(nodes))
    }

    pub fn rank_at(&self, at: Address) -> Option<usize> {
        self.0.get(&at).map(|node| node.rank)
    }

    /// Those that start in `window`, after the last one before it, which may reach into it.
    pub fn near(&self, window: Extent) -> impl Iterator<Item = FreeNode> {
        let before = self.0.range(..window.start).rev().take(1);
        let inside = self.0.range(window.start..window.end());
        before.chain(inside).map(|(_, node)| *node)
    }
}
