use super::{CARVED, CHAIN, DESIGN, LINKS, MaskedPool, USED};
use crate::allocators::layout::{
    Break, Chain, ChainEnd, Decode, Field, FieldDef, Grid, Outline, RegionView, SpanKind, Traits,
    unit_at,
};
use crate::memory::{Address, Extent, Sandbox, Size};

const HEADER_FIELDS: [FieldDef; 5] = [
    FieldDef::pointer("chain", CHAIN),
    FieldDef::number("used", USED, 4),
    FieldDef::number("carved", CARVED, 4),
    FieldDef::pointer("next", LINKS.next),
    FieldDef::pointer("prev", LINKS.prev),
];

impl Decode for MaskedPool {
    fn traits(&self) -> Traits {
        DESIGN.traits()
    }

    fn fields(&self) -> Vec<Field> {
        vec![
            Field::pointer("head", self.head),
            Field::number("unit", self.unit.0),
            Field::number("block", self.block.0),
        ]
    }

    fn outline(&self, mem: &Sandbox, _limit: usize) -> Outline {
        let list = Chain::of_regions("blocks with room", mem, self.head, LINKS.next);
        let (listed, is_whole) = (list.nodes.len(), list.end == ChainEnd::Null);
        let mut breaks: Vec<Break> = LINKS.check(mem, &list).into_iter().collect();
        let outline = Outline::listed(mem, list);
        for (index, block) in outline.regions().enumerate().filter(|_| is_whole) {
            let is_full = mem.peek(block.start + USED) == Some(self.capacity);
            if is_full == (index < listed) {
                let state = if is_full {
                    "is full but is on the list"
                } else {
                    "has room but is not on the list"
                };
                breaks.push(Break {
                    at: block.start + USED,
                    why: format!("{} {state}", mem.place(block.start)),
                });
            }
        }
        Outline { breaks, ..outline }
    }

    fn region(&self, mem: &Sandbox, region: Extent) -> RegionView {
        let block = region.start;
        let count = |field| u64::from(mem.peek::<u32>(block + field).unwrap_or(0));
        let (used, carved) = (count(USED), count(CARVED));
        let units = (block + self.first).extent(self.unit * self.capacity.into());
        let touched = units.start.extent(self.unit * carved).clip(units);
        let chain = Chain::follow(
            "free chain",
            mem.peek(block + CHAIN).unwrap_or_default(),
            usize::MAX,
            |at| Some((unit_at(touched, self.unit, at)?, mem.peek(at)?)),
        );
        let chained = chain.nodes.len() as u64;
        let mut breaks = Vec::new();
        if carved > self.capacity.into() || chain.end == ChainEnd::Null && used + chained != carved
        {
            let why = format!(
                "{} counts {used} used and {carved} carved, with {chained} on its chain",
                mem.place(block)
            );
            breaks.push(Break {
                at: block + USED,
                why,
            });
        }
        let grid = Grid {
            fresh_from: carved,
            ..Grid::plain(self.unit)
        };
        let parts = [
            (SpanKind::Header, units.start),
            (SpanKind::Units(grid), units.end()),
        ];
        let fields = HEADER_FIELDS
            .iter()
            .map(|field| field.read(mem, block))
            .collect();
        RegionView {
            fields,
            chain: Some(chain),
            breaks,
            ..RegionView::cut(region, parts)
        }
    }

    fn granted(&self, _mem: &Sandbox, _at: Address, _size: Size) -> Size {
        self.unit
    }

    fn units(&self) -> Option<(Size, Size)> {
        Some((self.first, self.unit))
    }

    fn overhead(&self, regions: u64, _blocks: u64) -> Size {
        (self.block - self.unit * self.capacity.into()) * regions
    }
}
