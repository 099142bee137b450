//! How large the regions of a tagged heap are.

use super::block::ALIGN;
use crate::allocators::demand::Demand;
use crate::allocators::option_def::OptionDef;
use crate::memory::Size;

const USUAL_REGION: u64 = 65536;
/// Tags take room, so a region that fits the screen is larger than other designs'.
const SMALL_REGION: u64 = 512;

pub const REGION: OptionDef = OptionDef::range("region", USUAL_REGION, 64..=1 << 32);

pub fn region_size_for(option: Size) -> Size {
    option.align_up(ALIGN)
}

pub fn region_to_suit(demand: &Demand) -> Size {
    Size(demand.region_size(USUAL_REGION).max(SMALL_REGION))
}
