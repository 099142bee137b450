//! Reads the state of `fixed` back from its bytes.

use super::algorithm::{A_DATA, BLOCK_STRUCT, MemoryPool, N_FIRST, N_FREE, N_SIZE, P_NEXT};
use super::design::DESIGN;
use crate::allocators::layout::{
    Break, Chain, Decode, Field, FieldDef, Grid, Holder, Outline, RegionView, SpanKind, Traits,
    unit_at,
};
use crate::memory::{Address, Extent, Peek, Sandbox, Size};

const HEADER_FIELDS: [FieldDef; 4] = [
    FieldDef::number("nSize", N_SIZE, 2),
    FieldDef::number("nFree", N_FREE, 2),
    FieldDef::number("nFirst", N_FIRST, 2),
    FieldDef::pointer("pNext", P_NEXT),
];

impl Decode for MemoryPool {
    fn traits(&self) -> Traits {
        DESIGN.traits()
    }

    fn fields(&self) -> Vec<Field> {
        vec![
            Field::pointer("pBlock", self.head),
            Field::number("nUnitSize", self.unit.0),
            Field::number("nInitSize", self.init),
            Field::number("nGrowSize", self.grow),
        ]
    }

    fn outline(&self, mem: &Sandbox, _limit: usize) -> Outline {
        Outline::all_listed(mem, Chain::of_regions("block list", mem, self.head, P_NEXT))
    }

    fn region(&self, mem: &Sandbox, region: Extent) -> RegionView {
        let block = region.start;
        let units = (block + A_DATA).extent(region.len - BLOCK_STRUCT);
        let word = |at| mem.peek::<u16>(at).unwrap_or(0);
        let n_size = u64::from(word(block + N_SIZE));
        let n_free = u64::from(word(block + N_FREE));
        let capacity = units.len / self.unit;

        let first = self.unit_address(block, word(block + N_FIRST));
        let chain = Chain::counted("free chain", first, n_free.min(capacity) as usize, |at| {
            let unit = unit_at(units, self.unit, at)?;
            Some((unit, self.unit_address(block, word(at))))
        });

        let mut breaks = Vec::new();
        if Size(n_size) != units.len {
            let name = mem.place(block);
            breaks.push(Break {
                at: block + N_SIZE,
                why: format!(
                    "nSize of {name} says {n_size}, but its units take {}",
                    units.len
                ),
            });
        }
        if n_free > capacity {
            let name = mem.place(block);
            breaks.push(Break {
                at: block + N_FREE,
                why: format!("nFree of {name} says {n_free}, but it has only {capacity} units"),
            });
        }

        let parts = [
            (SpanKind::Header, units.start),
            (SpanKind::Units(Grid::plain(self.unit)), units.end()),
        ];
        let fields = HEADER_FIELDS
            .iter()
            .map(|field| field.read(mem, block))
            .collect();
        RegionView {
            fields,
            chain: Some(chain.held_by(Holder::Word(block + N_FIRST))),
            breaks,
            ..RegionView::cut(region, parts)
        }
    }

    fn granted(&self, _mem: &dyn Peek, _at: Address, _size: Size) -> Size {
        self.unit
    }

    fn units(&self) -> Option<(Size, Size)> {
        Some((A_DATA, self.unit))
    }

    fn overhead(&self, regions: u64, _blocks: u64) -> Size {
        BLOCK_STRUCT * regions
    }
}
