//! Reads the state of `masked` back from its bytes.

use super::algorithm::{CARVED, CHAIN, LINKS, MaskedPool, USED};
use super::design::DESIGN;
use crate::allocators::layout::{
    Break, Chain, ChainEnd, Decode, Field, FieldDef, Grid, Holder, Outline, RegionView, SpanKind,
    Traits, unit_at,
};
use crate::memory::{Address, Extent, Peek, Sandbox, Size};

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
            Field::number("block", self.block_size.0),
        ]
    }

    fn outline(&self, mem: &Sandbox, _limit: usize) -> Outline {
        let list = Chain::of_regions("blocks with room", mem, self.head, LINKS.next);
        let listed = list.nodes.len();
        let is_whole = list.end == ChainEnd::Null;
        let mut breaks = Vec::from_iter(LINKS.check(mem, &list));
        let outline = Outline::listed(mem, list);
        if is_whole {
            for (index, block) in outline.regions().enumerate() {
                let is_full = mem.peek(block.start + USED) == Some(self.capacity);
                let is_listed = index < listed;
                let state = match (is_full, is_listed) {
                    (true, true) => "is full but is on the list",
                    (false, false) => "has room but is not on the list",
                    _ => continue,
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
        let used = count(USED);
        let carved = count(CARVED);
        let units = (block + self.first).extent(self.unit * self.capacity.into());
        let touched = units.start.extent(self.unit * carved).clip(units);

        let head = mem.peek(block + CHAIN).unwrap_or_default();
        let chain = Chain::follow("free chain", head, usize::MAX, |at| {
            Some((unit_at(touched, self.unit, at)?, mem.peek(at)?))
        });

        let chained = chain.nodes.len() as u64;
        let is_miscounted = chain.end == ChainEnd::Null && used + chained != carved;
        let mut breaks = Vec::new();
        if carved > self.capacity.into() || is_miscounted {
            let name = mem.place(block);
            breaks.push(Break {
                at: block + USED,
                why: format!(
                    "{name} counts {used} used and {carved} carved, with {chained} on its chain"
                ),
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
            chain: Some(chain.held_by(Holder::Word(block + CHAIN))),
            breaks,
            ..RegionView::cut(region, parts)
        }
    }

    fn granted(&self, _mem: &dyn Peek, _at: Address, _size: Size) -> Size {
        self.unit
    }

    fn units(&self) -> Option<(Size, Size)> {
        Some((self.first, self.unit))
    }

    fn overhead(&self, regions: u64, _blocks: u64) -> Size {
        (self.block_size - self.unit * self.capacity.into()) * regions
    }
}
