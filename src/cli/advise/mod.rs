//! `poolscope advise`.

use std::io::{self, Write};
use std::path::PathBuf;

use serde_json::{Value, json};

use super::args::Reading;
use super::compare::score_json;
use super::failure::Failure;
use super::output::{bar, write_json, write_table};
use super::progress::{load, replaying, watching};
use crate::analysis::{self, Advice, Profile, Share};
use crate::memory::Size;
use crate::session::Catalog;
use crate::words::Align::{Left, Right};
use crate::words::{counted, grouped, percent, wrap};

const SIZES_SHOWN: usize = 12;
const SITES_SHOWN: usize = 6;
const CANDIDATES_SHOWN: usize = 10;

/// Say which pool, with which options, suits a workload
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  poolscope advise app.trace\n  poolscope advise app.trace --site parse_node"
)]
pub struct Advise {
    /// A .pool file or a trace; - is standard input
    file: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

pub fn advise(args: &Advise, out: &mut impl Write) -> Result<(), Failure> {
    let mut trace = args.reading.open(&args.file, false)?;
    let script = load(&mut trace)?;
    let unsized_as = trace.choose(None).spec.default_size();
    let advice = watching(replaying, |monitor| {
        analysis::advise(&script.ops, unsized_as, monitor)
    });
    if args.json {
        return Ok(write_json(out, &advice_json(&advice, &script.catalog))?);
    }
    let counters = &advice.profile.counters;
    writeln!(
        out,
        "{}: {}, peak {} live",
        trace.name,
        counted(counters.requests(), "request"),
        counters.peak_live_bytes
    )?;
    write_histograms(out, &advice.profile)?;
    write_targets(out, &advice.profile, &script.catalog)?;
    Ok(write_verdict(out, &advice)?)
}

fn lifetime(share: &Share) -> String {
    share.mean_lifetime().map_or("never freed".into(), |ops| {
        format!("lives {}", counted(ops, "op"))
    })
}

fn span_of_ops(power: u32) -> String {
    let most = 10_u64.pow(power);
    if power == 0 {
        "1 op".into()
    } else {
        format!("{} to {} ops", grouped(most / 10 + 1), grouped(most))
    }
}

fn sizes(share: &Share) -> String {
    if share.smallest == share.largest {
        share.largest.to_string()
    } else {
        format!("{} to {}", share.smallest, share.largest)
    }
}

fn write_histograms(out: &mut impl Write, profile: &Profile) -> io::Result<()> {
    let row = |name: String, count, more: String| {
        vec![
            name,
            grouped(count),
            percent(profile.share(count)),
            more,
            bar(profile.share(count)),
        ]
    };
    let mut classes: Vec<&Share> = profile.sizes.values().collect();
    classes.sort_by_key(|share| std::cmp::Reverse(share.requests));
    let others = classes.split_off(SIZES_SHOWN.min(classes.len()));
    classes.sort_by_key(|share| share.smallest);
    let mut rows: Vec<_> = classes
        .iter()
        .map(|share| row(sizes(share), share.requests, lifetime(share)))
        .collect();
    if !others.is_empty() {
        rows.push(row(
            "other sizes".into(),
            others.iter().map(|share| share.requests).sum(),
            String::new(),
        ));
    }
    writeln!(out, "\nSizes")?;
    write_table(out, &[Right, Right, Right, Left, Left], &rows)?;

    let freed = (0..)
        .zip(profile.lifetimes)
        .map(|(power, count)| (span_of_ops(power), count));
    let all = freed
        .chain([("never freed singly".into(), profile.never_freed())])
        .filter(|(_, count)| *count > 0);
    writeln!(out, "\nLifetimes")?;
    write_table(
        out,
        &[Right, Right, Right, Left, Left],
        &all.map(|(name, count)| row(name, count, String::new()))
            .collect::<Vec<_>>(),
    )
}

fn write_targets(out: &mut impl Write, profile: &Profile, catalog: &Catalog) -> io::Result<()> {
    let hot: Vec<String> = profile
        .hot_sizes()
        .iter()
        .map(|(class, share)| format!("{class} ({})", percent(profile.share(share.requests))))
        .collect();
    writeln!(
        out,
        "\nSizes worth pooling: {}",
        if hot.is_empty() {
            "none is both small and common".into()
        } else {
            hot.join(", ")
        }
    )?;
    let rows = profile.poolable_sites().take(SITES_SHOWN);
    let rows: Vec<_> = rows
        .map(|(site, share)| {
            vec![
                percent(profile.share(share.requests)),
                sizes(share),
                lifetime(share),
                catalog.site(*site),
            ]
        })
        .collect();
    match (catalog.has_sites(), rows.is_empty()) {
        (false, _) => writeln!(
            out,
            "Call sites: this trace has none; heaptrack records them"
        ),
        (_, true) => writeln!(
            out,
            "Call sites worth pooling: none is busy with small requests of like size"
        ),
        _ => writeln!(
            out,
            "Call sites worth pooling (--site TEXT advises on one alone)"
        )
        .and_then(|()| write_table(out, &[Right, Right, Left, Left], &rows)),
    }
}

fn write_verdict(out: &mut impl Write, advice: &Advice) -> io::Result<()> {
    let heading = ["", "served", "footprint", "mean work", "ruled out by"]
        .map(String::from)
        .to_vec();
    let heap = vec![
        "the heap alone".into(),
        String::new(),
        advice.profile.system_footprint.to_string(),
    ];
    let rows = advice
        .candidates
        .iter()
        .take(CANDIDATES_SHOWN)
        .map(|(score, objection)| {
            let figures = [
                percent(score.counters.served()),
                score.counters.peak_footprint.to_string(),
                format!("{:.1}", score.mean_work()),
            ];
            let figures = figures.map(|figure| {
                if score.is_complete {
                    figure
                } else {
                    "-".into()
                }
            });
            [
                vec![score.spec.as_argument()],
                figures.to_vec(),
                vec![objection.clone().unwrap_or_default()],
            ]
            .concat()
        });
    writeln!(
        out,
        "\nThe best of {} replayed",
        counted(advice.candidates.len() as u64, "candidate")
    )?;
    write_table(
        out,
        &[Left, Right, Right, Right, Left],
        &[heading, heap].into_iter().chain(rows).collect::<Vec<_>>(),
    )?;
    writeln!(out)?;
    if let Some(best) = advice.recommended() {
        writeln!(out, "Recommended: {}", best.spec.as_argument())?;
    }
    writeln!(out, "{}", wrap(&advice.verdict(), 80).join("\n"))
}

fn advice_json(advice: &Advice, catalog: &Catalog) -> Value {
    let profile = &advice.profile;
    let share = |share: &Share| json!({"smallest": share.smallest.0, "largest": share.largest.0, "requests": share.requests, "mean_lifetime_ops": share.mean_lifetime()});
    let with = |mut value: Value, key: &str, extra: Value| {
        value[key] = extra;
        value
    };
    let lifetimes = (0..)
        .zip(profile.lifetimes)
        .map(|(power, count)| json!({"up_to_ops": 10_u64.pow(power), "objects": count}));
    let sites = profile
        .poolable_sites()
        .map(|(site, found)| with(share(found), "site", catalog.site(*site).into()));
    let candidates = advice.candidates.iter().map(|(score, objection)| {
        with(
            with(score_json(score), "ruled_out_by", json!(objection)),
            "replayed_whole",
            score.is_complete.into(),
        )
    });
    json!({
        "recommended": advice.recommended().map(|best| best.spec.as_argument()),
        "verdict": advice.verdict(),
        "requests": profile.counters.requests(),
        "system_footprint_bytes": profile.system_footprint.0,
        "sizes": profile.sizes.values().map(share).collect::<Vec<_>>(),
        "lifetimes": lifetimes.collect::<Vec<_>>(),
        "never_freed": profile.never_freed(),
        "sizes_worth_pooling": profile.hot_sizes().iter().map(|(Size(class), _)| *class).collect::<Vec<_>>(),
        "sites_worth_pooling": sites.collect::<Vec<_>>(),
        "candidates": candidates.collect::<Vec<_>>(),
    })
}
