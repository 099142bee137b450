//! One workload on one allocator, in the figures that compare it with others.

use super::parallel::in_parallel;
use super::{Monitor, Profile};
use crate::allocators::{DESIGNS, HEAPS, Spec};
use crate::engine::{Births, Counters, Inspected, Keeping, NotPlain, Stop, reckoner};
use crate::memory::Size;
use crate::session::OpLog;
use crate::words::{counted, grouped, percent};

/// How many operations a replay runs between looks at its monitor and its limits.
const STRIDE: u32 = 1024;

#[derive(Clone, Debug)]
pub struct Score {
    pub allocator: Inspected,
    pub counters: Counters,
    pub regions_obtained: u64,
    /// False if the replay was cancelled or went over its allowance.
    pub is_complete: bool,
    /// Where and why the user's own allocator ended early, so that its figures cover less.
    pub stop: Option<Stop>,
}

/// Every allocator: the one in use as it is, and the others with options that suit the operations.
pub fn lineup(in_use: Option<&Spec>, unit: Size, profile: &Profile) -> Vec<Spec> {
    let demand = profile.demand(unit);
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

/// The same, after the user's own allocator if that is the one in use.
pub fn lineup_beside(in_use: Option<&Inspected>, unit: Size, profile: &Profile) -> Vec<Inspected> {
    let own = in_use.filter(|allocator| allocator.own_code().is_some());
    let built_in = lineup(in_use.and_then(Inspected::spec), unit, profile);
    own.cloned()
        .into_iter()
        .chain(built_in.into_iter().map(Inspected::from))
        .collect()
}

/// A replay is given up once it has passed one of these.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub accesses: u64,
    pub footprint: Size,
    pub refusals: u64,
}

impl Limits {
    pub const NONE: Self = Self {
        accesses: u64::MAX,
        footprint: Size(u64::MAX),
        refusals: u64::MAX,
    };

    fn are_passed_by(self, counters: &Counters) -> bool {
        counters.total_work.accesses() > self.accesses
            || counters.peak_footprint > self.footprint
            || counters.refused > self.refusals
    }
}

pub fn score_all(
    allocators: &[Inspected],
    ops: &OpLog,
    limits: Limits,
    monitor: &Monitor,
) -> Vec<Score> {
    monitor.expect(allocators.len() as u64 * u64::from(ops.len()));
    // The slowest start first, or one core would finish them alone.
    let is_quick = |allocator: &Inspected| {
        allocator
            .spec()
            .is_some_and(|spec| !HEAPS.contains(&spec.design()))
    };
    in_parallel(allocators, is_quick, |allocator| {
        score(allocator, ops, limits, monitor)
    })
}

fn score(allocator: &Inspected, ops: &OpLog, limits: Limits, monitor: &Monitor) -> Score {
    match reckon(allocator, ops, limits, monitor) {
        Ok(score) => score,
        Err(NotPlain) => simulate(allocator, ops, limits, monitor),
    }
}

fn reckon(
    allocator: &Inspected,
    ops: &OpLog,
    limits: Limits,
    monitor: &Monitor,
) -> Result<Score, NotPlain> {
    let mut quick = reckoner(allocator.spec().ok_or(NotPlain)?, Births::Forgotten);
    let mut reported = 0;
    for chunk in ops.chunks() {
        // The replay that follows a failure counts these operations again.
        quick
            .take(chunk)
            .inspect_err(|_| monitor.expect(reported))?;
        reported += chunk.len() as u64;
        if !monitor.advance(chunk.len() as u64) || limits.are_passed_by(quick.counters()) {
            break;
        }
    }
    monitor.advance(u64::from(ops.len()) - reported);
    Ok(Score {
        allocator: allocator.clone(),
        stop: None,
        counters: *quick.counters(),
        regions_obtained: quick.tally().obtained,
        is_complete: quick.counters().ops == ops.len(),
    })
}

fn simulate(allocator: &Inspected, ops: &OpLog, limits: Limits, monitor: &Monitor) -> Score {
    let mut machine = allocator.start(Keeping::Recent).machine;
    let mut reported = 0;
    for entry in ops.iter() {
        machine.apply(&entry);
        if machine.stopped().is_some() {
            break;
        }
        if machine.position().is_multiple_of(STRIDE) {
            reported += STRIDE;
            let is_wanted = monitor.advance(STRIDE.into());
            if !is_wanted || limits.are_passed_by(machine.counters()) {
                break;
            }
        }
    }
    // What a replay leaves out is done with too.
    monitor.advance((ops.len() - reported).into());
    Score {
        allocator: allocator.clone(),
        stop: machine.stopped().cloned(),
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

    /// Why the figures of the user's own allocator should not be taken as they stand, if so.
    pub fn caveat(&self) -> Option<String> {
        let name = self.allocator.name();
        if let Some(Stop { at, why }) = &self.stop {
            return Some(format!(
                "{name} ends at operation {}, so its figures cover no more: {why}",
                grouped(at.op)
            ));
        }
        let has_faults = self.allocator.own_code().is_some() && self.counters.faults > 0;
        has_faults.then(|| format!("{name} has {}", counted(self.counters.faults, "fault")))
    }

    /// One text for each of the columns.
    pub fn cells(&self) -> Vec<String> {
        vec![
            self.allocator.name(),
            percent(self.counters.served()),
            self.counters.peak_footprint.to_string(),
            percent(self.utilisation()),
            grouped(self.regions_obtained),
            format!("{:.1}", self.mean_work()),
            grouped(self.counters.worst_accesses),
        ]
    }
}
