//! Times the real binary on a large trace, from outside, as its users would feel it.
//!
//! It records `objects.py` under heaptrack the first time. A number multiplies the trace's length,
//! `advice` times only `capture` and the commands that follow it, and `pools` a program's own pool.
//! It needs Linux, python3, heaptrack, mtrace, GNU time and a C compiler.

#[path = "../common/mod.rs"]
mod common;

use std::path::Path;
use std::time::{Duration, Instant};

use common::pty::Terminal;
use common::{project, shell};

const REPLACEMENTS: u64 = 1_350_000;
const MTRACE_REPLACEMENTS: u64 = 500_000;
const RUNS: usize = 5;
/// Turns Python's own pools off.
const UNPOOLED: &str = "env PYTHONMALLOC=malloc";

const COLUMNS: u16 = 200;
const ROWS: u16 = 60;
const JUMPS: u64 = 40;
const STEPS_PER_JUMP: u64 = 40;
const FRAMES_PER_JUMP: usize = 10;

struct Cost {
    time: Duration,
    megabytes: f64,
}

fn cost_of(folder: &Path, command: &str) -> Cost {
    let timed = format!("/usr/bin/time -f %M {command} > /dev/null");
    let start = Instant::now();
    let ran = shell(folder, &timed);
    let time = start.elapsed();
    let last_line = ran.err.lines().last().expect(command);
    let kilobytes: f64 = last_line.parse().expect(command);
    Cost {
        time,
        megabytes: kilobytes * 1024.0 / 1e6,
    }
}

/// Runs the commands in turn, several times over, and prints each one's median time and memory.
fn measure(folder: &Path, commands: &[String]) {
    let mut costs: Vec<Vec<Cost>> = commands.iter().map(|_| Vec::new()).collect();
    for _ in 0..RUNS {
        for (command, runs) in commands.iter().zip(&mut costs) {
            runs.push(cost_of(folder, command));
        }
    }
    for (command, mut runs) in commands.iter().zip(costs) {
        runs.sort_by_key(|cost| cost.time);
        let Cost { time, megabytes } = runs[RUNS / 2];
        let command = command.replace("$P", "poolscope");
        let seconds = time.as_secs_f64();
        println!("{command}: {seconds:.2} s, {megabytes:.0} MB");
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
    let row = ROWS - 2;
    let line = screen.contents_between(row, 0, row, COLUMNS);
    line.replace(',', "")
}

/// The time from keys to the frame that shows `position`.
fn time_to(terminal: &mut Terminal, keys: &str, position: u64) -> Duration {
    while terminal.listen(Duration::from_millis(5)) {}
    let wanted = format!(" {position} / ");
    let start = Instant::now();
    terminal
        .press(keys)
        .until(|screen| status_line(screen).contains(&wanted));
    start.elapsed()
}

/// A key that does nothing still has the whole frame painted, compared and sent.
fn time_frame(terminal: &mut Terminal) -> Duration {
    while terminal.listen(Duration::from_millis(2)) {}
    let start = Instant::now();
    terminal.press("~").listen(Duration::from_secs(10));
    start.elapsed()
}

/// Scattered over the trace. The end, where the program frees everything, is the hardest and gets
/// its share.
fn jump_target(round: u64, ops: u64) -> u64 {
    if round.is_multiple_of(8) {
        ops - ops * round / 1000
    } else {
        ops * (round * 37 % 101) / 101 + 100
    }
}

fn peak_bytes(terminal: &Terminal) -> f64 {
    let pid = terminal.child.process_id().unwrap();
    let status = std::fs::read_to_string(format!("/proc/{pid}/status")).unwrap();
    let (_, peak) = status.split_once("VmHWM:").unwrap();
    let kilobytes: f64 = peak.split_whitespace().next().unwrap().parse().unwrap();
    kilobytes * 1024.0
}

fn inspect(folder: &Path, trace: &str, spec: &str, ops: u64) {
    let start = Instant::now();
    let command = format!("exec $P {trace} -a {spec}");
    let mut terminal = Terminal::start(&command, folder, COLUMNS, ROWS);
    terminal.sees("q quit");
    let milliseconds = start.elapsed().as_secs_f64() * 1e3;
    println!("  first frame: {milliseconds:.0} ms");
    terminal
        .press("G")
        .until(|screen| status_line(screen).contains(&format!(" {ops} / {ops}")));
    let seconds = start.elapsed().as_secs_f64();
    println!("  loaded and replayed: {seconds:.1} s");
    terminal.sees("measured");

    let (mut jumps, mut steps, mut frames) = (Vec::new(), Vec::new(), Vec::new());
    for round in 1..=JUMPS {
        let target = jump_target(round, ops);
        let goto = format!(":goto {target}");
        terminal.press(&goto).sees(&goto);
        jumps.push(time_to(&mut terminal, "\r", target));
        for back in 1..=STEPS_PER_JUMP {
            steps.push(time_to(&mut terminal, "h", target - back));
        }
        for _ in 0..FRAMES_PER_JUMP {
            frames.push(time_frame(&mut terminal));
        }
    }
    report("jump", jumps);
    report("step back", steps);
    report(&format!("frame at {COLUMNS}x{ROWS}"), frames);
    let per_op = peak_bytes(&terminal) / ops as f64;
    println!("  inspector memory: {per_op:.0} bytes per operation");
}

fn python_command(folder: &Path, replacements: u64) -> String {
    let python = shell(folder, "python3 -c 'import sys; print(sys.executable)'").out;
    let script = project("tests/benches/objects.py");
    format!("{} {} {replacements}", python.trim(), script.display())
}

/// Each recorder makes its own file of the same program, and each analyser reads its own.
fn race_heaptrack(folder: &Path, python: &str) {
    let recorders = [
        "",
        "heaptrack -o theirs",
        "$P capture --force -o ours.tape --",
    ];
    measure(
        folder,
        &recorders.map(|recorder| format!("{UNPOOLED} {recorder} {python}")),
    );
    let mut commands = vec!["heaptrack_print theirs.zst".into()];
    for command in ["run", "run -a general", "advise", "compare"] {
        commands.push(format!("$P {command} ours.tape"));
    }
    measure(folder, &commands);
}

fn race_mtrace(folder: &Path) {
    let source = project("tests/programs/churn.c");
    let record = format!(
        "cc -o churn {} && \
         MALLOC_TRACE=mtrace.log LD_PRELOAD=libc_malloc_debug.so.0 ./churn {MTRACE_REPLACEMENTS}",
        source.display()
    );
    shell(folder, &record);
    let commands = ["mtrace mtrace.log", "$P run mtrace.log -a freelist"];
    measure(folder, &commands.map(String::from));
}

/// Two million calls of an annotated pool, under Memcheck and under `capture` and `run`.
fn race_memcheck(folder: &Path) {
    let source = project("tests/fixtures/programs/churn/main.c");
    for (compiler, program) in [("cc -g", "plain"), ("$P cc", "hooked")] {
        let ran = shell(
            folder,
            &format!("{compiler} -O2 '{}' -o {program}", source.display()),
        );
        assert_eq!(ran.status, 0, "{}", ran.err);
    }
    let commands = [
        "./plain 1000000",
        "./hooked 1000000",
        "valgrind -q ./plain 1000000",
        "$P capture --force --keep-last 10000 -o part.tape -- ./hooked 1000000",
        "$P capture --force -o pool.tape -- ./hooked 1000000",
        "$P run pool.tape",
    ];
    measure(folder, &commands.map(String::from));
    let ops = shell(folder, "$P run pool.tape --json").json()["ops"]
        .as_f64()
        .unwrap();
    let bytes = folder.join("pool.tape").metadata().unwrap().len() as f64;
    println!("{ops} operations, {:.1} B each", bytes / ops);
}

fn main() {
    let scale: u64 = std::env::args()
        .find_map(|argument| argument.parse().ok())
        .unwrap_or(1);
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
    if std::env::args().any(|argument| argument == "pools") {
        return race_memcheck(folder);
    }
    let trace = format!("objects-{scale}.zst");
    let python = python_command(folder, scale * REPLACEMENTS);
    if std::env::args().any(|argument| argument == "advice") {
        return race_heaptrack(folder, &python);
    }
    if !folder.join(&trace).exists() {
        let ran = shell(
            folder,
            &format!("{UNPOOLED} heaptrack -o objects-{scale} {python}"),
        );
        assert_eq!(ran.status, 0, "{}", ran.err);
    }
    let totals = shell(folder, &format!("$P run {trace} -a freelist --json")).json();
    let ops = totals["ops"].as_u64().unwrap();
    let megabytes = totals["peak_live_bytes"].as_f64().unwrap() / 1e6;
    println!("{ops} operations, {megabytes:.0} MB live at the peak");

    let specs = ["freelist", "freelist:unit=64"];
    let mut commands = vec![format!("heaptrack_print {trace}")];
    commands.extend(specs.map(|spec| format!("$P run {trace} -a {spec}")));
    measure(folder, &commands);
    for spec in specs {
        println!("the inspector, on {spec}");
        inspect(folder, &trace, spec, ops);
    }
    race_mtrace(folder);
}
