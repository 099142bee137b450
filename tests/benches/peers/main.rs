//! The benchmarks of `poolscope bench`, beside other allocators. Arguments choose some by name.

mod library;
mod rivals;

use std::process::Command;
use std::time::Duration;

use poolscope::internal::{Benchmark, Contender, Effort, Standing, race};

use rivals::{BareList, Bumpalo, Slab};

fn contenders(benchmark: Benchmark, effort: Effort) -> Vec<Contender> {
    let mut all = Contender::ours(benchmark, effort);
    let live = benchmark.live(effort.is_quick);
    all.push(Contender::new("mimalloc", benchmark, effort, || {
        mimalloc::MiMalloc
    }));
    if !benchmark.needs_reuse() {
        all.push(Contender::new("bumpalo", benchmark, effort, || {
            Bumpalo(bumpalo::Bump::new())
        }));
    }
    if let Some(unit) = benchmark.unit() {
        all.push(Contender::new("bare list", benchmark, effort, move || {
            BareList::new(unit)
        }));
        all.push(match unit {
            16 => Contender::new("slab", benchmark, effort, move || Slab::<2>::new(live)),
            _ => Contender::new("slab", benchmark, effort, move || Slab::<4>::new(live)),
        });
    }
    all
}

struct Goal {
    ours: &'static str,
    rival: &'static str,
    /// How many times as fast ours should be.
    speed: f64,
    benchmarks: &'static [&'static str],
}

const fn goal(
    ours: &'static str,
    rival: &'static str,
    speed: f64,
    benchmarks: &'static [&'static str],
) -> Goal {
    Goal {
        ours,
        rival,
        speed,
        benchmarks,
    }
}

/// At most a tenth slower.
const NEARLY_LEVEL: f64 = 1.0 / 1.1;
const ONE_SIZE: &[&str] = &["batch", "churn-1k", "churn-100k", "list"];
const NO_REUSE: &[&str] = &["batch", "list", "dictionary", "requests"];

const GOALS: &[Goal] = &[
    goal("freelist", "bare list", NEARLY_LEVEL, ONE_SIZE),
    goal(
        "masked",
        "mimalloc",
        2.0,
        &["batch", "churn-1k", "churn-100k"],
    ),
    goal("masked", "system", 2.1, ONE_SIZE),
    goal("bump", "bumpalo", NEARLY_LEVEL, NO_REUSE),
    goal("strings", "bumpalo", NEARLY_LEVEL, NO_REUSE),
    goal("Arena", "bumpalo", NEARLY_LEVEL, library::WORKLOADS),
    goal("fixed", "system", 2.0, &["batch"]),
    goal("ring", "system", 2.0, &["batch"]),
    goal("strings", "system", 3.0, &["dictionary"]),
    goal("freelist", "system", 5.4, &["list"]),
    goal("bump", "system", 2.1, &["dictionary"]),
    goal("arena", "system", 2.1, &["requests"]),
];

/// Many short samples, because some goals turn on a few percent.
const EFFORT: Effort = Effort {
    repeats: 41,
    sample: Duration::from_millis(8),
    ..Effort::FULL
};

fn report_goal(goal: &Goal, standings: &[Standing]) {
    let Goal { ours, rival, .. } = *goal;
    let standing = |name| standings.iter().find(|found| found.name == name).unwrap();
    let speed = standing(ours).speed_against(standing(rival));
    let verdict = if speed >= goal.speed { "met" } else { "MISSED" };
    println!(
        "  {ours} is {speed:.2} times as fast as {rival}; the goal of {:.2} is {verdict}",
        goal.speed
    );
}

/// With a workload and a contender after it, this times one round and prints the figure.
const ONE_ROUND: &str = "--one-round";
const COLD_RUNS: usize = 5;

fn workloads() -> Vec<String> {
    let benchmarks = Benchmark::ALL.map(|benchmark| benchmark.name());
    let library = library::WORKLOADS.iter().map(|name| name.to_string());
    benchmarks.into_iter().chain(library).collect()
}

fn entrants(workload: &str) -> Vec<Contender> {
    match Benchmark::ALL.into_iter().find(|it| it.name() == workload) {
        Some(benchmark) => contenders(benchmark, EFFORT),
        None => library::contenders(workload),
    }
}

/// The median of first rounds, each in a new process, whose pages must come from the kernel.
fn cold(workload: &str, contender: &str) -> f64 {
    let mut times: [f64; COLD_RUNS] = std::array::from_fn(|_| {
        let mut command = Command::new(std::env::current_exe().unwrap());
        let ran = command
            .args([ONE_ROUND, workload, contender])
            .output()
            .unwrap();
        String::from_utf8_lossy(&ran.stdout).parse().unwrap()
    });
    times.sort_by(f64::total_cmp);
    times[COLD_RUNS / 2]
}

fn report(workload: &str) {
    let standings = race(entrants(workload), EFFORT);
    println!("\n{workload}");
    for Standing {
        name,
        median,
        spread,
        ..
    } in &standings
    {
        let (spread, cold) = (spread * 100.0, cold(workload, name));
        println!("  {name:10} {median:8.2} ns/op  spread {spread:3.0}%  cold {cold:8.2}");
    }
    for goal in GOALS {
        if goal.benchmarks.contains(&workload) {
            report_goal(goal, &standings);
        }
    }
}

fn main() {
    let mut wanted: Vec<String> = std::env::args().skip(1).collect();
    if let [flag, workload, name] = &wanted[..]
        && flag == ONE_ROUND
    {
        let mut contender = entrants(workload)
            .into_iter()
            .find(|it| it.name() == name)
            .unwrap();
        return print!("{}", contender.sample(1).nanoseconds_each());
    }
    wanted.retain(|argument| !argument.starts_with('-'));
    for workload in workloads() {
        if wanted.is_empty() || wanted.contains(&workload) {
            report(&workload);
        }
    }
}
