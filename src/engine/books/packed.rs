//! An allocation in 40 bytes. A large trace has millions, and every checkpoint copies them.

use std::num::NonZeroU32;

use super::allocation::{Allocation, Ending, Moment};
use crate::memory::{Address, Size};
use crate::session::{NameId, SiteId};

/// The names in one shard of the ledger. With slotmap's own slot and a spare for `realloc`, a
/// shard's records fill a power of two.
pub const SHARD: usize = 254;

/// In the order of their numbers.
const ENDINGS: [Ending; 5] = [
    Ending::Free,
    Ending::Realloc,
    Ending::Leave,
    Ending::Reset,
    Ending::Unfreed,
];
const ENDING_MASK: u32 = 0b111;
const SITE_SHIFT: u32 = 3;

const INDEX_MASK: u32 = 0xFF;
const TEXT_BIT: u32 = 1 << 8;
const CONTEXT_SHIFT: u32 = 9;

#[derive(Clone, Copy, Debug)]
pub struct Packed {
    address: Address,
    size: Size,
    born: Moment,
    /// Position 0 while it is live.
    ended: Moment,
    site_and_ending: u32,
    /// The context, a bit for text, and the name's place in its shard.
    context_and_name: u32,
}

impl Packed {
    /// `new` has not ended.
    #[inline(always)]
    pub fn new(new: &Allocation) -> Self {
        let text = if new.is_text { TEXT_BIT } else { 0 };
        let place = (new.name.index() % SHARD) as u32;
        Self {
            address: new.address,
            size: new.size,
            born: new.born,
            ended: Moment::default(),
            site_and_ending: new.site.map_or(0, |site| site.0.get() << SITE_SHIFT),
            context_and_name: new.context << CONTEXT_SHIFT | text | place,
        }
    }

    #[inline(always)]
    pub fn unpack(&self, shard: u32) -> Allocation {
        let how = ENDINGS[(self.site_and_ending & ENDING_MASK) as usize];
        Allocation {
            address: self.address,
            size: self.size,
            name: NameId(shard * SHARD as u32 + self.index_in_shard() as u32),
            site: NonZeroU32::new(self.site_and_ending >> SITE_SHIFT).map(SiteId),
            context: self.context_and_name >> CONTEXT_SHIFT,
            born: self.born,
            ended: if self.ended.op > 0 {
                Some((self.ended, how))
            } else {
                None
            },
            is_text: self.context_and_name & TEXT_BIT != 0,
        }
    }

    #[inline(always)]
    pub fn is_live(&self) -> bool {
        self.ended.op == 0 && !self.address.is_null()
    }

    #[inline(always)]
    pub fn end(&mut self, at: Moment, how: Ending) {
        self.ended = at;
        self.site_and_ending |= how as u32;
    }

    /// Where its name stands among those of its shard.
    #[inline(always)]
    pub fn index_in_shard(&self) -> usize {
        (self.context_and_name & INDEX_MASK) as usize
    }
}
