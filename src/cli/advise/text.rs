//! The advice that `advise` prints for people.

use std::cmp::Reverse;
use std::io::{self, Write};

use super::code::code_for;
use super::conclusion::Conclusion;
use crate::analysis::{Candidate, Profile, Requests};
use crate::cli::output::{GUESS_MARK, GUESS_NOTE, bar, write_table};
use crate::session::{Catalog, SiteId};
use crate::words::Align::{self, Left, Right};
use crate::words::{counted, grouped, percent, wrap};

const SIZES_SHOWN: usize = 12;
const SITES_SHOWN: usize = 6;
const CANDIDATES_SHOWN: usize = 10;
const VERDICT_COLUMNS: usize = 80;
const TIME_COLUMN: usize = 4;

const HISTOGRAM: &[Align] = &[Right, Right, Right, Left, Left];

pub(super) fn write_advice(
    out: &mut impl Write,
    file: &str,
    conclusion: &Conclusion,
    catalog: &Catalog,
) -> io::Result<()> {
    let profile = &conclusion.advice.profile;
    let mark = if conclusion.summary.pairs_are_guessed {
        GUESS_MARK
    } else {
        ""
    };
    let requests = counted(profile.counters.requests(), "request");
    let peak = profile.counters.peak_live_bytes;
    writeln!(out, "{file}: {requests}, peak {peak} live")?;
    write_sizes(out, profile, mark)?;
    write_lifetimes(out, profile, mark)?;
    write_hot_sizes(out, profile)?;
    write_sites(out, profile, catalog, mark)?;
    write_candidates(out, conclusion, mark)?;
    if conclusion.summary.pairs_are_guessed {
        writeln!(out, "  {GUESS_MARK} {GUESS_NOTE}")?;
    }
    writeln!(out)?;
    write_conclusion(out, conclusion)
}

fn write_conclusion(out: &mut impl Write, conclusion: &Conclusion) -> io::Result<()> {
    let best = conclusion.best().and_then(|best| best.allocator.spec());
    if let Some(spec) = best {
        let heading = if conclusion.recommended().is_some() {
            "Recommended"
        } else {
            "Keep the heap. The best pool"
        };
        writeln!(out, "{heading}: {}", spec.as_argument())?;
    }
    let mut verdict = conclusion.verdict();
    if let Some(margin) = conclusion.margin() {
        verdict += &format!(" {margin}");
    }
    if best.is_some()
        && let Some(process) = &conclusion.summary.process
        && process.threads > 1
    {
        verdict += &format!(
            " A pool serves one thread, and this program has {}. \
             The times allow nothing for a lock.",
            process.threads
        );
    }
    for line in wrap(&verdict, VERDICT_COLUMNS) {
        writeln!(out, "{line}")?;
    }
    if let Some(spec) = best.filter(|_| conclusion.recommended().is_some()) {
        writeln!(out, "\nTo apply it:\n")?;
        for line in code_for(spec).lines() {
            writeln!(out, "{}", format!("  {line}").trim_end())?;
        }
    }
    Ok(())
}

fn mean_lifetime(requests: &Requests, mark: &str) -> String {
    match requests.mean_lifetime() {
        Some(ops) => format!("lives {}{mark}", counted(ops, "op")),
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

fn write_sizes(out: &mut impl Write, profile: &Profile, mark: &str) -> io::Result<()> {
    let mut busiest: Vec<&Requests> = profile.sizes.values().collect();
    busiest.sort_by_key(|class| Reverse(class.count));
    let others = busiest.split_off(SIZES_SHOWN.min(busiest.len()));
    busiest.sort_by_key(|class| class.smallest);

    let mut rows = Vec::new();
    for class in busiest {
        let (label, remark) = (span_of_sizes(class), mean_lifetime(class, mark));
        rows.push(histogram_row(profile, &label, class.count, &remark));
    }
    if !others.is_empty() {
        let count = others.iter().map(|class| class.count).sum();
        rows.push(histogram_row(profile, "other sizes", count, ""));
    }
    writeln!(out, "\nSizes, with their mean lifetimes")?;
    write_table(out, HISTOGRAM, &rows)
}

fn write_lifetimes(out: &mut impl Write, profile: &Profile, mark: &str) -> io::Result<()> {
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
    writeln!(out, "\nLifetimes{mark}")?;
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

fn write_sites(
    out: &mut impl Write,
    profile: &Profile,
    catalog: &Catalog,
    mark: &str,
) -> io::Result<()> {
    let row = |(site, requests): &(SiteId, Requests)| {
        vec![
            percent(profile.share(requests.count)),
            span_of_sizes(requests),
            mean_lifetime(requests, mark),
            catalog.site(*site),
        ]
    };
    let rows: Vec<_> = profile
        .poolable_sites()
        .take(SITES_SHOWN)
        .map(row)
        .collect();
    let heading = if !catalog.has_sites() {
        "Call sites: this trace has none; `poolscope capture` records them"
    } else if rows.is_empty() {
        "Call sites worth pooling: none is busy with small requests of like size"
    } else {
        "Call sites worth pooling (--site TEXT advises on one alone)"
    };
    writeln!(out, "{heading}")?;
    write_table(out, &[Right, Right, Left, Left], &rows)?;
    let mixed: Vec<_> = profile.mixed_sites().take(SITES_SHOWN).map(row).collect();
    if !mixed.is_empty() {
        writeln!(
            out,
            "Busy too, but with mixed sizes (--sizes ..N advises on the small ones)"
        )?;
    }
    write_table(out, &[Right, Right, Left, Left], &mixed)
}

fn write_candidates(out: &mut impl Write, conclusion: &Conclusion, mark: &str) -> io::Result<()> {
    let advice = conclusion.advice;
    let marked = |heading: &str| format!("{heading}{mark}");
    let heading = vec![
        String::new(),
        "served".into(),
        marked("footprint"),
        marked("mean work"),
        marked("ns/call"),
        "ruled out by".into(),
    ];
    let mut heap = vec![String::new(); heading.len()];
    heap[0] = "the heap alone".into();
    heap[2] = advice.profile.system_footprint.to_string();
    let mut rows = vec![heading, heap];
    rows.extend(
        advice
            .candidates
            .iter()
            .take(CANDIDATES_SHOWN)
            .map(candidate_row),
    );
    if let Some(gains) = &conclusion.gains {
        // The finalists are the first candidates.
        let times = [gains.system]
            .into_iter()
            .chain(gains.pools.iter().map(|pool| pool.time));
        for (row, time) in rows[1..].iter_mut().zip(times) {
            row[TIME_COLUMN] = format!("{time:.1}");
        }
    } else {
        for row in &mut rows {
            row.remove(TIME_COLUMN);
        }
    }
    let mut layout = vec![Right; rows[0].len()];
    (layout[0], layout[rows[0].len() - 1]) = (Left, Left);
    let tried = counted(advice.candidates.len() as u64, "candidate");
    writeln!(out, "\nThe best of {tried} replayed")?;
    write_table(out, &layout, &rows)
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
    row.push(String::new());
    row.push(
        candidate
            .objection
            .map(|why| why.to_string())
            .unwrap_or_default(),
    );
    row
}
