//! What a workload cost the allocator, beside what it costs the built-in `general`.

use rustc_hash::FxHashMap;

use crate::allocators::general::GeneralHeap;
use crate::allocators::{BuiltIn, Spec};
use crate::engine::{Machine, Usage};
use crate::memory::{Address, Size};
use crate::session::{Entry, Op};

#[derive(Clone, Copy, Debug, Default)]
pub struct Figures {
    pub ops: u64,
    pub accesses: u64,
    pub peak_live: Size,
    pub peak_held: Size,
}

impl Figures {
    fn of(machine: &Machine, peak_held: Size) -> Self {
        let counters = machine.counters();
        Self {
            ops: counters.ops.into(),
            accesses: counters.total_work.accesses(),
            peak_live: counters.peak_live_bytes,
            peak_held,
        }
    }

    pub fn utilisation(&self) -> f64 {
        self.peak_live.share_of(self.peak_held).min(1.0)
    }

    pub fn mean_work(&self) -> f64 {
        self.accesses as f64 / self.ops.max(1) as f64
    }

    fn add(&mut self, round: Self) {
        self.ops += round.ops;
        self.accesses += round.accesses;
        self.peak_live = self.peak_live.max(round.peak_live);
        self.peak_held = self.peak_held.max(round.peak_held);
    }
}

/// Where the peak bytes held were, besides the live ones, when most were live.
#[derive(Clone, Copy, Debug)]
pub struct Waste {
    pub bookkeeping: Size,
    pub rounding: Size,
    pub holes: Size,
}

#[derive(Clone, Debug, Default)]
pub struct Score {
    pub name: String,
    pub refused: u64,
    /// Whether a round ended before its workload did.
    pub is_cut_short: bool,
    pub own: Figures,
    /// On the operations that were not refused.
    pub general: Figures,
    /// `None` where the allocator's blocks are not understood.
    at_peak: Option<Usage>,
}

impl Score {
    pub fn waste(&self) -> Option<Waste> {
        let usage = self.at_peak?;
        let accounted = usage.payload + usage.headers + usage.rounding;
        Some(Waste {
            bookkeeping: usage.headers,
            rounding: usage.rounding,
            holes: self.own.peak_held.saturating_sub(accounted),
        })
    }

    /// Takes in another round of the same workload.
    pub(super) fn add(&mut self, round: Self) {
        if round.own.peak_live > self.own.peak_live {
            self.at_peak = round.at_peak;
        }
        self.refused += round.refused;
        self.is_cut_short |= round.is_cut_short;
        self.own.add(round.own);
        self.general.add(round.general);
    }
}

/// Follows one round, and makes `general` do the same.
pub(super) struct Scorer {
    general: Machine,
    /// How far each of its regions has been used. It obtains them whole, which a small workload
    /// should not count against it.
    high_water: FxHashMap<Address, Size>,
    at_peak: Usage,
}

impl Scorer {
    pub fn new() -> Self {
        let spec = Spec::new(GeneralHeap::DESIGN, &[]).expect("its defaults are valid");
        Self {
            general: Machine::new(&spec),
            high_water: FxHashMap::default(),
            at_peak: Usage::default(),
        }
    }

    /// `own` has just applied `op`, whose name was live before or not.
    pub fn follow(&mut self, op: &Op, was_live: bool, own: &Machine) {
        if own.counters().live_bytes > self.at_peak.payload {
            self.at_peak = own.usage();
        }
        let is_granted = !own.placed().is_null();
        let same = match *op {
            Op::Realloc {
                name,
                size: Size::ZERO,
                ..
            } if was_live => Op::free(name),
            Op::Alloc { .. } | Op::Str { .. } | Op::Realloc { .. } if !is_granted => return,
            Op::Realloc { name, size, .. } if !was_live => Op::alloc(name, size),
            Op::Free { .. } if !was_live => return,
            Op::Read { .. } | Op::Write { .. } => return,
            _ => op.clone(),
        };
        self.general.apply(&Entry::from(same));
        let placed = self.general.placed();
        if let Some(region) = self.general.mem().region(placed)
            && let Some(object) = op.name().and_then(|name| self.general.named(name))
        {
            let used = placed + self.general.granted(&object) - region.extent.start;
            let high_water = self.high_water.entry(region.extent.start).or_default();
            *high_water = used.max(*high_water);
        }
    }

    pub fn finish(&self, name: &str, own: &Machine) -> Score {
        let general_held = Size(self.high_water.values().map(|used| used.0).sum());
        Score {
            name: name.into(),
            refused: own.counters().refused,
            is_cut_short: false,
            own: Figures::of(own, own.counters().peak_reserved),
            general: Figures::of(&self.general, general_held),
            at_peak: own.decoder().explains_waste().then_some(self.at_peak),
        }
    }
}
