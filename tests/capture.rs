//! `poolscope capture` with its own recorder, and the advice that follows.

#![cfg(all(target_os = "linux", feature = "cli"))]

mod common;

use std::fs;

use common::pty::Terminal;
use common::{Ran, fixture, project, shell};
use serde_json::{Value, json};
use tempfile::TempDir;

/// A folder whose name has a space in it, with a program compiled as `./app`.
struct Project(TempDir);

impl Project {
    fn new(compiler: &str, source: &str) -> Self {
        let folder = Self(
            tempfile::Builder::new()
                .prefix("my project")
                .tempdir()
                .unwrap(),
        );
        let source = project(&format!("tests/programs/{source}"));
        let ran = folder.run(&format!(
            "{compiler} -g -o app '{}' -lpthread",
            source.display()
        ));
        assert_eq!(ran.status, 0, "{ran:?}");
        folder
    }

    fn known() -> Self {
        Self::new("cc", "known.c")
    }

    fn run(&self, command: &str) -> Ran {
        shell(self.0.path(), &format!("export TMPDIR=\"$PWD\"; {command}"))
    }

    fn capture(&self, command: &str) -> Ran {
        self.run(&format!("$P capture --force -o t -- {command}"))
    }

    fn report(&self, arguments: &str) -> Value {
        self.run(&format!("$P run t --json {arguments}")).json()
    }

    /// The operations of the tape, without their sites.
    fn operations(&self, arguments: &str) -> Vec<String> {
        let text = self.run(&format!("$P convert t -o - {arguments}")).out;
        let lines = text
            .lines()
            .skip(1)
            .map(|line| line.split('#').next().unwrap().trim());
        lines
            .filter(|line| !line.is_empty())
            .map(String::from)
            .collect()
    }
}

#[test]
fn the_whole_malloc_family_is_recorded_and_nothing_else() {
    let project = Project::known();
    let ran = project.run("PATH= $P capture -o t -- ./app; ls -A");
    assert_eq!(
        (&*ran.out, project.operations("").len()),
        ("app\nt\n", 0),
        "{ran:?}"
    );
    project.capture("./app family");
    let expected = "alloc p0 24, alloc p1 24, realloc p0 1000, alloc p2 5, alloc p3 100, alloc p4 \
                    64, alloc p5 7, realloc p1 100, alloc p6 9, free p2, free p0, free p3";
    assert_eq!(project.operations("").join(", "), expected);
    assert_eq!(project.report("")["skipped"], 1);
}

#[test]
fn each_operator_counts_once_with_the_size_that_it_was_asked_for() {
    if !common::has("c++") {
        return;
    }
    let project = Project::new("c++ -std=c++17", "operators.cpp");
    assert_eq!(project.capture("./app").status, 0);
    let operations = project.operations("--site operators.cpp");
    let sizes: Vec<&str> = operations
        .iter()
        .filter_map(|line| line.split(' ').nth(2))
        .collect();
    // The one before the last is the exception.
    assert_eq!(
        (&sizes[..5], sizes.len()),
        (&["4", "0", "64", "192", "10"][..], 7)
    );
    assert_eq!(project.report("")["live_bytes"], 8);
}

#[test]
fn sites_have_their_callers_and_inlined_frames() {
    for compiler in ["cc -O0", "cc -O2 -fno-ipa-cp", "cc -O1 -no-pie"] {
        let project = Project::new(compiler, "known.c");
        project.capture("./app stack");
        let site = project.report("")["leaks"][0]["site"].to_string();
        assert!(
            site.contains("inner (known.c:24) < outer (known.c:28) < main (known.c:"),
            "{compiler}: {site}"
        );
    }
    if !common::has("c++") {
        return;
    }
    for level in ["-O0", "-O2"] {
        let project = Project::new(&format!("c++ {level}"), "rows.cpp");
        project.capture("./app");
        assert_eq!(project.report("--site 'make_row(int)'")["allocs"], 400);
    }
}

#[test]
fn every_call_is_kept_however_the_program_ends() {
    let project = Project::known();
    for (arguments, status, ending) in [
        ("keep", 0, "exited with status 0"),
        ("_exit", 3, "by _exit"),
        ("raise 11", 139, "SIGSEGV"),
        ("raise 9", 137, "SIGKILL"),
    ] {
        assert_eq!(
            project.capture(&format!("./app {arguments}")).status,
            status
        );
        let ran = project.run("$P run t --json");
        assert_eq!(ran.json()["allocs"], 200, "{arguments}");
        assert!(
            ran.json()["program"]["ending"].to_string().contains(ending),
            "{ran:?}"
        );
        assert_eq!(
            ran.err.contains("need not be a leak"),
            status != 0,
            "{ran:?}"
        );
    }
}

#[test]
fn ctrl_c_and_a_signal_to_poolscope_end_the_program_and_keep_its_calls() {
    let project = Project::known();
    for (is_typed, name) in [(true, "SIGINT"), (false, "SIGTERM")] {
        let command = "exec $P capture --no-open --force -o t -- ./app wait";
        let mut terminal = Terminal::start(command, project.0.path(), 100, 20);
        terminal.sees("!");
        if is_typed {
            terminal.press("\x03");
        } else {
            terminal.signal("TERM");
        }
        terminal.sees(name).end();
        assert_eq!(project.report("")["allocs"], 200);
    }
}

#[test]
fn the_programs_input_and_output_are_its_own() {
    let ran = Project::known().run("echo hello | $P capture -o t -- sh -c 'cat; exit 7'");
    assert_eq!((ran.status, &*ran.out), (7, "hello\n"));
}

#[test]
fn threads_are_in_an_order_that_pairs_every_free() {
    let project = Project::known();
    project.capture("./app threads");
    let report = project.report("--site swap_objects");
    assert_eq!(
        json!([
            report["allocs"],
            report["reallocs"],
            report["live_objects"],
            report["skipped"]
        ]),
        json!([800_000, 800_000, 16, 0])
    );
    assert_eq!(report["program"]["threads"], 5);
}

#[test]
fn forks_and_scripts_are_followed_and_the_busiest_is_read() {
    let project = Project::known();
    project.run("printf '#!/bin/sh\\n./app forks\\ntrue\\n' > wrapper; chmod +x wrapper");
    project.capture("./wrapper");
    let ran = project.run("$P run t --json");
    assert_eq!(ran.json()["live_bytes"], 1600);
    for (calls, bytes) in [(5, 100), (3, 30)] {
        let (before, _) = ran
            .err
            .split_once(&format!(" (app, {calls} calls)"))
            .expect(&ran.err);
        let pid = before.rsplit(' ').next().unwrap();
        assert_eq!(project.report(&format!("--pid {pid}"))["live_bytes"], bytes);
    }
    assert!(
        project
            .run("$P run t --pid 1")
            .err
            .contains("no calls from process 1")
    );
}

#[test]
fn a_program_that_cannot_be_recorded_is_told_why() {
    let project = Project::known();
    let own = "#include <stddef.h>\nstatic char heap[1 << 20]; static size_t used;
        void *malloc(size_t n) { return heap + (used += n + 16 & ~15) - n; } void free(void *p) {}
        int main(void) { return !malloc(8); }";
    fs::write(project.0.path().join("own.c"), own).unwrap();
    project.run(
        "cc -o own own.c; echo 'int main(void) {}' | cc -static -xc - -o static; echo old > t",
    );
    for (program, advice) in [
        ("static", "without -static"),
        ("own", "--with valgrind"),
        ("none", "no such program"),
    ] {
        for tool in ["", "--with heaptrack"] {
            let ran = project.run(&format!(
                "$P capture --force {tool} -o t -- ./{program}; echo $?; cat t"
            ));
            assert!(ran.out == "2\nold\n" && ran.err.contains(advice), "{ran:?}");
        }
    }
    assert!(
        project
            .capture("sh -c './own; true'")
            .err
            .contains("own has a malloc of its own")
    );
    project.capture("sh -c './static; true'");
    assert!(project.run("$P run t").err.contains("statically linked"));
}

#[test]
fn advice_from_a_tape_equals_that_from_the_same_sequence_typed() {
    let mut thin: Vec<String> = (0..200_000).map(|n| format!("alloc s{n} 48")).collect();
    thin.extend(
        (0..200_000)
            .filter(|n| n % 20 > 0)
            .map(|n| format!("free s{n}")),
    );
    thin.extend((0..5000).map(|n| format!("alloc l{n} {}", 800 + n % 7 * 8)));
    thin.extend((0..5000).map(|n| format!("free l{n}")));
    thin.extend((0..200_000).step_by(20).map(|n| format!("free s{n}")));
    let mut queue = Vec::new();
    for n in 0..201_000 {
        queue.extend((n >= 1000).then(|| format!("free q{}", n % 1000)));
        queue.extend((n < 200_000).then(|| format!("alloc q{} 32", n % 1000)));
    }
    for (source, typed) in [("thin.c", thin), ("queue.c", queue)] {
        let project = Project::new("cc", source);
        fs::write(project.0.path().join("typed.pool"), typed.join("\n")).unwrap();
        project.capture("./app");
        let [ours, theirs] =
            ["t", "typed.pool"].map(|file| project.run(&format!("$P advise {file} --json")).json());
        for field in ["sizes", "lifetimes", "system_footprint_bytes", "candidates"] {
            assert_eq!(ours[field], theirs[field], "{source}: {field}");
        }
        assert_eq!(ours["timing"]["calls_timed"], typed.len());
        assert!(ours["verdict"].to_string().contains("ns each"), "{ours}");
    }
}

#[test]
fn the_advised_c_code_is_a_correct_allocator() {
    let project = Project::known();
    let mut script = String::new();
    for size in [24, 40] {
        script.extend((0..400).map(|n| format!("alloc a{n} {size}\n")));
        script.extend((0..400).map(|n| format!("free a{n}\n")));
    }
    fs::write(project.0.path().join("t"), script).unwrap();
    let advice = project.run("$P advise t --json").json();
    let (c, _) = advice["code"]
        .as_str()
        .unwrap()
        .split_once("// Rust")
        .unwrap();
    let adapter = "void *poolscope_alloc(size_t size) { return pool_alloc(size); }
        void poolscope_free(void *object, size_t size) { pool_free(object, size); }";
    fs::write(project.0.path().join("pool.c"), format!("{c}{adapter}")).unwrap();
    let ran = project.run("$P check pool.c");
    assert_eq!(ran.status, 0, "{ran:?}");
}

#[test]
fn live_follows_pauses_and_rejoins() {
    let project = Project::known();
    project.run("mkfifo input");
    let command = "exec $P capture --live -o t -- sh -c 'exec ./app wait < input'";
    let mut terminal = Terminal::start(command, project.0.path(), 100, 30);
    // With a reader of its own, the open cannot wait for a program that never starts.
    let mut input = fs::File::options()
        .read(true)
        .write(true)
        .open(project.0.path().join("input"))
        .unwrap();
    let mut allocate_more = || std::io::Write::write_all(&mut input, b"x").unwrap();
    terminal.sees("200 / 200").sees("● live");
    allocate_more();
    terminal.sees("400 / 400").press(" ").sees("○ G rejoins");
    allocate_more();
    terminal.sees("400 / 600").press("h").sees("399 / 600");
    terminal
        .press("a")
        .sees("still going")
        .press("G")
        .sees("600 / 600");
    allocate_more();
    terminal
        .sees("800 / 800")
        .press("q")
        .sees("still being recorded");
    drop(input);
    assert!(terminal.sees("!").sees("Recorded in t").end().success());
    assert_eq!(project.report("")["allocs"], 800);
}

#[test]
fn a_frozen_recording_of_a_program_opens_whole() {
    let report =
        common::poolscope(&["run", &fixture("formats/version-1-program.tape"), "--json"]).json();
    assert_eq!(
        json!([
            report["allocs"],
            report["reallocs"],
            report["live_bytes"],
            report["program"]["name"]
        ]),
        json!([7, 2, 180, "known"])
    );
    assert!(
        report["leaks"][0]["site"]
            .to_string()
            .contains("family (known.c:")
    );
}
