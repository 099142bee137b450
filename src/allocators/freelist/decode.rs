use super::{DESIGN, FreeList};
use crate::allocators::layout::{
    Chain, ChainEnd, Decode, Field, Grid, Outline, RegionView, SpanKind, Traits, unit_at,
};
use crate::memory::{Address, Extent, Sandbox, Size};
use crate::words::counted;

impl FreeList {
    fn units_of(&self, page: Address) -> Extent {
        page.extent(self.unit * self.units_per_page())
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
            Field::number("page", self.page.0),
        ]
    }

    fn outline(&self, mem: &Sandbox, limit: usize) -> Outline {
        let chain = Chain::follow("free chain", self.head, limit, |at| {
            Some((
                unit_at(self.units_of(mem.region(at)?.extent.start), self.unit, at)?,
                mem.peek(at)?,
            ))
        });
        let links = chain.nodes.windows(2);
        let hops = links
            .clone()
            .filter(|link| mem.base_of(link[0].start) != mem.base_of(link[1].start));
        let figure = format!(
            "{} in {}{}",
            hops.count(),
            if chain.end == ChainEnd::Unread {
                "the first "
            } else {
                ""
            },
            counted(links.len() as u64, "link")
        );
        Outline {
            figures: vec![("page hops", figure)],
            ..Outline::flat(mem, vec![chain])
        }
    }

    fn region(&self, _mem: &Sandbox, region: Extent) -> RegionView {
        RegionView::cut(
            region,
            [(
                SpanKind::Units(Grid::plain(self.unit)),
                self.units_of(region.start).end(),
            )],
        )
    }

    fn granted(&self, _mem: &Sandbox, _at: Address, _size: Size) -> Size {
        self.unit
    }

    fn units(&self) -> Option<(Size, Size)> {
        Some((Size::ZERO, self.unit))
    }

    fn overhead(&self, regions: u64, _blocks: u64) -> Size {
        (self.page - self.unit * self.units_per_page()) * regions
    }
}
