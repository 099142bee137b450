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
    finish(
        Command::new("sh")
            .args(["-c", command])
            .env("P", BINARY)
            .current_dir(folder),
        "",
    )
}

/// Runs the commands in turn, five times over, and prints each one's median time and memory.
fn measure(folder: &Path, commands: &[String]) {
    let run = |command: &String| {
        let start = Instant::now();
        let ran = shell(
            folder,
            &format!("/usr/bin/time -f %M {command} > /dev/null"),
        );
        let kilobytes: f64 = ran
            .err
            .lines()
            .last()
            .and_then(|line| line.parse().ok())
            .expect(command);
        (start.elapsed(), kilobytes * 1024.0 / 1e6)
    };
    let rounds: Vec<Vec<_>> = (0..5).map(|_| commands.iter().map(run).collect()).collect();
    for (index, command) in commands.iter().enumerate() {
        let mut runs: Vec<_> = rounds.iter().map(|round| round[index]).collect();
        runs.sort_by_key(|(time, _)| *time);
        println!(
            "{}: {:.2} s, {:.0} MB",
            command.replace("$P", "poolscope"),
            runs[2].0.as_secs_f64(),
            runs[2].1
        );
    }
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
    terminal
        .press(keys)
        .until(|screen| status_line(screen).contains(&wanted));
    start.elapsed()
}

fn inspect(folder: &Path, trace: &str, spec: &str, ops: u64) {
    let start = Instant::now();
    let mut terminal = Terminal::start(&format!("exec $P {trace} -a {spec}"), folder, 200, 60);
    terminal.sees("q quit");
    println!(
        "  first frame: {:.0} ms",
        start.elapsed().as_secs_f64() * 1e3
    );
    terminal
        .press("G")
        .until(|screen| status_line(screen).contains(&format!(" {ops} / {ops}")));
    println!(
        "  loaded and replayed: {:.1} s",
        start.elapsed().as_secs_f64()
    );
    terminal.sees("measured");
    let (mut jumps, mut steps, mut frames) = (Vec::new(), Vec::new(), Vec::new());
    for round in 1..=40 {
        // The end, where the program frees everything, is the hardest and gets its share.
        let target = if round % 8 == 0 {
            ops - ops * round / 1000
        } else {
            ops * (round * 37 % 101) / 101 + 100
        };
        terminal
            .press(&format!(":goto {target}"))
            .sees(&format!(":goto {target}"));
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
    let status = std::fs::read_to_string(format!(
        "/proc/{}/status",
        terminal.child.process_id().unwrap()
    ))
    .unwrap();
    let peak: f64 = status
        .split("VmHWM:")
        .nth(1)
        .unwrap()
        .split_whitespace()
        .next()
        .unwrap()
        .parse()
        .unwrap();
    println!(
        "  inspector memory: {:.0} bytes per operation",
        peak * 1024.0 / ops as f64
    );
}

fn main() {
    let scale: u64 = std::env::args()
        .find_map(|argument| argument.parse().ok())
        .unwrap_or(1);
    let (folder, trace) = (
        Path::new(env!("CARGO_TARGET_TMPDIR")),
        format!("objects-{scale}.zst"),
    );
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
    let specs = ["freelist", "freelist:unit=64"];
    let runs = specs.map(|spec| format!("$P run {trace} -a {spec}"));
    measure(
        folder,
        &[&[format!("heaptrack_print {trace}")], &runs[..]].concat(),
    );
    for spec in specs {
        println!("the inspector, on {spec}");
        inspect(folder, &trace, spec, ops);
    }
    let record = format!(
        "MALLOC_TRACE=mtrace.log LD_PRELOAD=libc_malloc_debug.so.0 ./churn {}",
        500_000
    );
    shell(
        folder,
        &format!(
            "cc -o churn {} && {record}",
            project("tests/programs/churn.c").display()
        ),
    );
    measure(
        folder,
        &["mtrace mtrace.log", "$P run mtrace.log -a freelist"].map(String::from),
    );
}
