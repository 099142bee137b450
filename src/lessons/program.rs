//! The random operations of practice questions. A seed's questions depend on every draw.

use crate::allocators::Spec;
use crate::memory::Size;
use crate::session::{Catalog, NameId, Op};

/// Nothing is freed until more than the fewest objects are live.
const FEWEST_LIVE: usize = 2;
const MOST_LIVE: usize = 13;
/// Requests run from a quarter of the unit to all of it. This stands in where there is no unit.
const LARGEST_WITHOUT_UNIT: Size = Size(60);

/// Drawn as a `u64`, whose draws are the same on every machine.
pub fn random_index(random: &mut fastrand::Rng, len: usize) -> usize {
    random.u64(..len as u64) as usize
}

pub struct RandomProgram {
    live: Vec<NameId>,
    largest: Size,
}

impl RandomProgram {
    pub fn new(spec: &Spec) -> Self {
        Self {
            live: Vec::new(),
            largest: spec.unit().unwrap_or(LARGEST_WITHOUT_UNIT),
        }
    }

    pub fn next_op(&mut self, catalog: &mut Catalog, random: &mut fastrand::Rng) -> Op {
        // The more objects are live, the likelier a free.
        let tolerated = random_index(random, 2 * MOST_LIVE - FEWEST_LIVE) + FEWEST_LIVE;
        if self.live.len() > tolerated || self.live.len() == MOST_LIVE {
            let victim = random_index(random, self.live.len());
            return Op::free(self.live.swap_remove(victim));
        }
        let name = catalog.fresh();
        self.live.push(name);
        let Size(largest) = self.largest;
        Op::alloc(name, Size(random.u64(largest.div_ceil(4)..=largest)))
    }
}
