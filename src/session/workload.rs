//! Seeded workloads, for something to watch without a file.

use std::collections::VecDeque;
use std::ops::RangeInclusive;

use super::{Catalog, LARGEST_SIZE, NameId, Op};
use crate::memory::Size;
use crate::words::{parse_size, quoted};

const MOST_GENERATED: u64 = 2_000_000;
const USUAL_OPS: u32 = 120;
const USUAL_LIVE: usize = 16;
/// A burst drains until one object in this many is left.
const BURST_SURVIVORS_ONE_IN: u64 = 8;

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
    pub const ALL: [(&str, Self); 4] = [
        ("stack", Self::Stack),
        ("queue", Self::Queue),
        ("random", Self::Random),
        ("burst", Self::Burst),
    ];

    fn named(name: &str) -> Option<Self> {
        let (_, pattern) = Self::ALL
            .into_iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(name))?;
        Some(pattern)
    }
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

#[derive(Debug, thiserror::Error)]
pub enum WorkloadError {
    #[error("{} is not a pattern; use stack, queue, random or burst", quoted(.0))]
    Pattern(String),
    #[error(
        "{} will not do; use a count up to {MOST_GENERATED}, seed=N, live=N or size=A..B",
        quoted(.0)
    )]
    Setting(String),
}

impl Workload {
    /// Reads `PATTERN [OPS] [seed=N] [live=N] [size=A..B]`. The arguments are the defaults.
    pub fn parse(text: &str, seed: u64, sizes: RangeInclusive<u64>) -> Result<Self, WorkloadError> {
        let mut words = text.split_whitespace();
        let name = words.next().unwrap_or("random");
        let pattern = Pattern::named(name).ok_or_else(|| WorkloadError::Pattern(name.into()))?;
        let mut workload = Self {
            pattern,
            ops: USUAL_OPS,
            seed,
            live: USUAL_LIVE,
            sizes,
        };
        for word in words {
            workload
                .set(word)
                .ok_or_else(|| WorkloadError::Setting(word.into()))?;
        }
        Ok(workload)
    }

    /// `None` if the word is no setting.
    fn set(&mut self, word: &str) -> Option<()> {
        let count = |text| parse_size(text).filter(|count| (1..=MOST_GENERATED).contains(count));
        match word.split_once('=').unwrap_or(("ops", word)) {
            ("ops", text) => self.ops = count(text)? as u32,
            ("live", text) => self.live = count(text)? as usize,
            ("seed", text) => self.seed = parse_size(text)?,
            ("size", text) => self.sizes = size_range(text)?,
            _ => return None,
        }
        Some(())
    }

    /// Clean operations on fresh names. The same settings give the same ones on any machine.
    pub fn generate(&self, catalog: &mut Catalog) -> Vec<Op> {
        let mut random = fastrand::Rng::with_seed(self.seed);
        let mut live = VecDeque::<NameId>::new();
        let mut is_draining = false;
        let most = self.live as u64;
        let mut ops = Vec::with_capacity(self.ops as usize);
        for _ in 0..self.ops {
            let count = live.len() as u64;
            is_draining = count >= most || (is_draining && count > most / BURST_SURVIVORS_ONE_IN);
            let frees = match self.pattern {
                Pattern::Burst => is_draining,
                // The fuller it is the likelier a free, so that the count wanders below the limit.
                _ => random.u64(..most * most) < count * count,
            };
            if frees && let Some(name) = self.take_victim(&mut live, &mut random) {
                ops.push(Op::free(name));
            } else {
                let name = catalog.fresh();
                live.push_back(name);
                ops.push(Op::alloc(name, Size(random.u64(self.sizes.clone()))));
            }
        }
        ops
    }

    fn take_victim(
        &self,
        live: &mut VecDeque<NameId>,
        random: &mut fastrand::Rng,
    ) -> Option<NameId> {
        match self.pattern {
            Pattern::Stack => live.pop_back(),
            Pattern::Queue => live.pop_front(),
            Pattern::Random | Pattern::Burst => {
                live.swap_remove_back(random.u64(..live.len() as u64) as usize)
            }
        }
    }
}

/// `A..B`, or one size.
fn size_range(text: &str) -> Option<RangeInclusive<u64>> {
    let (low, high) = text.split_once("..").unwrap_or((text, text));
    let sizes = parse_size(low)?..=parse_size(high)?;
    if sizes.is_empty() || *sizes.end() > LARGEST_SIZE.0 {
        return None;
    }
    Some(sizes)
}
