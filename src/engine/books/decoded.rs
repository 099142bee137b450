//! An allocator's memory, together with the means to read it.

use super::allocation::Allocation;
use super::counters::{Counters, Usage};
use crate::allocators::layout::Decode;
use crate::memory::{Sandbox, Size, Tally};

/// All that the books ever see of an allocator.
#[derive(Clone, Copy)]
pub struct Decoded<'a> {
    pub mem: &'a Sandbox,
    pub decoder: &'a dyn Decode,
}

impl Decoded<'_> {
    /// The bytes that an allocation really has.
    #[inline]
    pub fn granted(self, record: &Allocation) -> Size {
        self.granted_in_pool(record).unwrap_or(record.size)
    }

    /// The same, or `None` for a fallback.
    #[inline]
    pub fn granted_in_pool(self, record: &Allocation) -> Option<Size> {
        if !record.is_pooled() {
            return None;
        }
        Some(self.decoder.granted(self.mem, record.address, record.size))
    }

    pub fn usage(self, counters: &Counters) -> Usage {
        usage_of(self.decoder, self.mem.tally(), counters)
    }
}

pub fn usage_of(decoder: &dyn Decode, tally: &Tally, counters: &Counters) -> Usage {
    let headers = decoder.overhead(tally.regions(), counters.pooled_objects);
    let rest = tally
        .reserved
        .saturating_sub(headers + counters.pooled_granted);
    let unexplained = if decoder.explains_waste() {
        Size::ZERO
    } else {
        rest
    };
    let rest = rest - unexplained;
    let free = decoder
        .room()
        .unwrap_or(rest.saturating_sub(decoder.abandoned()))
        .min(rest);
    Usage {
        reserved: tally.reserved,
        payload: counters.pooled_bytes,
        rounding: counters
            .pooled_granted
            .saturating_sub(counters.pooled_bytes),
        headers,
        dead: rest - free,
        free,
        unexplained,
    }
}
