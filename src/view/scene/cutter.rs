//! Cuts a stretch of a region into pieces, by laying the ledger and the chains over its spans.

use std::collections::BTreeMap;

use super::detail::{Detail, FreeNodes};
use super::piece::{Piece, Role, Unit};
use crate::allocators::layout::{Grid, Span, SpanKind};
use crate::engine::{AddressIndex, Allocation, Machine};
use crate::memory::{Address, Extent, Size};

pub struct Cutter<'a> {
    pub machine: &'a Machine,
    pub index: &'a AddressIndex,
    /// The nodes of the chains that cross regions.
    pub free_nodes: &'a FreeNodes,
    /// What bytes that are neither live nor on a chain must be.
    pub unclaimed: Role,
    pub detail: &'a Detail,
    pub window: Extent,
}

impl Cutter<'_> {
    /// The pieces that touch the window, in address order.
    pub fn cut(&self) -> Vec<Piece> {
        let records = self.index.within(self.machine, self.window);
        let mut pieces = Vec::new();
        for &Span { extent, kind } in self.spans_in_window() {
            match kind {
                SpanKind::Units(grid) => self.cut_units(extent, grid, &records, &mut pieces),
                SpanKind::Used => self.cut_used(extent, &records, &mut pieces),
                SpanKind::Free => {
                    let claims = starting_in(&records, extent.start.extent(Size(1)));
                    pieces.push(self.whole(extent, Role::Free).holding(claims));
                }
                SpanKind::Header => pieces.push(self.whole(extent, Role::Header)),
                SpanKind::Table => pieces.push(self.whole(extent, Role::Table)),
                SpanKind::Tag => pieces.push(self.whole(extent, Role::Tag)),
                SpanKind::FreeTag => pieces.push(self.whole(extent, Role::FreeTag)),
                SpanKind::Padding => pieces.push(self.whole(extent, Role::Padding)),
                SpanKind::Word => pieces.push(self.whole(extent, Role::Word)),
                SpanKind::Unknown => pieces.push(self.whole(extent, Role::Unknown)),
                SpanKind::Fresh => pieces.push(self.whole(extent, Role::Fresh)),
                SpanKind::Abandoned => pieces.push(self.whole(extent, Role::Abandoned)),
            }
        }
        pieces
    }

    fn spans_in_window(&self) -> &[Span] {
        let all = &self.detail.view.spans;
        let first = all.partition_point(|span| span.extent.end() <= self.window.start);
        let rest = &all[first..];
        &rest[..rest.partition_point(|span| span.extent.start < self.window.end())]
    }

    /// A span that is one piece.
    fn whole(&self, span: Extent, role: Role) -> Piece {
        Piece {
            rank: self.free_nodes.rank_at(span.start),
            ..Piece::new(span, role)
        }
    }

    fn cut_units(&self, span: Extent, grid: Grid, records: &[Allocation], pieces: &mut Vec<Piece>) {
        let seen = span.clip(self.window);
        let first = (seen.start - span.start) / grid.stride;
        let end = (seen.end() - span.start).0.div_ceil(grid.stride.0);
        for number in first..end {
            let extent = (span.start + grid.stride * number).extent(grid.stride);
            let piece = self.unit(extent, Unit { number, grid });
            if piece.payload().end() > self.window.start {
                pieces.push(piece.holding(starting_in(records, extent)));
            } else {
                // The window starts in the cell after the payload, so `records` lacks its owner.
                let own = self.index.within(self.machine, extent);
                pieces.push(piece.holding(starting_in(&own, extent)));
            }
        }
    }

    /// A unit as the allocator sees it, before the ledger has its say.
    fn unit(&self, extent: Extent, unit: Unit) -> Piece {
        let in_own_chain = self.detail.free_nodes.rank_at(extent.start);
        let rank = in_own_chain.or_else(|| self.free_nodes.rank_at(extent.start));
        let role = match rank {
            Some(_) => Role::Free,
            None if unit.number >= unit.grid.fresh_from => Role::Fresh,
            None => self.unclaimed,
        };
        Piece {
            rank,
            unit: Some(unit),
            ..Piece::new(extent, role)
        }
    }

    /// What the chains and the ledger know of, and the gaps between as unclaimed pieces.
    fn cut_used(&self, span: Extent, records: &[Allocation], pieces: &mut Vec<Piece>) {
        let seen = span.clip(self.window);
        let mut known = self.free_pieces(seen);
        self.add_allocations(&mut known, starting_in(records, span), span);

        let mut at = seen.start;
        for piece in known.into_values() {
            if !piece.extent.intersects(seen) {
                continue;
            }
            if at < piece.extent.start {
                pieces.push(Piece::new(at.up_to(piece.extent.start), self.unclaimed));
            }
            at = at.max(piece.extent.end());
            pieces.push(piece);
        }
        if at < seen.end() {
            pieces.push(Piece::new(at.up_to(seen.end()), self.unclaimed));
        }
    }

    fn free_pieces(&self, seen: Extent) -> BTreeMap<Address, Piece> {
        let mut pieces = BTreeMap::new();
        for node in self.free_nodes.near(seen) {
            let mut piece = Piece::new(node.extent, Role::Free);
            piece.rank = Some(node.rank);
            pieces.insert(node.extent.start, piece);
        }
        pieces
    }

    fn add_allocations(
        &self,
        known: &mut BTreeMap<Address, Piece>,
        records: &[Allocation],
        span: Extent,
    ) {
        let mut ended = Vec::new();
        for here in records.chunk_by(|a, b| a.address == b.address) {
            let newest = &here[here.len() - 1];
            let newest_live = here.iter().rfind(|record| record.is_live());
            let at = newest.address;
            let piece = known.get(&at).copied().unwrap_or_else(|| {
                let granted = self.machine.granted(newest_live.unwrap_or(newest));
                Piece::new(at.extent(granted), self.unclaimed)
            });
            let piece = piece.holding(here);
            if piece.role != self.unclaimed {
                known.insert(at, piece);
            } else if piece.role == Role::Dead {
                ended.push(piece);
            }
        }
        // Once its memory has been reused, an old record says nothing about the bytes.
        for piece in ended {
            let before_its_end = known.range(..piece.extent.end()).next_back();
            let is_reused =
                before_its_end.is_some_and(|(_, it)| it.extent.intersects(piece.extent));
            if !is_reused && piece.extent.end() <= span.end() {
                known.insert(piece.extent.start, piece);
            }
        }
    }
}

/// `records` are in address order.
fn starting_in(records: &[Allocation], extent: Extent) -> &[Allocation] {
    let first = records.partition_point(|record| record.address < extent.start);
    let end = records.partition_point(|record| record.address < extent.end());
    &records[first..end]
}
