//! Recommends a pool by replaying candidates.

use super::{Monitor, Profile, Score, score_all};
use crate::allocators::{DESIGNS, Spec};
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

#[derive(Clone, Debug)]
pub struct Advice {
    pub profile: Profile,
    /// The best first, each with the reason that it is ruled out, if it is.
    pub candidates: Vec<(Score, Option<String>)>,
}

pub fn advise(ops: &OpLog, unsized_as: Size, monitor: &Monitor) -> Advice {
    let profile = Profile::of(ops, unsized_as);
    let scores = score_all(
        &candidates(&profile),
        ops,
        (MOST_WORK * f64::from(ops.len())) as u64,
        monitor,
    );
    let mut candidates: Vec<_> = scores
        .into_iter()
        .map(|score| (objection(&score, &profile), score))
        .map(|(why, score)| (score, why))
        .collect();
    candidates.sort_by(|(a, a_why), (b, b_why)| {
        a_why
            .is_some()
            .cmp(&b_why.is_some())
            .then(merit(b, &profile).total_cmp(&merit(a, &profile)))
    });
    Advice {
        profile,
        candidates,
    }
}

/// Pools with a unit are tried at several. The general heap is what they are measured against.
fn candidates(profile: &Profile) -> Vec<Spec> {
    let mut units: Vec<Size> = profile
        .hot_sizes()
        .iter()
        .take(2)
        .map(|(class, _)| *class)
        .chain(profile.units_by_reach())
        .collect();
    units.sort_unstable();
    units.dedup();
    let designs = DESIGNS.iter().filter(|design| design.name != "general");
    let specs = designs.flat_map(|design| {
        let units = if design.has_unit() {
            &units[..]
        } else {
            &[Size(16)]
        };
        units
            .iter()
            .filter_map(|&unit| Spec::suited(design, &profile.demand(unit)).ok())
    });
    specs.collect()
}

fn growth(score: &Score, profile: &Profile) -> f64 {
    score
        .counters
        .peak_footprint
        .share_of(profile.system_footprint)
}

/// The share of requests served, less what that costs in memory and work.
fn merit(score: &Score, profile: &Profile) -> f64 {
    if !score.is_complete {
        return f64::MIN;
    }
    score.counters.served() - growth(score, profile) / 2.0 - score.mean_work() / MOST_WORK / 4.0
}

fn objection(score: &Score, profile: &Profile) -> Option<String> {
    let counters = &score.counters;
    Some(if !score.is_complete || score.mean_work() > MOST_WORK {
        "too much searching".into()
    } else if counters.refused > 0 {
        format!("refuses {}", counted(counters.refused, "request"))
    } else if counters.served() < LEAST_SERVED {
        "serves too few".into()
    } else if growth(score, profile) > MOST_GROWTH
        && counters.peak_footprint > profile.system_footprint + SLACK
    {
        format!("{:.1} times the memory", growth(score, profile))
    } else {
        return None;
    })
}

impl Advice {
    pub fn recommended(&self) -> Option<&Score> {
        let best = self
            .candidates
            .first()
            .filter(|(_, objection)| objection.is_none());
        best.filter(|_| self.profile.counters.requests() >= FEWEST_REQUESTS)
            .map(|(score, _)| score)
    }

    /// The conclusion and its evidence.
    pub fn verdict(&self) -> String {
        let (requests, system) = (
            self.profile.counters.requests(),
            self.profile.system_footprint,
        );
        match self.recommended() {
            Some(best) => format!(
                "It takes {} of the {} requests off the heap, at {:.1} memory accesses per operation. \
                 The peak footprint is {}, against {system} on the heap alone.",
                percent(best.counters.served()),
                grouped(requests),
                best.mean_work(),
                best.counters.peak_footprint,
            ),
            None if requests < FEWEST_REQUESTS => {
                format!(
                    "No pool would help: the program makes only {}.",
                    counted(requests, "request")
                )
            }
            None => format!(
                "No pool would help: none serves {} of the requests cheaply within {MOST_GROWTH} times the {system} that the heap alone needs.",
                percent(LEAST_SERVED)
            ),
        }
    }
}
