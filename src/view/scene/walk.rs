//! Where the selection can go from where it is.

use super::Scene;
use super::piece::{Piece, Role};
use crate::allocators::layout::Chain;
use crate::engine::Direction;
use crate::memory::{Address, AddressSpace, Extent, Size};

/// A damaged region can be all tags, so the search for something else is bounded.
const MOST_PIECES_PASSED: usize = 16;

impl Scene {
    /// The next or previous thing in the picture: through the regions, then the fallbacks, and
    /// round again.
    pub fn neighbour(&self, from: Option<Address>, direction: Direction) -> Option<Address> {
        let Some(mut piece) = from.and_then(|at| self.piece_at(at)) else {
            return self.first_drawn();
        };
        for _ in 0..MOST_PIECES_PASSED {
            piece = self.piece_beside(&piece, direction)?;
            if !matches!(piece.role, Role::Tag | Role::FreeTag | Role::Padding) {
                break;
            }
        }
        Some(piece.extent.start)
    }

    fn piece_beside(&self, piece: &Piece, direction: Direction) -> Option<Piece> {
        let just_outside = match direction {
            Direction::Forward => piece.extent.end(),
            Direction::Backward => piece.extent.start - Size(1),
        };
        // A fallback is in no region, so leaving one always crosses an edge.
        let at = match self.mem().region(just_outside) {
            Some(_) => just_outside,
            None => self.across_edge(piece.extent.start, direction)?,
        };
        self.piece_at(at)
    }

    /// The regions and then the fallbacks, as they are drawn.
    fn drawn_extents(&self) -> impl Iterator<Item = Extent> {
        let regions = self.regions.iter().map(|region| region.extent);
        regions.chain(self.fallbacks.iter().map(|record| record.extent()))
    }

    fn first_drawn(&self) -> Option<Address> {
        Some(self.drawn_extents().next()?.start)
    }

    /// The nearest byte of the region or fallback next to the one that holds `at`. There is
    /// none if that one is a fallback too old to be drawn.
    fn across_edge(&self, at: Address, direction: Direction) -> Option<Address> {
        let index = self
            .drawn_extents()
            .position(|extent| extent.contains(at))?;
        let count = self.regions.len() + self.fallbacks.len();
        let beside = self
            .drawn_extents()
            .nth(direction.wrapping_step(index, count))?;
        match direction {
            Direction::Forward => Some(beside.start),
            Direction::Backward => Some(beside.end() - Size(1)),
        }
    }

    /// The address `distance` bytes away, or the edge of the next region.
    pub fn far_from(&self, at: Address, distance: Size, direction: Direction) -> Option<Address> {
        let target = match direction {
            Direction::Forward => at + distance,
            Direction::Backward => at - distance,
        };
        let starts_in_fallback = AddressSpace::is_heap(at);
        let lands_in_region = self.mem().region(target).is_some();
        if lands_in_region && !starts_in_fallback {
            Some(target)
        } else {
            self.across_edge(at, direction)
        }
    }

    /// The next or previous node of the free chain, or its first if `from` is not on one.
    pub fn along_chain(&self, from: Option<Address>, direction: Direction) -> Option<Address> {
        let detail = self.detail_at(from.or(self.first_drawn())?);
        let own = detail.as_ref().and_then(|it| it.view.chain.as_ref());
        let chains: Vec<&Chain> = own.into_iter().chain(self.outline.chains()).collect();

        if let Some(piece) = from.and_then(|at| self.piece_at(at)) {
            let is_here = |node: &Extent| node.start == piece.extent.start;
            for chain in &chains {
                if let Some(rank) = chain.nodes.iter().position(is_here) {
                    let next = match direction {
                        Direction::Forward => rank + 1,
                        Direction::Backward => rank.checked_sub(1)?,
                    };
                    return Some(chain.nodes.get(next)?.start);
                }
            }
        }
        let first = chains.iter().find_map(|chain| chain.nodes.first())?;
        Some(first.start)
    }
}
