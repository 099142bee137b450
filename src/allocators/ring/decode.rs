use rustc_hash::FxHashMap;

use super::{CELL, DESIGN, IndexRing};
use crate::allocators::layout::{
    Break, Chain, ChainEnd, Decode, Field, FieldDef, Grid, Outline, Queue, RegionView, SpanKind,
    Traits,
};
use crate::memory::{Address, Extent, Sandbox, Size};

impl Decode for IndexRing {
    fn traits(&self) -> Traits {
        DESIGN.traits()
    }

    fn fields(&self) -> Vec<Field> {
        vec![
            Field::pointer("m_pCache", self.cache),
            Field::number("m_nTotal", self.total),
            Field::number("m_nFree", self.free),
            Field::number("m_nFirstFree", self.first_free),
        ]
    }

    fn outline(&self, mem: &Sandbox, limit: usize) -> Outline {
        let (mut nodes, mut breaks, mut named_by) = (Vec::new(), Vec::new(), FxHashMap::default());
        for cell in (0..self.free)
            .map(|rank| self.wrap(self.first_free + rank))
            .take(limit)
        {
            let at = self.cell(cell);
            let node: u32 = mem.peek(at).unwrap_or(0);
            if node >= self.total {
                let why = format!(
                    "cell {cell} names node {node}, but the last node is {}",
                    self.total - 1
                );
                breaks.push(Break { at, why });
            } else if let Some(other) = named_by.insert(node, cell) {
                breaks.push(Break {
                    at,
                    why: format!("cells {other} and {cell} both name node {node}"),
                });
            } else {
                nodes.push(self.node(node).extent(self.payload));
            }
        }
        let end = if self.free as usize > limit {
            ChainEnd::Unread
        } else {
            ChainEnd::Counted
        };
        let queue = Queue {
            first_cell: self.cell(0),
            stride: self.stride,
            cells: self.total.into(),
            head: self.first_free.into(),
            len: self.free.into(),
        };
        let chain = Chain {
            name: "reuse order".into(),
            nodes,
            end,
            mixes_sizes: false,
        };
        Outline {
            queue: Some(queue),
            breaks,
            ..Outline::flat(mem, vec![chain])
        }
    }

    fn region(&self, _mem: &Sandbox, region: Extent) -> RegionView {
        let cell = Some(FieldDef::number("cell", self.payload, CELL.0));
        let grid = Grid {
            payload: self.payload,
            cell,
            ..Grid::plain(self.stride)
        };
        RegionView::cut(region, [(SpanKind::Units(grid), region.end())])
    }

    fn granted(&self, _mem: &Sandbox, _at: Address, _size: Size) -> Size {
        self.payload
    }

    fn units(&self) -> Option<(Size, Size)> {
        Some((Size::ZERO, self.stride))
    }

    fn overhead(&self, _regions: u64, _blocks: u64) -> Size {
        (self.stride - self.payload) * self.total.into()
    }
}
