//! Reads the state of `freelist` back from its bytes.

use super::algorithm::FreeList;
use super::design::DESIGN;
use crate::allocators::layout::{
    Chain, ChainEnd, Decode, Field, Grid, Holder, Outline, RegionView, SpanKind, Traits, unit_at,
};
use crate::memory::{Address, Extent, Peek, Sandbox, Size};
use crate::words::counted;

fn units_of(list: &FreeList, page: Extent) -> Extent {
    page.start.extent(list.unit * list.units_per_page())
}

/// How many of the chain's links lead to another page.
fn page_hops(mem: &Sandbox, chain: &Chain) -> String {
    let mut links = 0_u64;
    let mut hops = 0;
    for pair in chain.nodes.windows(2) {
        links += 1;
        if mem.base_of(pair[0].start) != mem.base_of(pair[1].start) {
            hops += 1;
        }
    }
    let links = counted(links, "link");
    if chain.end == ChainEnd::Unread {
        format!("{hops} in the first {links}")
    } else {
        format!("{hops} in {links}")
    }
}

impl Decode for FreeList {
    fn traits(&self) -> Traits {
        DESIGN.traits()
    }

    fn fields(&self) -> Vec<Field> {
        vec![
            Field::pointer("head", self.head),
            Field::number("unit", self.unit.0),
            Field::number("page", self.page_size.0),
        ]
    }

    fn outline(&self, mem: &Sandbox, limit: usize) -> Outline {
        let chain = Chain::follow("free chain", self.head, limit, |at| {
            let units = units_of(self, mem.region(at)?.extent);
            Some((unit_at(units, self.unit, at)?, mem.peek(at)?))
        });
        Outline {
            figures: vec![("page hops", page_hops(mem, &chain))],
            ..Outline::flat(mem, vec![chain.held_by(Holder::Named("head".into()))])
        }
    }

    fn region(&self, _mem: &Sandbox, region: Extent) -> RegionView {
        let kind = SpanKind::Units(Grid::plain(self.unit));
        RegionView::cut(region, [(kind, units_of(self, region).end())])
    }

    fn granted(&self, _mem: &dyn Peek, _at: Address, _size: Size) -> Size {
        self.unit
    }

    fn units(&self) -> Option<(Size, Size)> {
        Some((Size::ZERO, self.unit))
    }

    fn overhead(&self, regions: u64, _blocks: u64) -> Size {
        (self.page_size - self.unit * self.units_per_page()) * regions
    }
}
