//! Names for addresses, as people read them.

use super::{HEAP_MARGIN, HEAP_START, Region, Sandbox, slot_of};
use crate::memory::{Address, Size};

/// How an allocator's regions are spoken of.
#[derive(Clone, Copy, Debug)]
pub struct Naming {
    pub noun: &'static str,
    pub letter: char,
    /// Whether a pointer to a region's start means the region, and not its first object.
    pub has_header: bool,
}

impl Sandbox {
    /// The name of the region that `at` is in or near, such as `B2`.
    pub fn region_name(&self, at: Address) -> String {
        self.slot_holding(at).map_or_else(
            || self.place(at),
            |region| format!("{}{}", self.naming.letter, region.number),
        )
    }

    /// Has places named by unit, where every region's units start at `first` and are `stride` apart.
    pub fn name_units(&mut self, first: Size, stride: Size) {
        self.units = Some((first, stride));
    }

    /// The number of the unit that starts at `at`.
    pub fn unit_number(&self, at: Address) -> Option<u64> {
        let ((first, stride), region) = (self.units?, self.slot_holding(at)?.extent);
        let offset = (at - region.start)
            .0
            .checked_sub(first.0)
            .filter(|_| at + stride <= region.end())?;
        offset.is_multiple_of(stride.0).then(|| offset / stride.0)
    }

    /// `B2·5` for the start of a unit, and otherwise as [`Self::byte_place`] has it.
    pub fn place(&self, at: Address) -> String {
        self.unit_number(at).map_or_else(
            || self.byte_place(at),
            |number| format!("{}·{number}", self.region_name(at)),
        )
    }

    /// `B2` for a region's header, `B2+0x30` inside it, `heap+0x40`, `null`, or else plain hex.
    /// A released region keeps its name.
    pub fn byte_place(&self, at: Address) -> String {
        if at.is_null() {
            return "null".into();
        }
        if self.heap.extent.contains(at) && at >= HEAP_START + HEAP_MARGIN {
            return format!("heap+{:#x}", (at - HEAP_START - HEAP_MARGIN).0);
        }
        match self
            .slots
            .get(slot_of(at))
            .filter(|region| at <= region.extent.end())
        {
            Some(region) if at == region.extent.start && self.naming.has_header => {
                self.region_name(at)
            }
            Some(region) => format!(
                "{}+{:#x}",
                self.region_name(at),
                (at - region.extent.start).0
            ),
            None => at.to_string(),
        }
    }

    /// The region nearest below `at`, even if it has been released or does not reach that far.
    pub fn slot_holding(&self, at: Address) -> Option<&Region> {
        self.slots.get(slot_of(at)).map(|region| &**region)
    }

    /// The start of the slot that `at` falls in, which is the base of its region if it has one.
    pub fn base_of(at: Address) -> Address {
        Address(at.0 & !(Self::LARGEST_REGION.0 - 1))
    }

    /// The start of the held region with this name, such as `B2`.
    pub fn region_named(&self, name: &str) -> Option<Address> {
        let number: u64 = name.strip_prefix(self.naming.letter)?.parse().ok()?;
        let region = self
            .slots
            .iter()
            .find(|region| region.held && region.number == number)?;
        Some(region.extent.start)
    }
}
