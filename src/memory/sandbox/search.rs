//! Notices a search that would never end, in constant space, by Brent's cycle test.

use crate::memory::address::Address;

#[derive(Clone, Copy, Debug, Default)]
pub struct Search {
    /// The node to compare with. It moves on after 1, 2, 4... stops, so any loop meets it.
    landmark: Address,
    stops: u64,
}

impl Search {
    #[inline]
    pub fn comes_back_to(&mut self, node: Address) -> bool {
        if node == self.landmark {
            return true;
        }
        self.stops += 1;
        if self.stops.is_power_of_two() {
            self.landmark = node;
        }
        false
    }
}
