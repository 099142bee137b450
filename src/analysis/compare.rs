//! One workload on one allocator, in the figures that compare it with others.

use super::parallel::in_parallel;
use super::{Monitor, Profile};
use crate::allocators::{DESIGNS, Spec};
use crate::engine::{Counters, Machine};
use crate::memory::Size;
use crate::session::OpLog;
use crate::words::{grouped, percent};

/// How many operations a replay runs between looks at its monitor and its allowance.
const STRIDE: u32 = 1024;

#[derive(Clone, Debug)]
pub struct Score {
    pub spec: Spec,
    pub counters: Counters,
    pub regions_obtained: u64,
    /// False if the replay was cancelled or went over its allowance.
    pub is_complete: bool,
}

/// Every allocator: the one in use as it is, and the others with options that suit the operations.
pub fn lineup(in_use: Option<&Spec>, unit: Size, ops: &OpLog) -> Vec<Spec> {
    let demand = Profile::of(ops, unit).demand(unit);
    let mut specs = Vec::new();
    for design in DESIGNS {
        if let Some(spec) = in_use
            && spec.design() == *design
        {
            specs.push(spec.clone());
        } else if let Ok(spec) = Spec::suited(design, &demand) {
            specs.push(spec);
        }
    }
    specs
}

pub fn score_all(specs: &[Spec], ops: &OpLog, allowance: u64, monitor: &Monitor) -> Vec<Score> {
    monitor.expect(specs.len() as u64 * u64::from(ops.len()));
    in_parallel(specs, |spec| score(spec, ops, allowance, monitor))
}

/// Replays `ops`, and gives up once the allocator has made more than `allowance` accesses.
fn score(spec: &Spec, ops: &OpLog, allowance: u64, monitor: &Monitor) -> Score {
    let mut machine = Machine::new(spec);
    let mut reported = 0;
    for entry in ops.iter() {
        machine.apply(&entry);
        if machine.position().is_multiple_of(STRIDE) {
            reported += STRIDE;
            let is_wanted = monitor.advance(STRIDE.into());
            if !is_wanted || machine.counters().total_work.accesses() > allowance {
                break;
            }
        }
    }
    // What a replay leaves out is done with too.
    monitor.advance((ops.len() - reported).into());
    Score {
        spec: spec.clone(),
        counters: *machine.counters(),
        regions_obtained: machine.mem().tally().obtained,
        is_complete: machine.position() == ops.len(),
    }
}

impl Score {
    pub const COLUMNS: [&str; 7] = [
        "allocator",
        "served",
        "footprint",
        "utilised",
        "regions",
        "mean work",
        "worst",
    ];
    pub const LEGEND: [&str; 4] = [
        "served: requests that the pool placed itself",
        "footprint: the peak of reserved bytes plus fallbacks, each costed as in glibc",
        "utilised: peak live bytes over that footprint; regions: obtained in all",
        "work: words that the allocator read and wrote in one operation; a fallback's is not \
         counted",
    ];

    pub fn utilisation(&self) -> f64 {
        self.counters
            .peak_live_bytes
            .share_of(self.counters.peak_footprint)
    }

    pub fn mean_work(&self) -> f64 {
        self.counters.per_op(self.counters.total_work.accesses())
    }

    /// One text for each of the columns.
    pub fn cells(&self) -> Vec<String> {
        vec![
            self.spec.design().name.into(),
            percent(self.counters.served()),
            self.counters.peak_footprint.to_string(),
            percent(self.utilisation()),
            grouped(self.regions_obtained),
            format!("{:.1}", self.mean_work()),
            grouped(self.counters.worst_accesses),
        ]
    }
}
