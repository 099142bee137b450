//! Cuts a stretch of a region into the things that people see and select.

use std::collections::BTreeMap;

use super::{Detail, Scene};
use crate::allocators::layout::{Grid, Span, SpanKind};
use crate::engine::Allocation;
use crate::memory::{Address, AddressSpace, Extent, Size};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Header,
    Tag,
    Padding,
    Live,
    Free,
    /// Ended, in an allocator that never reuses it.
    Dead,
    /// Neither live nor on a chain: between the two during an operation, or cut off by damage.
    Adrift,
    Fresh,
    Abandoned,
}

impl Role {
    pub fn word(self) -> &'static str {
        match self {
            Self::Header => "header",
            Self::Tag => "boundary tag",
            Self::Padding => "padding",
            Self::Live => "live",
            Self::Free => "free",
            Self::Dead => "dead",
            Self::Adrift => "on no chain",
            Self::Fresh => "unused",
            Self::Abandoned => "abandoned",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Piece {
    pub extent: Extent,
    pub role: Role,
    /// The newest live allocation here, and an older one that should not be here too.
    pub owner: Option<Allocation>,
    pub rival: Option<Allocation>,
    /// The latest to have ended here, if its name still points to it.
    pub former: Option<Allocation>,
    /// Its place in a free chain, from 0.
    pub rank: Option<usize>,
    /// Its number in a row of units, and the row's shape.
    pub unit: Option<(u64, Grid)>,
}

impl Piece {
    fn new(extent: Extent, role: Role) -> Self {
        Self {
            extent,
            role,
            owner: None,
            rival: None,
            former: None,
            rank: None,
            unit: None,
        }
    }

    /// `records` are in order of age.
    fn holding(mut self, records: &[Allocation]) -> Self {
        let mut live = records
            .iter()
            .rev()
            .filter(|record| record.is_live())
            .copied();
        (self.owner, self.rival) = (live.next(), live.next());
        self.former = records.iter().rfind(|record| !record.is_live()).copied();
        Self {
            role: if self.owner.is_some() {
                Role::Live
            } else {
                self.role
            },
            ..self
        }
    }

    /// Whether the ledger and the allocator disagree about it.
    pub fn is_contested(&self) -> bool {
        self.rival.is_some() || self.owner.is_some() && self.rank.is_some()
    }

    /// Its allocation: the live one, or else the one before.
    pub fn allocation(&self) -> Option<Allocation> {
        self.owner.or(self.former)
    }
}

impl Scene {
    /// The pieces that touch `window`, in address order.
    pub fn pieces(&self, detail: &Detail, window: Extent) -> Vec<Piece> {
        let records = self.index.within(self.machine(), window);
        let spans = &detail.view.spans[detail
            .view
            .spans
            .partition_point(|span| span.extent.end() <= window.start)..];
        let mut pieces = Vec::new();
        for span in spans
            .iter()
            .take_while(|span| span.extent.start < window.end())
        {
            let role = match span.kind {
                SpanKind::Units(grid) => {
                    self.cut_units(detail, span.extent, grid, window, &records, &mut pieces);
                    continue;
                }
                SpanKind::Used => {
                    self.cut_used(span, window, &records, &mut pieces);
                    continue;
                }
                SpanKind::Header => Role::Header,
                SpanKind::Tag => Role::Tag,
                SpanKind::Padding => Role::Padding,
                SpanKind::Free => Role::Free,
                SpanKind::Fresh => Role::Fresh,
                SpanKind::Abandoned => Role::Abandoned,
            };
            let piece = Piece {
                rank: self.chained.get(&span.extent.start).map(|(_, rank)| *rank),
                ..Piece::new(span.extent, role)
            };
            pieces.push(if role == Role::Free {
                piece.holding(starting_in(&records, span.extent.start.extent(Size(1))))
            } else {
                piece
            });
        }
        pieces
    }

    /// The piece that holds an address, in a region or among the fallbacks.
    pub fn piece_at(&self, at: Address) -> Option<Piece> {
        if AddressSpace::is_heap(at) {
            let named = self
                .frame
                .entry
                .as_ref()
                .and_then(|entry| self.machine().named(entry.op.name()?));
            let known = self
                .fallbacks
                .iter()
                .copied()
                .chain(named)
                .find(|record| record.extent().contains(at));
            let record = known.or_else(|| {
                self.machine()
                    .live()
                    .find(|record| record.extent().contains(at))
            })?;
            return Some(Piece::new(record.extent(), Role::Free).holding(&[record]));
        }
        let detail = self.detail_at(at)?;
        // A gap between objects is known only by its neighbours.
        let reach = if detail.view.grid().is_some() {
            Size::ZERO
        } else {
            Size(1024)
        };
        let window = (at - reach).up_to(at + reach + Size(1));
        self.pieces(&detail, window)
            .into_iter()
            .find(|piece| piece.extent.contains(at))
    }

    /// What bytes that are neither live nor on a chain must be.
    fn unclaimed(&self) -> Role {
        match self.machine().traits().recycles {
            false => Role::Dead,
            true if self.chains_were_cut() => Role::Free,
            true => Role::Adrift,
        }
    }

    fn cut_units(
        &self,
        detail: &Detail,
        units: Extent,
        grid: Grid,
        window: Extent,
        records: &[Allocation],
        pieces: &mut Vec<Piece>,
    ) {
        let (seen, unclaimed) = (units.clip(window), self.unclaimed());
        for number in (seen.start - units.start) / grid.stride
            ..(seen.end() - units.start).0.div_ceil(grid.stride.0)
        {
            let extent = (units.start + grid.stride * number).extent(grid.stride);
            let rank = detail
                .chained
                .get(&extent.start)
                .or_else(|| self.chained.get(&extent.start))
                .map(|(_, rank)| *rank);
            let role = match rank {
                Some(_) => Role::Free,
                None if number >= grid.fresh_from => Role::Fresh,
                None => unclaimed,
            };
            let piece = Piece {
                rank,
                unit: Some((number, grid)),
                ..Piece::new(extent, role)
            };
            // A window that starts in the cell after a payload has not found the payload's owner.
            let own = (extent.start + grid.payload <= window.start)
                .then(|| self.index.within(self.machine(), extent));
            pieces.push(piece.holding(starting_in(own.as_deref().unwrap_or(records), extent)));
        }
    }

    fn cut_used(
        &self,
        span: &Span,
        window: Extent,
        records: &[Allocation],
        pieces: &mut Vec<Piece>,
    ) {
        let (seen, unclaimed) = (span.extent.clip(window), self.unclaimed());
        let mut known = BTreeMap::<Address, Piece>::new();
        let earlier = self.chained.range(..seen.start).next_back();
        for (&at, &(len, rank)) in earlier
            .into_iter()
            .chain(self.chained.range(seen.start..seen.end()))
        {
            known.insert(
                at,
                Piece {
                    rank: Some(rank),
                    ..Piece::new(at.extent(len), Role::Free)
                },
            );
        }
        for here in starting_in(records, span.extent).chunk_by(|a, b| a.address == b.address) {
            let (at, shown) = (
                here[0].address,
                here.iter()
                    .rfind(|record| record.is_live())
                    .unwrap_or(&here[here.len() - 1]),
            );
            let bare = Piece::new(at.extent(self.machine().granted(shown)), unclaimed);
            let piece = known.get(&at).copied().unwrap_or(bare).holding(here);
            // Where memory is reused, an old record says nothing about the bytes now.
            if piece.role != unclaimed || unclaimed == Role::Dead {
                known.insert(at, piece);
            }
        }
        let mut at = seen.start;
        for piece in known
            .into_values()
            .filter(|piece| piece.extent.intersects(seen))
        {
            if at < piece.extent.start {
                pieces.push(Piece::new(at.up_to(piece.extent.start), unclaimed));
            }
            at = at.max(piece.extent.end());
            pieces.push(piece);
        }
        if at < seen.end() {
            pieces.push(Piece::new(at.up_to(seen.end()), unclaimed));
        }
    }
}

fn starting_in(records: &[Allocation], extent: Extent) -> &[Allocation] {
    let first = records.partition_point(|record| record.address < extent.start);
    &records[first..records.partition_point(|record| record.address < extent.end())]
}
