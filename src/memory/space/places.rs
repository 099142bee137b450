//! Names for addresses, as people read them.

use super::region::{Region, RegionName};
use super::{AddressSpace, HEAP_MARGIN, HEAP_START};
use crate::memory::address::{Address, Size};

const HOME: &str = "heap";
/// A stray address this near the end of a pinned region is still named after it.
const OVERRUN: Size = Size(64);
/// The heap has nothing after it, so there it may be further off.
const HOME_OVERRUN: Size = Size(64 << 10);

impl AddressSpace {
    /// The name of the region that `at` is in or near, such as `B2`.
    pub fn region_name(&self, at: Address) -> String {
        match self.region_near(at) {
            Some(region) => self.name_of(region),
            None => self.place(at),
        }
    }

    fn name_of(&self, region: &Region) -> String {
        match &region.name {
            RegionName::Number => format!("{}{}", self.naming.letter, region.number),
            RegionName::Home => HOME.into(),
            RegionName::Variable(name) => name.to_string(),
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
        let Some(region) = self.namesake(at) else {
            return at.to_string();
        };
        let offset = (at - region.extent.start).0;
        match region.name {
            RegionName::Home => format!("{offset:#x}"),
            RegionName::Variable(_) if offset == 0 => self.name_of(region),
            _ if offset == 0 && self.naming.has_header => self.name_of(region),
            _ => format!("{}+{offset:#x}", self.name_of(region)),
        }
    }

    /// The region or variable that an address is named after.
    fn namesake(&self, at: Address) -> Option<&Region> {
        if let Some(global) = self.globals.holding(at) {
            return Some(global);
        }
        if let Some(region) = self.region_near(at)
            && at <= region.extent.end()
        {
            return Some(region);
        }
        let below = self.pinned.below(at)?;
        let reach = if below.name == RegionName::Home {
            HOME_OVERRUN
        } else {
            OVERRUN
        };
        if at < below.extent.end() + reach {
            Some(below)
        } else {
            None
        }
    }

    /// The start of the held region with this name, such as `B2`.
    pub fn region_named(&self, name: &str) -> Option<Address> {
        let region = self
            .regions()
            .into_iter()
            .find(|region| self.name_of(region) == name)?;
        Some(region.extent.start)
    }
}
