//! Where the selection can go from where it is.

use super::{Role, Scene};
use crate::engine::Direction;
use crate::memory::{Address, AddressSpace, Size};

impl Scene {
    /// The next or previous thing in the picture: through the regions, then the fallbacks, and round again.
    pub fn neighbour(&self, from: Option<Address>, direction: Direction) -> Option<Address> {
        let Some(mut piece) = from.and_then(|at| self.piece_at(at)) else {
            return self.first_place();
        };
        // A damaged region can be all tags, so the search is bounded.
        for _ in 0..16 {
            let at = match direction {
                Direction::Forward => piece.extent.end(),
                Direction::Backward => piece.extent.start - Size(1),
            };
            let at = if self.mem().region(at).is_some() {
                at
            } else {
                self.across_edge(piece.extent.start, direction)?
            };
            piece = self.piece_at(at)?;
            if !matches!(piece.role, Role::Tag | Role::Padding) {
                break;
            }
        }
        Some(piece.extent.start)
    }

    fn first_place(&self) -> Option<Address> {
        self.regions
            .first()
            .map(|(region, _)| region.start)
            .or(self.fallbacks.first().map(|record| record.address))
    }

    /// The nearest byte of the region or fallback next to the one that holds `at`.
    fn across_edge(&self, at: Address, direction: Direction) -> Option<Address> {
        let places = || {
            self.regions
                .iter()
                .map(|(region, _)| *region)
                .chain(self.fallbacks.iter().map(|record| record.extent()))
        };
        let (index, count) = (
            places().position(|place| place.contains(at))?,
            self.regions.len() + self.fallbacks.len(),
        );
        match direction {
            Direction::Forward => places().nth((index + 1) % count).map(|place| place.start),
            Direction::Backward => places()
                .nth((index + count - 1) % count)
                .map(|place| place.end() - Size(1)),
        }
    }

    /// The address `distance` bytes away, or the edge of the next region.
    pub fn far_from(&self, at: Address, distance: Size, direction: Direction) -> Option<Address> {
        let target = if direction == Direction::Forward {
            at + distance
        } else {
            at - distance
        };
        if self.mem().region(target).is_some() && !AddressSpace::is_heap(at) {
            Some(target)
        } else {
            self.across_edge(at, direction)
        }
    }

    /// The next or previous node of the free chain, or its first if `from` is not on one.
    pub fn along_chain(&self, from: Option<Address>, direction: Direction) -> Option<Address> {
        let here = from
            .and_then(|at| self.piece_at(at))
            .map(|piece| piece.extent.start);
        let detail = self.detail_at(from.or(self.first_place())?);
        let chains = || {
            detail
                .iter()
                .flat_map(|detail| &detail.view.chain)
                .chain(self.outline.chains())
        };
        let found = chains().find_map(|chain| {
            Some((
                chain,
                chain
                    .nodes
                    .iter()
                    .position(|node| Some(node.start) == here)?,
            ))
        });
        let node = match (found, direction) {
            (Some((chain, rank)), Direction::Forward) => chain.nodes.get(rank + 1),
            (Some((chain, rank)), Direction::Backward) => chain.nodes.get(rank.checked_sub(1)?),
            (None, _) => chains().find_map(|chain| chain.nodes.first()),
        };
        node.map(|node| node.start)
    }
}
