//! Recommends a pool by replaying candidates.

use std::fmt;

use super::{Monitor, Profile, Score, score_all};
use crate::allocators::general::GeneralHeap;
use crate::allocators::{BuiltIn, DESIGNS, Spec};
use crate::engine::Inspected;
use crate::memory::Size;
use crate::session::OpLog;
use crate::words::{counted, grouped, percent};

/// A pool must take this share of the requests off the heap to be worth its code.
const LEAST_SERVED: f64 = 0.25;
/// It may cost this much more memory than the heap alone, as a ratio and a few pages.
const MOST_GROWTH: f64 = 1.25;
const SLACK: Size = Size(16 << 10);
/// A general heap touches more words than this per operation. A pool that does too has no point.
const MOST_WORK: f64 = 12.0;
const FEWEST_REQUESTS: u64 = 100;

/// What a candidate's merit loses by using as much memory as the heap, and by the most work.
/// Serving every request earns 1.
const MEMORY_WEIGHT: f64 = 0.5;
const WORK_WEIGHT: f64 = 0.25;

/// How many of the busiest sizes are tried as units.
const HOT_UNITS: usize = 2;
/// An allocator that has no unit is sized as if for this one.
const NOMINAL_UNIT: Size = Size(16);

#[derive(Clone, Debug)]
pub struct Advice {
    pub profile: Profile,
    /// The best first.
    pub candidates: Vec<Candidate>,
}

#[derive(Clone, Debug)]
pub struct Candidate {
    pub score: Score,
    pub objection: Option<Objection>,
    merit: f64,
}

/// Why a candidate is ruled out.
#[derive(Clone, Copy, Debug)]
pub enum Objection {
    Searches,
    Refuses { requests: u64 },
    ServesTooFew,
    Grows { times: f64 },
}

impl fmt::Display for Objection {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::Searches => f.write_str("too much searching"),
            Self::Refuses { requests } => write!(f, "refuses {}", counted(requests, "request")),
            Self::ServesTooFew => f.write_str("serves too few"),
            Self::Grows { times } => write!(f, "{times:.1} times the memory"),
        }
    }
}

pub fn advise(ops: &OpLog, unsized_as: Size, monitor: &Monitor) -> Advice {
    let profile = Profile::of(ops, unsized_as);
    let allowance = (MOST_WORK * f64::from(ops.len())) as u64;
    let mut candidates = Vec::new();
    let allocators: Vec<Inspected> = specs_to_try(&profile)
        .into_iter()
        .map(Inspected::from)
        .collect();
    for score in score_all(&allocators, ops, allowance, monitor) {
        candidates.push(Candidate {
            objection: objection(&score, &profile),
            merit: merit(&score, &profile),
            score,
        });
    }
    candidates.sort_by(|a, b| {
        let unopposed_first = a.objection.is_some().cmp(&b.objection.is_some());
        unopposed_first.then(b.merit.total_cmp(&a.merit))
    });
    Advice {
        profile,
        candidates,
    }
}

/// Pools with a unit are tried at several. The general heap is what they are measured against.
fn specs_to_try(profile: &Profile) -> Vec<Spec> {
    let mut units = profile.units_by_reach();
    for (class, _) in profile.hot_sizes().into_iter().take(HOT_UNITS) {
        units.push(class);
    }
    units.sort_unstable();
    units.dedup();

    let mut specs = Vec::new();
    for design in DESIGNS
        .iter()
        .filter(|design| **design != GeneralHeap::DESIGN)
    {
        let units = if design.has_unit() {
            &units[..]
        } else {
            &[NOMINAL_UNIT]
        };
        for &unit in units {
            if let Ok(spec) = Spec::suited(design, &profile.demand(unit)) {
                specs.push(spec);
            }
        }
    }
    specs
}

fn growth(score: &Score, profile: &Profile) -> f64 {
    let footprint = score.counters.peak_footprint;
    footprint.share_of(profile.system_footprint)
}

/// The share of requests served, less what that costs in memory and work.
fn merit(score: &Score, profile: &Profile) -> f64 {
    if !score.is_complete {
        return f64::MIN;
    }
    let memory_cost = growth(score, profile) * MEMORY_WEIGHT;
    let work_cost = score.mean_work() / MOST_WORK * WORK_WEIGHT;
    score.counters.served() - memory_cost - work_cost
}

fn objection(score: &Score, profile: &Profile) -> Option<Objection> {
    let counters = &score.counters;
    let times = growth(score, profile);
    if !score.is_complete || score.mean_work() > MOST_WORK {
        Some(Objection::Searches)
    } else if counters.refused > 0 {
        Some(Objection::Refuses {
            requests: counters.refused,
        })
    } else if counters.served() < LEAST_SERVED {
        Some(Objection::ServesTooFew)
    } else if times > MOST_GROWTH && counters.peak_footprint > profile.system_footprint + SLACK {
        Some(Objection::Grows { times })
    } else {
        None
    }
}

impl Advice {
    pub fn recommended(&self) -> Option<&Score> {
        let best = self.candidates.first()?;
        if best.objection.is_some() || self.profile.counters.requests() < FEWEST_REQUESTS {
            return None;
        }
        Some(&best.score)
    }

    /// The conclusion and its evidence.
    pub fn verdict(&self) -> String {
        let requests = self.profile.counters.requests();
        let system = self.profile.system_footprint;
        match self.recommended() {
            Some(best) => format!(
                "It takes {} of the {} requests off the heap, at {:.1} memory accesses per \
                 operation. The peak footprint is {}, against {system} on the heap alone.",
                percent(best.counters.served()),
                grouped(requests),
                best.mean_work(),
                best.counters.peak_footprint,
            ),
            None if requests < FEWEST_REQUESTS => format!(
                "No pool would help: the program makes only {}.",
                counted(requests, "request")
            ),
            None => format!(
                "No pool would help: none serves {} of the requests cheaply within {MOST_GROWTH} \
                 times the {system} that the heap alone needs.",
                percent(LEAST_SERVED)
            ),
        }
    }
}
