//! The advice that `advise` prints for people.

use std::cmp::Reverse;
use std::io::{self, Write};

use crate::analysis::{Advice, Candidate, Profile, Requests};
use crate::cli::output::{bar, write_table};
use crate::session::Catalog;
use crate::words::Align::{self, Left, Right};
use crate::words::{counted, grouped, percent, wrap};

const SIZES_SHOWN: usize = 12;
const SITES_SHOWN: usize = 6;
const CANDIDATES_SHOWN: usize = 10;
const VERDICT_COLUMNS: usize = 80;

const HISTOGRAM: &[Align] = &[Right, Right, Right, Left, Left];

pub(super) fn write_advice(
    out: &mut impl Write,
    file: &str,
    advice: &Advice,
    catalog: &Catalog,
) -> io::Result<()> {
    let profile = &advice.profile;
    let requests = counted(profile.counters.requests(), "request");
    let peak = profile.counters.peak_live_bytes;
    writeln!(out, "{file}: {requests}, peak {peak} live")?;
    write_sizes(out, profile)?;
    write_lifetimes(out, profile)?;
    write_hot_sizes(out, profile)?;
    write_sites(out, profile, catalog)?;
    write_candidates(out, advice)?;
    writeln!(out)?;
    if let Some(best) = advice.recommended() {
        writeln!(out, "Recommended: {}", best.allocator.as_argument())?;
    }
    for line in wrap(&advice.verdict(), VERDICT_COLUMNS) {
        writeln!(out, "{line}")?;
    }
    Ok(())
}

fn mean_lifetime(requests: &Requests) -> String {
    match requests.mean_lifetime() {
        Some(ops) => format!("lives {}", counted(ops, "op")),
        None => "never freed".into(),
    }
}

fn span_of_ops(power: u32) -> String {
    if power == 0 {
        return "1 op".into();
    }
    let most = 10_u64.pow(power);
    format!("{} to {} ops", grouped(most / 10 + 1), grouped(most))
}

fn span_of_sizes(requests: &Requests) -> String {
    if requests.smallest == requests.largest {
        requests.largest.to_string()
    } else {
        format!("{} to {}", requests.smallest, requests.largest)
    }
}

fn histogram_row(profile: &Profile, label: &str, count: u64, remark: &str) -> Vec<String> {
    let share = profile.share(count);
    vec![
        label.into(),
        grouped(count),
        percent(share),
        remark.into(),
        bar(share),
    ]
}

fn write_sizes(out: &mut impl Write, profile: &Profile) -> io::Result<()> {
    let mut busiest: Vec<&Requests> = profile.sizes.values().collect();
    busiest.sort_by_key(|class| Reverse(class.count));
    let others = busiest.split_off(SIZES_SHOWN.min(busiest.len()));
    busiest.sort_by_key(|class| class.smallest);

    let mut rows = Vec::new();
    for class in busiest {
        let (label, remark) = (span_of_sizes(class), mean_lifetime(class));
        rows.push(histogram_row(profile, &label, class.count, &remark));
    }
    if !others.is_empty() {
        let count = others.iter().map(|class| class.count).sum();
        rows.push(histogram_row(profile, "other sizes", count, ""));
    }
    writeln!(out, "\nSizes")?;
    write_table(out, HISTOGRAM, &rows)
}

fn write_lifetimes(out: &mut impl Write, profile: &Profile) -> io::Result<()> {
    let mut rows = Vec::new();
    for (power, count) in (0..).zip(profile.lifetimes) {
        if count > 0 {
            rows.push(histogram_row(profile, &span_of_ops(power), count, ""));
        }
    }
    let kept = profile.never_freed();
    if kept > 0 {
        rows.push(histogram_row(profile, "never freed singly", kept, ""));
    }
    writeln!(out, "\nLifetimes")?;
    write_table(out, HISTOGRAM, &rows)
}

fn write_hot_sizes(out: &mut impl Write, profile: &Profile) -> io::Result<()> {
    let mut hot = Vec::new();
    for (class, requests) in profile.hot_sizes() {
        let share = percent(profile.share(requests.count));
        hot.push(format!("{class} ({share})"));
    }
    if hot.is_empty() {
        hot.push("none is both small and common".into());
    }
    writeln!(out, "\nSizes worth pooling: {}", hot.join(", "))
}

fn write_sites(out: &mut impl Write, profile: &Profile, catalog: &Catalog) -> io::Result<()> {
    let mut rows = Vec::new();
    for (site, requests) in profile.poolable_sites().take(SITES_SHOWN) {
        rows.push(vec![
            percent(profile.share(requests.count)),
            span_of_sizes(requests),
            mean_lifetime(requests),
            catalog.site(*site),
        ]);
    }
    let heading = if !catalog.has_sites() {
        "Call sites: this trace has none; heaptrack records them"
    } else if rows.is_empty() {
        "Call sites worth pooling: none is busy with small requests of like size"
    } else {
        "Call sites worth pooling (--site TEXT advises on one alone)"
    };
    writeln!(out, "{heading}")?;
    write_table(out, &[Right, Right, Left, Left], &rows)
}

fn write_candidates(out: &mut impl Write, advice: &Advice) -> io::Result<()> {
    let heading = ["", "served", "footprint", "mean work", "ruled out by"];
    let heap_footprint = advice.profile.system_footprint.to_string();
    let mut rows = vec![
        heading.map(String::from).into(),
        vec!["the heap alone".into(), String::new(), heap_footprint],
    ];
    for candidate in advice.candidates.iter().take(CANDIDATES_SHOWN) {
        rows.push(candidate_row(candidate));
    }
    let tried = counted(advice.candidates.len() as u64, "candidate");
    writeln!(out, "\nThe best of {tried} replayed")?;
    write_table(out, &[Left, Right, Right, Right, Left], &rows)
}

fn candidate_row(candidate: &Candidate) -> Vec<String> {
    let score = &candidate.score;
    let mut row = vec![score.allocator.as_argument()];
    if score.is_complete {
        row.push(percent(score.counters.served()));
        row.push(score.counters.peak_footprint.to_string());
        row.push(format!("{:.1}", score.mean_work()));
    } else {
        row.extend(["-", "-", "-"].map(String::from));
    }
    if let Some(objection) = candidate.objection {
        row.push(objection.to_string());
    }
    row
}
