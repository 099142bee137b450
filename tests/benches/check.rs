//! How quickly and how surely `check` finds bugs. Name parts after `--` to run only those: `bugs`,
//! `seeds` and `mutants`; and then perhaps a file, and lines of it.

#[path = "../common/mod.rs"]
mod common;

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::thread;
use std::time::Duration;

use common::mutants::{ALLOCATORS, Checked, Mutant, mutants_of, planted_bugs};

const SEEDS: u64 = 20;
const A_DOZEN: usize = 12;

fn summary(checked: &Checked) -> String {
    let kind = checked.report["fault"]["kind"].as_str().unwrap_or("clean");
    let ops = checked.reproducer().lines().count();
    format!(
        "{kind}, {ops} operations, {:.1} s",
        checked.time.as_secs_f64()
    )
}

fn bugs() {
    for bug in planted_bugs() {
        let checked = bug.mutant.check(1);
        let blame = match bug.blame {
            Some(line) if !checked.blames(line) => ", NOT BLAMED",
            _ => "",
        };
        println!("{}: {}{blame}", bug.name, summary(&checked));
    }
}

fn seeds() {
    for file in ALLOCATORS {
        let runs: Vec<Checked> = (1..=SEEDS)
            .map(|seed| Mutant::unchanged(file).check(seed))
            .collect();
        let clean = runs.iter().filter(|run| run.status == 0).count();
        let slowest = runs.iter().map(|run| run.time).max().unwrap();
        println!(
            "{file}: clean on {clean} of {SEEDS} seeds, in at most {:.1} s",
            slowest.as_secs_f64()
        );
    }
}

/// A warning's complaint, without its figures.
fn complaints(checked: &Checked) -> Vec<&str> {
    let warnings = checked.report["warnings"].as_array().into_iter().flatten();
    warnings
        .filter_map(|warning| warning.as_str()?.split(':').next())
        .collect()
}

fn fate(checked: &Checked, original: &Checked) -> &'static str {
    let is_new = |complaint| !complaints(original).contains(complaint);
    match checked.status {
        1 => "fault",
        0 if complaints(checked).iter().any(is_new) => "warning",
        0 => "SURVIVED",
        _ if checked.errors.contains("granted no request") => "grants nothing",
        _ => "does not compile",
    }
}

fn on_every_core(mutants: Vec<Mutant>) -> Vec<(Mutant, Checked)> {
    let (queue, done) = (Mutex::new(mutants), Mutex::new(Vec::new()));
    let next = || queue.lock().unwrap().pop();
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| {
                while let Some(mutant) = next() {
                    let checked = mutant.check(1);
                    done.lock().unwrap().push((mutant, checked));
                }
            });
        }
    });
    let mut done = done.into_inner().unwrap();
    done.sort_by_key(|(mutant, _)| mutant.line);
    done
}

fn mutants(files: &[&str], lines: &[usize]) {
    let mut counts = BTreeMap::<&str, u32>::new();
    let mut slowest = Duration::ZERO;
    for file in files {
        let original = Mutant::unchanged(file).check(1);
        let mut chosen = mutants_of(file);
        chosen.retain(|mutant| lines.is_empty() || lines.contains(&mutant.line));
        for (mutant, checked) in on_every_core(chosen) {
            let fate = fate(&checked, &original);
            let mut tags = vec![fate];
            if checked.names_line(mutant.line as u64) {
                tags.push("its line is named");
            }
            if checked.reproducer().lines().count() > A_DOZEN {
                tags.push("over a dozen operations");
            }
            let (line, text) = (mutant.line, mutant.text.trim());
            println!(
                "{file}:{line}: {text}\t{}\t{}",
                tags.join(", "),
                summary(&checked)
            );
            for tag in tags {
                *counts.entry(tag).or_default() += 1;
            }
            slowest = slowest.max(checked.time);
        }
    }
    println!("{counts:#?}\nslowest: {:.1} s", slowest.as_secs_f64());
}

fn main() {
    let words: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| word != "--bench")
        .collect();
    let is_named = |name: &str| words.iter().any(|word| word == name);
    if words.is_empty() || is_named("bugs") {
        bugs();
    }
    if words.is_empty() || is_named("seeds") {
        seeds();
    }
    if words.is_empty() || is_named("mutants") {
        let named: Vec<&str> = ALLOCATORS
            .into_iter()
            .filter(|file| is_named(file))
            .collect();
        let lines: Vec<usize> = words.iter().filter_map(|word| word.parse().ok()).collect();
        mutants(
            if named.is_empty() {
                &ALLOCATORS
            } else {
                &named
            },
            &lines,
        );
    }
}
