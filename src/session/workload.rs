//! Seeded workloads, for something to watch without a file.

use std::collections::VecDeque;
use std::ops::RangeInclusive;

use super::{Catalog, NameId, Op};
use crate::memory::Size;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pattern {
    /// The newest object goes first.
    Stack,
    /// The oldest goes first.
    Queue,
    Random,
    /// Many come, then nearly all go in random order.
    Burst,
}

impl Pattern {
    pub const ALL: [(&str, Self); 4] =
        [("stack", Self::Stack), ("queue", Self::Queue), ("random", Self::Random), ("burst", Self::Burst)];
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Workload {
    pub pattern: Pattern,
    pub ops: u32,
    pub seed: u64,
    /// The most objects that are live at once.
    pub live: usize,
    pub sizes: RangeInclusive<u64>,
}

impl Workload {
    /// Clean operations on fresh names. The same settings give the same ones on any machine.
    pub fn generate(&self, catalog: &mut Catalog) -> Vec<Op> {
        let mut random = fastrand::Rng::with_seed(self.seed);
        let mut live = VecDeque::<NameId>::new();
        let mut draining = false;
        let next = |_| {
            let (count, most) = (live.len() as u64, self.live as u64);
            draining = count >= most || draining && count > most / 8;
            let frees = match self.pattern {
                Pattern::Burst => draining,
                // The fuller it is the likelier a free, so that the count wanders below the limit.
                _ => random.u64(..most * most) < count * count,
            };
            let victim = match self.pattern {
                _ if !frees => None,
                Pattern::Stack => live.pop_back(),
                Pattern::Queue => live.pop_front(),
                Pattern::Random | Pattern::Burst => live.swap_remove_back(random.u64(..count) as usize),
            };
            victim.map_or_else(
                || {
                    let name = catalog.fresh();
                    live.push_back(name);
                    Op::alloc(name, Size(random.u64(self.sizes.clone())))
                },
                Op::free,
            )
        };
        (0..self.ops).map(next).collect()
    }
}
