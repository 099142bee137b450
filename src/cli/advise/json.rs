//! `advise --json`.

use serde_json::{Value, json};

use crate::analysis::{Advice, Candidate, Requests};
use crate::cli::compare::score_json;
use crate::session::Catalog;

pub(super) fn advice(advice: &Advice, catalog: &Catalog) -> Value {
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
        "recommended": advice.recommended().map(|best| best.allocator.as_argument()),
        "verdict": advice.verdict(),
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
