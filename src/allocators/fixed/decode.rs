use super::{A_DATA, BLOCK_STRUCT, DESIGN, MemoryPool, N_FIRST, N_FREE, N_SIZE, P_NEXT};
use crate::allocators::layout::{
    Break, Chain, Decode, Field, FieldDef, Grid, Outline, RegionView, SpanKind, Traits, unit_at,
};
use crate::memory::{Address, Extent, Sandbox, Size};

const HEADER: [FieldDef; 4] = [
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
        let (size, free, count) = (
            word(block + N_SIZE),
            word(block + N_FREE),
            units.len / self.unit,
        );
        let head = self.unit_address(block, word(block + N_FIRST));
        let chain = Chain::counted(
            "free chain",
            head,
            u64::from(free).min(count) as usize,
            |at| {
                Some((
                    unit_at(units, self.unit, at)?,
                    self.unit_address(block, word(at)),
                ))
            },
        );
        let mut breaks = Vec::new();
        if Size(size.into()) != units.len {
            let why = format!(
                "nSize of {} says {size}, but its units take {}",
                mem.place(block),
                units.len
            );
            breaks.push(Break {
                at: block + N_SIZE,
                why,
            });
        }
        if u64::from(free) > count {
            let why = format!(
                "nFree of {} says {free}, but it has only {count} units",
                mem.place(block)
            );
            breaks.push(Break {
                at: block + N_FREE,
                why,
            });
        }
        let parts = [
            (SpanKind::Header, units.start),
            (SpanKind::Units(Grid::plain(self.unit)), units.end()),
        ];
        let fields = HEADER.iter().map(|field| field.read(mem, block)).collect();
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
        Some((A_DATA, self.unit))
    }

    fn overhead(&self, regions: u64, _blocks: u64) -> Size {
        BLOCK_STRUCT * regions
    }
}
