//! Names for addresses, as people read them.

use super::{AddressSpace, HEAP_MARGIN, HEAP_START};
use crate::memory::address::Address;

impl AddressSpace {
    /// The name of the region that `at` is in or near, such as `B2`.
    pub fn region_name(&self, at: Address) -> String {
        match self.region_near(at) {
            Some(region) => format!("{}{}", self.naming.letter, region.number),
            None => self.place(at),
        }
    }

    /// The number of the unit that starts at `at`.
    pub fn unit_number(&self, at: Address) -> Option<u64> {
        let (first, stride) = self.units?;
        let region = self.region_near(at)?.extent;
        let offset = (at - region.start).0.checked_sub(first.0)?;
        if at + stride > region.end() || !offset.is_multiple_of(stride.0) {
            return None;
        }
        Some(offset / stride.0)
    }

    /// `B2·5` for the start of a unit, and otherwise as [`Self::byte_place`] has it.
    pub fn place(&self, at: Address) -> String {
        match self.unit_number(at) {
            Some(number) => format!("{}·{number}", self.region_name(at)),
            None => self.byte_place(at),
        }
    }

    /// `B2` for a region's header, `B2+0x30` inside it, `heap+0x40`, `null`, or else plain hex.
    /// A released region keeps its name.
    pub fn byte_place(&self, at: Address) -> String {
        if at.is_null() {
            return "null".into();
        }
        let first_block = HEAP_START + HEAP_MARGIN;
        if self.heap.extent.contains(at) && at >= first_block {
            return format!("heap+{:#x}", (at - first_block).0);
        }
        let Some(region) = self
            .region_near(at)
            .filter(|region| at <= region.extent.end())
        else {
            return at.to_string();
        };
        if at == region.extent.start && self.naming.has_header {
            return self.region_name(at);
        }
        format!(
            "{}+{:#x}",
            self.region_name(at),
            (at - region.extent.start).0
        )
    }

    /// The start of the held region with this name, such as `B2`.
    pub fn region_named(&self, name: &str) -> Option<Address> {
        let number: u64 = name.strip_prefix(self.naming.letter)?.parse().ok()?;
        let region = self
            .regions()
            .into_iter()
            .find(|region| region.number == number)?;
        Some(region.extent.start)
    }
}
