//! Cuts a region into the blocks that its size words describe.
//!
//! Each live object is an anchor: its size word is surely one. Between two anchors, blocks are
//! believed only as far as their words lead from one to the next.

use super::format::size_word;
use crate::allocators::layout::{Block, Occupancy};
use crate::engine::taped::marks::Marks;
use crate::memory::{Address, AddressSpace, Extent, Size};
use crate::tape::BlockFormat;

/// How many words at each end of a gap are tried as the start of a run of blocks.
const MOST_STARTS: usize = 80;
/// A run that ends this near the end of its region has reached it.
const END_SLACK: Size = Size(32);

pub struct BlockFinder<'a> {
    pub format: BlockFormat,
    pub mem: &'a AddressSpace,
    pub marks: &'a Marks,
    pub region: Extent,
}

impl BlockFinder<'_> {
    pub fn blocks(&self) -> Vec<Block> {
        let objects: Vec<_> = self.marks.live_within(self.region).collect();
        let mut blocks = Vec::new();
        let mut at = self.region.start;
        for (index, &(start, object)) in objects.iter().enumerate() {
            let anchor = size_word(self.format, start).start - self.lead();
            blocks.extend(self.run_between(at, anchor));
            let limit = objects
                .get(index + 1)
                .map_or(self.region.end(), |(next, _)| *next);
            let own = self
                .block_at(anchor, limit)
                .filter(|own| own.extent.end() >= start + object.size);
            match own {
                Some(own) if anchor >= at => {
                    at = own.extent.end();
                    blocks.push(own);
                }
                _ => at = at.max(start + object.size),
            }
        }
        blocks.extend(self.run_between(at, self.region.end()));
        blocks
    }

    fn lead(&self) -> Size {
        Size(self.format.lead.into())
    }

    fn word_of(&self, block: Address) -> Option<u64> {
        self.mem
            .peek_bits(self.marks.word_at(block + self.lead(), self.format.width)?)
    }

    /// The block that starts at `at`, if a size word says so, and that it ends by `limit`.
    pub fn block_at(&self, at: Address, limit: Address) -> Option<Block> {
        let word = self.word_of(at)?;
        let stride = self.format.stride(word);
        let least = self.lead() + Size(self.format.width.into());
        if at < self.region.start || stride < least || stride > at.up_to(limit).len {
            return None;
        }
        let occupancy = match self.format.used {
            Some(flag) if word & flag.mask == flag.when_used => Occupancy::Used,
            Some(_) => Occupancy::Free,
            None if self.marks.live_within(at.extent(stride)).next().is_some() => Occupancy::Used,
            None => Occupancy::Free,
        };
        Some(Block {
            extent: at.extent(stride),
            occupancy,
        })
    }

    fn run_from(&self, mut at: Address, limit: Address) -> Vec<Block> {
        let mut run = Vec::new();
        while let Some(block) = self.block_at(at, limit) {
            at = block.extent.end();
            run.push(block);
        }
        run
    }

    /// The first run that reaches `limit`; or else as much as follows on from `from`.
    fn run_between(&self, from: Address, limit: Address) -> Vec<Block> {
        let mut starts: Vec<Address> = self
            .marks
            .words
            .within(from.up_to(limit))
            .map(|(word, _)| word)
            .collect();
        // A long table may come before the first block.
        if starts.len() > 2 * MOST_STARTS {
            starts.drain(MOST_STARTS..starts.len() - MOST_STARTS);
        }
        for word in starts {
            let run = self.run_from((word - self.lead()).max(from), limit);
            if run
                .last()
                .is_some_and(|last| self.reaches(last.extent.end(), limit))
            {
                return run;
            }
        }
        self.run_from(from, limit)
    }

    fn reaches(&self, end: Address, limit: Address) -> bool {
        if limit != self.region.end() {
            return end == limit;
        }
        let is_epilogue = self
            .word_of(end)
            .is_some_and(|word| self.format.rounding.length(word) == Size::ZERO);
        is_epilogue || limit - end <= END_SLACK
    }
}
