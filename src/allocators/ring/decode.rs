//! Reads the state of `ring` back from its bytes.

use rustc_hash::FxHashMap;

use super::algorithm::{CELL, IndexRing};
use super::design::DESIGN;
use crate::allocators::layout::{
    Break, Chain, ChainEnd, Decode, Field, FieldDef, Grid, Outline, Queue, RegionView, SpanKind,
    Traits,
};
use crate::memory::{Address, Extent, Peek, Sandbox, Size};

impl Decode for IndexRing {
    fn traits(&self) -> Traits {
        DESIGN.traits()
    }

    fn fields(&self) -> Vec<Field> {
        vec![
            Field::pointer("m_pCache", self.cache),
            Field::number("m_nTotal", self.total),
            Field::number("m_nFree", self.n_free),
            Field::number("m_nFirstFree", self.first_free),
        ]
    }

    fn outline(&self, mem: &Sandbox, limit: usize) -> Outline {
        let mut nodes = Vec::new();
        let mut breaks = Vec::new();
        let mut named_by = FxHashMap::default();
        for rank in (0..self.n_free).take(limit) {
            let cell = self.wrap(self.first_free + rank);
            let at = self.cell(cell);
            let node: u32 = mem.peek(at).unwrap_or(0);
            if node >= self.total {
                let last = self.total - 1;
                let why = format!("cell {cell} names node {node}, but the last node is {last}");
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
        let end = if self.n_free as usize > limit {
            ChainEnd::Unread
        } else {
            ChainEnd::Counted
        };
        let queue = Queue {
            first_cell: self.cell(0),
            stride: self.stride,
            cells: self.total.into(),
            head: self.first_free.into(),
            len: self.n_free.into(),
        };
        let chain = Chain {
            name: "reuse order".into(),
            nodes,
            end,
            block_overhead: None,
            root: None,
            link_offset: Size::ZERO,
            is_linked: true,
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

    fn granted(&self, _mem: &dyn Peek, _at: Address, _size: Size) -> Size {
        self.payload
    }

    fn units(&self) -> Option<(Size, Size)> {
        Some((Size::ZERO, self.stride))
    }

    fn overhead(&self, _regions: u64, _blocks: u64) -> Size {
        (self.stride - self.payload) * self.total.into()
    }
}
