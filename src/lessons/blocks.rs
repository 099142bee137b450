//! What an operation did to the blocks of a heap, read from the states before and after it.

use crate::allocators::layout::{Block, Occupancy, Tree};
use crate::engine::{Frame, Machine};
use crate::memory::{Address, Size};
use crate::session::Op;

fn block_at(machine: &Machine, at: Address) -> Option<Block> {
    let region = machine.mem().region(at)?.extent;
    machine.decoder().region(machine.mem(), region).block_at(at)
}

/// The sizes of all the free blocks.
pub(super) fn holes(machine: &Machine) -> Vec<Size> {
    let mut sizes = Vec::new();
    for region in machine.mem().regions() {
        for block in machine
            .decoder()
            .region(machine.mem(), region.extent)
            .blocks
        {
            if block.occupancy == Occupancy::Free {
                sizes.push(block.extent.len);
            }
        }
    }
    sizes
}

/// The block of the object that has just been placed.
pub(super) fn placed(frame: &Frame) -> Option<Block> {
    block_at(&frame.machine, frame.machine.placed())
}

/// What is left of the free block that the new object was cut from.
pub(super) fn remainder(frame: &Frame) -> Option<Size> {
    let whole = block_at(&frame.before, frame.machine.placed())?;
    Some(whole.extent.len.saturating_sub(placed(frame)?.extent.len))
}

/// The block of the object that has just been freed, and the free block that it is now part of.
pub(super) fn freed(frame: &Frame) -> Option<[Block; 2]> {
    let Op::Free { name, .. } = frame.entry.as_ref()?.op else {
        return None;
    };
    let at = frame.before.named(name)?.address;
    Some([block_at(&frame.before, at)?, block_at(&frame.machine, at)?])
}

pub(super) fn buddy_tree(machine: &Machine) -> Option<Tree> {
    machine.decoder().outline(machine.mem(), 0).tree
}

/// The offset of the freed block's buddy, in a heap that is a tree.
pub(super) fn buddy(frame: &Frame) -> Option<Size> {
    let mem = frame.before.mem();
    let tree = buddy_tree(&frame.before)?;
    let [own, _] = freed(frame)?.map(|block| block.extent);
    let offset = own.start - mem.base_of(own.start);
    (own.len < tree.root).then_some(Size(offset.0 ^ own.len.0))
}
