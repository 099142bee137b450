//! Reads the state of `buddy` back from its bytes.

use super::algorithm::{BuddySystem, LINKS};
use super::design::DESIGN;
use super::table::{Entry, Order, Shape};
use crate::allocators::layout::{
    Block, Break, Chain, Decode, Field, Holder, Occupancy, Outline, RegionView, SpanKind, Traits,
    Tree,
};
use crate::memory::{Address, Extent, Peek, Sandbox, Size, Word};

/// The entry of the block at `block`, if a block of its order can start there.
fn sound_entry(mem: &Sandbox, shape: Shape, block: Address) -> Option<Entry> {
    let offset = block - mem.region(block)?.extent.start;
    let entry: Entry = mem.peek(shape.entry_of(block))?;
    let is_possible = (shape.lowest..=shape.highest).contains(&entry.order())
        && offset < shape.highest.size()
        && offset.0.is_multiple_of(entry.order().size().0);
    is_possible.then_some(entry)
}

impl BuddySystem {
    fn free_list(&self, mem: &Sandbox, order: Order, limit: usize) -> Chain {
        let name = format!("free {} list", order.size());
        let chain = Chain::follow(&name, self.heads[order.index()], limit, |at| {
            sound_entry(mem, self.shape, at).filter(|&entry| entry == Entry::free(order))?;
            Some((at.extent(order.size()), mem.peek(at + LINKS.next)?))
        });
        chain.held_by(Holder::Named(name))
    }
}

impl Decode for BuddySystem {
    fn traits(&self) -> Traits {
        DESIGN.traits()
    }

    fn fields(&self) -> Vec<Field> {
        Vec::new()
    }

    fn outline(&self, mem: &Sandbox, limit: usize) -> Outline {
        let Shape { lowest, highest } = self.shape;
        let (mut lists, mut breaks) = (Vec::new(), Vec::new());
        for order in (lowest.0..=highest.0).rev().map(Order) {
            let list = self.free_list(mem, order, limit);
            breaks.extend(LINKS.check(mem, &list));
            lists.push(list);
        }
        Outline {
            breaks,
            tree: Some(Tree {
                root: highest.size(),
                leaf: lowest.size(),
            }),
            ..Outline::of_heap(mem, lists)
        }
    }

    fn region(&self, mem: &Sandbox, region: Extent) -> RegionView {
        let table = region.start + self.shape.highest.size();
        let (mut parts, mut blocks, mut breaks) = (Vec::new(), Vec::new(), Vec::new());
        let mut at = region.start;
        while at < table {
            let Some(entry) = sound_entry(mem, self.shape, at) else {
                breaks.push(Break {
                    at: self.shape.entry_of(at),
                    why: format!(
                        "the table gives the block at {} no possible size",
                        mem.place(at)
                    ),
                });
                parts.push((SpanKind::Used, table));
                break;
            };
            let (kind, occupancy) = if entry.is_free() {
                (SpanKind::Free, Occupancy::Free)
            } else {
                (SpanKind::Used, Occupancy::Used)
            };
            let extent = at.extent(entry.order().size());
            blocks.push(Block { extent, occupancy });
            at = extent.end();
            parts.push((kind, at));
        }
        parts.push((SpanKind::Table, region.end()));
        RegionView {
            breaks,
            blocks,
            ..RegionView::cut(region, parts)
        }
    }

    fn table_entry(&self, bits: u64) -> Option<String> {
        let entry = Entry::from_bits(bits);
        let state = if entry.is_free() { "free" } else { "used" };
        let is_possible = (self.shape.lowest..=self.shape.highest).contains(&entry.order());
        is_possible.then(|| format!("{} {state}", entry.order().size().0))
    }

    fn granted(&self, _mem: &dyn Peek, _at: Address, size: Size) -> Size {
        self.order_for(size).size()
    }

    fn overhead(&self, regions: u64, _blocks: u64) -> Size {
        self.shape.table_size() * regions
    }
}
