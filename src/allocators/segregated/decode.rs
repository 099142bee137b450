//! Reads the state of `segregated` back from its bytes.

use super::algorithm::SegregatedHeap;
use super::design::DESIGN;
use crate::allocators::layout::{Break, Chain, Decode, Field, Outline, RegionView, Traits};
use crate::allocators::tagged::{LINKS, decode};
use crate::memory::{Address, Extent, Peek, Sandbox, Size};

impl SegregatedHeap {
    /// The first block of a list whose size belongs on another.
    fn stranger(&self, mem: &Sandbox, class: usize, list: &Chain) -> Option<Break> {
        let mut blocks = list.nodes.iter().zip(list.block_sizes());
        let (node, size) = blocks.find(|&(_, size)| self.classes.of(size) != class)?;
        let place = mem.place(node.start);
        Some(Break {
            at: node.start,
            why: format!("the block at {place} has {size}, but is in {}", list.name),
        })
    }
}

impl Decode for SegregatedHeap {
    fn traits(&self) -> Traits {
        DESIGN.traits()
    }

    fn fields(&self) -> Vec<Field> {
        Vec::new()
    }

    fn outline(&self, mem: &Sandbox, limit: usize) -> Outline {
        let (mut lists, mut breaks) = (Vec::new(), Vec::new());
        for class in 0..self.classes.0 {
            let name = format!("class {}", self.classes.name(class));
            let list = decode::free_list(mem, &name, &name, self.heads[class], limit);
            breaks.extend(LINKS.check(mem, &list));
            breaks.extend(self.stranger(mem, class, &list));
            lists.push(list);
        }
        Outline {
            breaks,
            ..Outline::of_heap(mem, lists)
        }
    }

    fn region(&self, mem: &Sandbox, region: Extent) -> RegionView {
        decode::region(mem, region)
    }

    fn granted(&self, mem: &dyn Peek, at: Address, size: Size) -> Size {
        decode::granted(mem, at, size)
    }

    fn overhead(&self, regions: u64, blocks: u64) -> Size {
        decode::overhead(regions, blocks)
    }
}
