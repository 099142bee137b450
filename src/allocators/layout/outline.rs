//! The structure of a pool across its regions.

use rustc_hash::FxHashSet;

use super::breaks::Break;
use super::chain::{Chain, ChainEnd};
use super::field::Field;
use crate::memory::{Address, Extent, Sandbox, Size};
use crate::words::percent;

const LARGEST_FREE: &str = "largest free block";

/// A queue of unit numbers, kept in cells that wrap around.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Queue {
    pub first_cell: Address,
    pub stride: Size,
    pub cells: u64,
    pub head: u64,
    pub len: u64,
}

impl Queue {
    pub fn cell(&self, index: u64) -> Address {
        self.first_cell + self.stride * index
    }

    /// How far behind the head a cell stands, if it is in the queue.
    pub fn rank(&self, index: u64) -> Option<u64> {
        let rank = (index + self.cells - self.head) % self.cells;
        if rank < self.len { Some(rank) } else { None }
    }
}

/// The blocks of each region are halves, and halves of halves, of its first `root` bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tree {
    pub root: Size,
    /// The size that is not halved again.
    pub leaf: Size,
}

impl Tree {
    /// A table follows the blocks, with a byte for each leaf. If `offset` is in it: that leaf's.
    pub fn leaf_for_entry(self, offset: Size) -> Option<Size> {
        let entry = offset.0.checked_sub(self.root.0)?;
        Some(self.leaf * entry).filter(|&leaf| leaf < self.root)
    }
}

/// Regions that belong together, such as the buffers of one context.
#[derive(Clone, Debug, Default)]
pub struct Group {
    pub title: String,
    /// The object that has the fields, as `Decode::fields_owner` numbers it.
    pub owner: u32,
    pub fields: Vec<Field>,
    pub regions: Vec<Extent>,
    pub chains: Vec<Chain>,
}

#[derive(Clone, Debug, Default)]
pub struct Outline {
    /// The list that links the regions through their headers.
    pub list: Option<Chain>,
    /// Each held region is in one group, in the order to draw. Most allocators have one, untitled.
    pub groups: Vec<Group>,
    pub queue: Option<Queue>,
    pub tree: Option<Tree>,
    /// Figures about the whole pool, as a name and a value.
    pub figures: Vec<(&'static str, String)>,
    pub breaks: Vec<Break>,
}

impl Outline {
    /// The regions in the order obtained, with the free chains that run across them.
    pub fn flat(mem: &Sandbox, chains: Vec<Chain>) -> Self {
        let regions = mem.regions().iter().map(|region| region.extent).collect();
        Self {
            groups: vec![Group {
                regions,
                chains,
                ..Group::default()
            }],
            ..Self::default()
        }
    }

    /// The same, for blocks of any size, with figures on how the free ones are scattered.
    pub fn of_heap(mem: &Sandbox, chains: Vec<Chain>) -> Self {
        let (free, largest) = free_and_largest(&chains);
        // External fragmentation: the share of the free bytes that one request could not get.
        let mut fragmentation = percent((free - largest).share_of(free));
        if chains.iter().any(|chain| chain.end == ChainEnd::Unread) {
            let read: usize = chains.iter().map(|chain| chain.nodes.len()).sum();
            fragmentation += &format!(" of the first {read}");
        }
        Self {
            figures: vec![
                ("fragmentation", fragmentation),
                (LARGEST_FREE, largest.to_string()),
            ],
            ..Self::flat(mem, chains)
        }
    }

    /// In the middle of an operation, a block may be free and on no list.
    pub fn count_only_listed(&mut self) {
        for (name, _) in &mut self.figures {
            if *name == LARGEST_FREE {
                *name = "largest listed";
            }
        }
    }

    /// The regions in the order of `list`, and then those that are not on it.
    pub fn listed(mem: &Sandbox, list: Chain) -> Self {
        let listed: FxHashSet<Address> = list.nodes.iter().map(|node| node.start).collect();
        let mut outline = Self::flat(mem, Vec::new());
        let regions = &mut outline.groups[0].regions;
        regions.retain(|region| !listed.contains(&region.start));
        regions.splice(..0, list.nodes.iter().copied());
        Self {
            list: Some(list),
            ..outline
        }
    }

    /// Like `listed`, for a list that must hold every region.
    pub fn all_listed(mem: &Sandbox, list: Chain) -> Self {
        let ends_well = list.end == ChainEnd::Null;
        let reached = list.nodes.len();
        let name = list.name.clone();
        let last = list.nodes.last().map(|node| node.start);
        let mut outline = Self::listed(mem, list);
        if ends_well && let Some(lost) = outline.groups[0].regions.get(reached) {
            let why = format!("the {name} ends without reaching {}", mem.place(lost.start));
            outline.breaks.push(Break {
                at: last.unwrap_or(lost.start),
                why,
            });
        }
        outline
    }

    pub fn regions(&self) -> impl Iterator<Item = Extent> {
        self.groups
            .iter()
            .flat_map(|group| group.regions.iter().copied())
    }

    pub fn chains(&self) -> impl Iterator<Item = &Chain> {
        self.groups.iter().flat_map(|group| &group.chains)
    }
}

/// The bytes of all the blocks on some chains, and of the largest one.
fn free_and_largest(chains: &[Chain]) -> (Size, Size) {
    let (mut free, mut largest) = (Size::ZERO, Size::ZERO);
    for size in chains.iter().flat_map(Chain::block_sizes) {
        free += size;
        largest = largest.max(size);
    }
    (free, largest)
}
