//! Times the real binary on the user's own code, from outside. It needs Linux and the compilers.

#[path = "../common/mod.rs"]
mod common;

use std::path::Path;
use std::time::{Duration, Instant};

use common::pty::Terminal;
use common::{fixture, shell};

const RUNS: usize = 5;
const OPERATIONS: u32 = 100_000;
const MOST_LIVE: usize = 1000;
const LARGEST_REQUEST: u32 = 512;
const PRESSES: u32 = 100;
const COLUMNS: u16 = 140;
const ROWS: u16 = 40;

fn report(what: &str, mut times: Vec<Duration>) {
    times.sort();
    let milliseconds = |index: usize| times[index].as_secs_f64() * 1e3;
    let (median, worst) = (milliseconds(times.len() / 2), milliseconds(times.len() - 1));
    println!(
        "  {what}: median {median:.1} ms, worst of {} {worst:.1} ms",
        times.len()
    );
}

fn timed(work: impl FnOnce()) -> Duration {
    let start = Instant::now();
    work();
    start.elapsed()
}

/// Random sizes, and a random object freed for each new one once there are enough.
fn churn() -> String {
    let mut dice = fastrand::Rng::with_seed(1);
    let (mut live, mut script) = (Vec::new(), String::new());
    for name in 0..OPERATIONS {
        if live.len() == MOST_LIVE {
            script += &format!("free n{}\n", live.swap_remove(dice.usize(..MOST_LIVE)));
        } else {
            script += &format!("alloc n{name} {}\n", dice.u32(1..=LARGEST_REQUEST));
            live.push(name);
        }
    }
    script
}

fn open(folder: &Path, arguments: &str) -> Terminal {
    let mut terminal = Terminal::start(&format!("exec $P {arguments}"), folder, COLUMNS, ROWS);
    terminal.sees("q quit");
    terminal
}

/// The time from a key to the frame that shows `position`.
fn time_key(terminal: &mut Terminal, key: &str, position: u32) -> Duration {
    while terminal.listen(Duration::from_millis(5)) {}
    let wanted = format!(" {position} / ");
    timed(|| {
        terminal.press(key).until(|screen| {
            let status = screen.contents_between(ROWS - 2, 0, ROWS - 2, COLUMNS);
            status.replace(',', "").contains(&wanted)
        });
    })
}

fn measure(folder: &Path, allocator: &str) {
    let first_frames = (0..RUNS).map(|_| timed(|| drop(open(folder, allocator))));
    report("first frame", first_frames.collect());

    let mut terminal = open(folder, allocator);
    report(
        "a",
        (1..=PRESSES)
            .map(|at| time_key(&mut terminal, "a", at))
            .collect(),
    );

    let command = format!("$P run churn.pool -a {allocator}");
    let runs = (0..RUNS).map(|_| timed(|| assert_eq!(shell(folder, &command).status, 0)));
    report("run, with the build", runs.collect());

    let mut terminal = open(folder, &format!("churn.pool -a {allocator}"));
    time_key(&mut terminal, "G", OPERATIONS);
    let steps = (1..=PRESSES).map(|back| time_key(&mut terminal, "h", OPERATIONS - back));
    report("step back from its end", steps.collect());
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("churn.pool"), churn()).unwrap();
    for name in [
        "lab-explicit.c",
        "segment-implicit.c",
        "block-pool.cpp",
        "list.rs",
    ] {
        std::fs::copy(
            fixture(&format!("allocators/{name}")),
            folder.path().join(name),
        )
        .unwrap();
        println!("{name}");
        measure(folder.path(), name);
    }
}
