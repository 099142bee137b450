//! Decodes a state, with a count that is ahead of its chain put right.

use crate::allocators::layout::{Outline, RegionView};
use crate::engine::Machine;
use crate::memory::{Address, Extent};

/// How far a chain that crosses regions is followed.
const CHAIN_LIMIT: usize = 2000;

#[derive(Clone, Copy)]
pub(super) struct Reading<'a> {
    pub machine: &'a Machine,
    /// The region that counts one free unit too many, between two steps.
    pub miscounted: Option<Address>,
}

impl Reading<'_> {
    pub fn outline(self) -> Outline {
        let mut outline = self
            .machine
            .decoder()
            .outline(self.machine.mem(), CHAIN_LIMIT);
        if let Some(queue) = outline.queue.as_mut().filter(|_| self.miscounted.is_some()) {
            queue.len = queue.len.saturating_sub(1);
            for chain in outline
                .groups
                .iter_mut()
                .flat_map(|group| &mut group.chains)
            {
                chain.nodes.truncate(queue.len as usize);
            }
        }
        outline
    }

    pub fn region(self, region: Extent) -> RegionView {
        let mut view = self.machine.decoder().region(self.machine.mem(), region);
        if let Some(chain) = view
            .chain
            .as_mut()
            .filter(|_| self.miscounted == Some(region.start))
        {
            chain.drop_last_counted();
        }
        view
    }
}
