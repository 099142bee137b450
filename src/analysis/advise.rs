//! Recommends a pool by replaying candidates.

use std::cmp::Ordering;
use std::fmt;

use super::{Limits, Monitor, Profile, Score, score_all};
use crate::allocators::{DESIGNS, HEAPS, Spec};
use crate::engine::Inspected;
use crate::memory::Size;
use crate::session::OpLog;
use crate::words::{counted, percent};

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

/// In a trace of more operations than this, only the likeliest get past a preview of its start.
const LONG_TRACE: u32 = 1_000_000;
const PREVIEW: u32 = 200_000;
const FINALISTS: usize = 4;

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
    Refuses {
        requests: u64,
    },
    ServesTooFew,
    Grows {
        times: f64,
        or_more: bool,
    },
    /// Others promised more, and one of them stood.
    LessLikely,
}

impl fmt::Display for Objection {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::Searches => f.write_str("too much searching"),
            Self::Refuses { requests } => write!(f, "refuses {}", counted(requests, "request")),
            Self::ServesTooFew => f.write_str("serves too few"),
            Self::Grows {
                times,
                or_more: false,
            } => write!(f, "{times:.1} times the memory"),
            Self::Grows { times, .. } => write!(f, "{times:.1} times the memory or more"),
            Self::LessLikely => f.write_str("others promised more"),
        }
    }
}

pub fn advise(ops: &OpLog, profile: Profile, monitor: &Monitor) -> Advice {
    let allocators: Vec<Inspected> = specs_to_try(&profile)
        .into_iter()
        .map(Inspected::from)
        .collect();
    let mut candidates = if ops.len() > LONG_TRACE {
        replay_the_likeliest(&allocators, ops, &profile, monitor)
    } else {
        let scores = score_all(&allocators, ops, work_limit(ops), monitor);
        scores
            .into_iter()
            .map(|score| judge(score, &profile))
            .collect()
    };
    candidates.sort_by(better_first);
    Advice {
        profile,
        candidates,
    }
}

fn better_first(a: &Candidate, b: &Candidate) -> Ordering {
    let unopposed_first = a.objection.is_some().cmp(&b.objection.is_some());
    unopposed_first.then(b.merit.total_cmp(&a.merit))
}

fn work_limit(ops: &OpLog) -> Limits {
    Limits {
        accesses: (MOST_WORK * f64::from(ops.len())) as u64,
        ..Limits::NONE
    }
}

fn footprint_limit(profile: &Profile) -> Size {
    let by_ratio = Size((profile.system_footprint.0 as f64 * MOST_GROWTH) as u64);
    by_ratio.max(profile.system_footprint + SLACK)
}

/// Replays all on the start of a long trace, and then the whole on a few at a time, the likeliest
/// first, until one of them stands. So whatever is recommended has been replayed whole.
fn replay_the_likeliest(
    allocators: &[Inspected],
    ops: &OpLog,
    profile: &Profile,
    monitor: &Monitor,
) -> Vec<Candidate> {
    let mut start = ops.clone();
    start.truncate(PREVIEW);
    let previews = score_all(allocators, &start, work_limit(&start), monitor);
    let mut waiting: Vec<Candidate> = previews
        .into_iter()
        .map(|score| foresee(score, profile))
        .collect();
    waiting.sort_by(better_first);
    let limits = Limits {
        footprint: footprint_limit(profile),
        refusals: 0,
        ..work_limit(ops)
    };
    let mut judged: Vec<Candidate> = Vec::new();
    while judged.iter().all(|candidate| candidate.objection.is_some()) {
        let hopeful = waiting
            .iter()
            .take(FINALISTS)
            .take_while(|it| it.objection.is_none())
            .count();
        if hopeful == 0 {
            break;
        }
        let next: Vec<Inspected> = waiting
            .drain(..hopeful)
            .map(|it| it.score.allocator)
            .collect();
        let scores = score_all(&next, ops, limits, monitor);
        judged.extend(scores.into_iter().map(|score| judge(score, profile)));
    }
    for mut candidate in waiting {
        candidate.objection.get_or_insert(Objection::LessLikely);
        candidate.merit = f64::MIN;
        judged.push(candidate);
    }
    judged
}

/// Judges a candidate by the start of a trace, and by the sizes in all of it.
fn foresee(mut score: Score, profile: &Profile) -> Candidate {
    score.is_complete = false;
    let (served, mut footprint) = match score.allocator.unit() {
        Some(unit) => (profile.share_within(unit), profile.likely_footprint(unit)),
        None => (score.counters.served(), profile.system_footprint),
    };
    footprint = footprint.max(score.counters.peak_footprint);
    let objection = match objection(&score, profile) {
        // Only these are certain so soon.
        objection @ Some(Objection::Refuses { .. } | Objection::Grows { .. }) => objection,
        _ if served < LEAST_SERVED => Some(Objection::ServesTooFew),
        _ => None,
    };
    Candidate {
        merit: merit(served, footprint, score.mean_work(), profile),
        objection,
        score,
    }
}

fn judge(score: Score, profile: &Profile) -> Candidate {
    let counters = &score.counters;
    let merit = merit(
        counters.served(),
        counters.peak_footprint,
        score.mean_work(),
        profile,
    );
    Candidate {
        objection: objection(&score, profile),
        merit: if score.is_complete { merit } else { f64::MIN },
        score,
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
    for design in DESIGNS.iter().filter(|design| !HEAPS.contains(design)) {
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

/// The share of requests served, less what that costs in memory and work.
fn merit(served: f64, footprint: Size, work: f64, profile: &Profile) -> f64 {
    let memory_cost = footprint.share_of(profile.system_footprint) * MEMORY_WEIGHT;
    served - memory_cost - work / MOST_WORK * WORK_WEIGHT
}

fn objection(score: &Score, profile: &Profile) -> Option<Objection> {
    let counters = &score.counters;
    let grows = (counters.peak_footprint > footprint_limit(profile)).then(|| Objection::Grows {
        times: counters.peak_footprint.share_of(profile.system_footprint),
        or_more: !score.is_complete,
    });
    if score.mean_work() > MOST_WORK {
        Some(Objection::Searches)
    } else if counters.refused > 0 {
        Some(Objection::Refuses {
            requests: counters.refused,
        })
    } else if !score.is_complete {
        grows.or(Some(Objection::Searches))
    } else if counters.served() < LEAST_SERVED {
        Some(Objection::ServesTooFew)
    } else {
        grows
    }
}

impl Advice {
    /// The best that nothing rules out. They are worth timing.
    pub fn finalists(&self) -> Vec<&Score> {
        if self.profile.counters.requests() < FEWEST_REQUESTS {
            return Vec::new();
        }
        let unopposed = self.candidates.iter().filter(|it| it.objection.is_none());
        unopposed.take(FINALISTS).map(|it| &it.score).collect()
    }

    /// Why there is no finalist.
    pub fn why_none(&self) -> String {
        let requests = self.profile.counters.requests();
        if requests < FEWEST_REQUESTS {
            return format!("the program makes only {}", counted(requests, "request"));
        }
        format!(
            "none serves {} of the requests cheaply within {MOST_GROWTH} times the {} that the \
             heap alone needs",
            percent(LEAST_SERVED),
            self.profile.system_footprint
        )
    }
}
