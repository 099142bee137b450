//! Times the real binary on a large trace, from outside, as its users would feel it.
//!
//! It records `objects.py` under heaptrack the first time. An argument multiplies the trace's length.
//! It needs Linux, python3, heaptrack, mtrace, GNU time and a C compiler.

#[path = "../common/mod.rs"]
mod common;

use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use common::pty::Terminal;
use common::{BINARY, Ran, finish, project};

const REPLACEMENTS: u64 = 1_350_000;

fn shell(folder: &Path, command: &str) -> Ran {
    finish(Command::new("sh").args(["-c", command]).env("P", BINARY).current_dir(folder), "")
}

/// The median of five runs: seconds, and peak megabytes.
fn measure(folder: &Path, command: &str) -> (f64, f64) {
    let run = |_| {
        let start = Instant::now();
        let ran = shell(folder, &format!("/usr/bin/time -f %M {command} > /dev/null"));
        (
            start.elapsed().as_secs_f64(),
            ran.err.lines().last().and_then(|line| line.parse::<f64>().ok()).expect(command) * 1024.0 / 1e6,
        )
    };
    let mut runs: Vec<(f64, f64)> = (0..5).map(run).collect();
    runs.sort_by(|a, b| a.0.total_cmp(&b.0));
    runs[2]
}

fn report(what: &str, mut times: Vec<Duration>) {
    times.sort();
    let milliseconds = |index: usize| times[index].as_secs_f64() * 1e3;
    println!(
        "  {what}: median {:.1} ms, worst of {} {:.1} ms",
        milliseconds(times.len() / 2),
        times.len(),
        milliseconds(times.len() - 1)
    );
}

fn status_line(screen: &vt100::Screen) -> String {
    screen.contents_between(58, 0, 58, 200).replace(',', "")
}

/// The time from keys to the frame that shows `position`.
fn time_to(terminal: &mut Terminal, keys: &str, position: u64) -> Duration {
    while terminal.listen(Duration::from_millis(5)) {}
    let (start, wanted) = (Instant::now(), format!(" {position} / "));
    terminal.press(keys).until(|screen| status_line(screen).contains(&wanted));
    start.elapsed()
}

fn inspect(folder: &Path, trace: &str, spec: &str, ops: u64) {
    let start = Instant::now();
    let mut terminal = Terminal::start(&format!("exec $P {trace} -a {spec}"), folder, 200, 60);
    terminal.sees("q quit");
    println!("  first frame: {:.0} ms", start.elapsed().as_secs_f64() * 1e3);
    terminal.press("G").until(|screen| status_line(screen).contains(&format!(" {ops} / {ops}")));
    println!("  loaded and replayed: {:.1} s", start.elapsed().as_secs_f64());
    terminal.sees("measured");
    let (mut jumps, mut steps, mut frames) = (Vec::new(), Vec::new(), Vec::new());
    for round in 1..=40 {
        let target = ops * (round * 37 % 101) / 101 + 100;
        terminal.press(&format!(":goto {target}")).sees(&format!(":goto {target}"));
        jumps.push(time_to(&mut terminal, "\r", target));
        steps.extend((1..=40).map(|back| time_to(&mut terminal, "h", target - back)));
        // A key that does nothing still has the whole frame painted, compared and sent.
        frames.extend((0..10).map(|_| {
            while terminal.listen(Duration::from_millis(2)) {}
            let start = Instant::now();
            terminal.press("~").listen(Duration::from_secs(10));
            start.elapsed()
        }));
    }
    report("jump", jumps);
    report("step back", steps);
    report("frame at 200x60", frames);
    let status =
        std::fs::read_to_string(format!("/proc/{}/status", terminal.child.process_id().unwrap())).unwrap();
    let peak: f64 =
        status.split("VmHWM:").nth(1).unwrap().split_whitespace().next().unwrap().parse().unwrap();
    println!("  inspector memory: {:.0} bytes per operation", peak * 1024.0 / ops as f64);
}

fn main() {
    let scale: u64 = std::env::args().find_map(|argument| argument.parse().ok()).unwrap_or(1);
    let (folder, trace) = (Path::new(env!("CARGO_TARGET_TMPDIR")), format!("objects-{scale}.zst"));
    if !folder.join(&trace).exists() {
        let python = shell(folder, "python3 -c 'import sys; print(sys.executable)'").out;
        let script = project("tests/benches/objects.py");
        let ran = shell(
            folder,
            &format!(
                "PYTHONMALLOC=malloc $P capture -o {trace} -- {} {} {}",
                python.trim(),
                script.display(),
                scale * REPLACEMENTS
            ),
        );
        assert_eq!(ran.status, 0, "{}", ran.err);
    }
    let totals = shell(folder, &format!("$P run {trace} -a freelist --json")).json();
    let ops = totals["ops"].as_u64().unwrap();
    println!(
        "{ops} operations, {:.0} MB live at the peak",
        totals["peak_live_bytes"].as_f64().unwrap() / 1e6
    );
    println!("heaptrack_print: {:.2} s", measure(folder, &format!("heaptrack_print {trace}")).0);
    for spec in ["freelist", "freelist:unit=64"] {
        let (seconds, megabytes) = measure(folder, &format!("$P run {trace} -a {spec}"));
        println!("{spec}\n  run: {seconds:.2} s, {megabytes:.0} MB");
        inspect(folder, &trace, spec, ops);
    }
    let record = format!("MALLOC_TRACE=mtrace.log LD_PRELOAD=libc_malloc_debug.so.0 ./churn {}", 500_000);
    shell(folder, &format!("cc -o churn {} && {record}", project("tests/programs/churn.c").display()));
    let [theirs, ours] =
        ["mtrace mtrace.log", "$P run mtrace.log -a freelist"].map(|command| measure(folder, command).0);
    println!("an mtrace log of a million lines: mtrace {theirs:.2} s, run {ours:.2} s");
}
