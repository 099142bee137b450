//! `advise --json`.

use serde_json::{Value, json};

use super::code::code_for;
use super::conclusion::Conclusion;
use crate::analysis::{Candidate, Requests};
use crate::cli::compare::score_json;
use crate::session::Catalog;

pub(super) fn advice(conclusion: &Conclusion, catalog: &Catalog) -> Value {
    let advice = conclusion.advice;
    let profile = &advice.profile;
    let mut lifetimes = Vec::new();
    for (power, count) in (0..).zip(profile.lifetimes) {
        lifetimes.push(json!({"up_to_ops": 10_u64.pow(power), "objects": count}));
    }
    let mut sites = Vec::new();
    for (site, from_site) in profile.poolable_sites() {
        let mut fields = requests(from_site);
        fields["site"] = catalog.site(*site).into();
        sites.push(fields);
    }
    let hot_sizes = profile.hot_sizes().into_iter().map(|(class, _)| class.0);
    json!({
        "recommended": conclusion.recommended().map(|best| best.allocator.as_argument()),
        "best": conclusion.best().map(|best| best.allocator.as_argument()),
        "verdict": conclusion.verdict(),
        "timing": timing(conclusion),
        "code": conclusion.best().and_then(|best| best.allocator.spec()).map(code_for),
        "pairs_guessed": conclusion.summary.pairs_are_guessed,
        "requests": profile.counters.requests(),
        "system_footprint_bytes": profile.system_footprint.0,
        "sizes": Value::from_iter(profile.sizes.values().map(requests)),
        "lifetimes": lifetimes,
        "never_freed": profile.never_freed(),
        "sizes_worth_pooling": Value::from_iter(hot_sizes),
        "sites_worth_pooling": sites,
        "candidates": Value::from_iter(advice.candidates.iter().map(candidate)),
    })
}

fn timing(conclusion: &Conclusion) -> Option<Value> {
    let gains = conclusion.gains.as_ref()?;
    let mut finalists = Vec::new();
    for (score, gain) in conclusion.advice.finalists().iter().zip(&gains.pools) {
        finalists.push(json!({"allocator": score.allocator.as_argument(), "ns_per_op": gain.time}));
    }
    Some(json!({
        "calls_timed": gains.calls_timed,
        "system_ns_per_op": gains.system,
        "finalists": finalists,
        "seconds_saved": conclusion.time_saved()?.as_secs_f64(),
        "run_seconds": conclusion.summary.duration.map(|time| time.as_secs_f64()),
        "worth_it": conclusion.is_worth_it(),
    }))
}

fn requests(requests: &Requests) -> Value {
    json!({
        "smallest": requests.smallest.0,
        "largest": requests.largest.0,
        "requests": requests.count,
        "mean_lifetime_ops": requests.mean_lifetime(),
    })
}

fn candidate(candidate: &Candidate) -> Value {
    let mut fields = score_json(&candidate.score);
    fields["ruled_out_by"] = candidate.objection.map(|why| why.to_string()).into();
    fields["replayed_whole"] = candidate.score.is_complete.into();
    fields
}
