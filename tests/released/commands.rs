//! Every command, flag, listed value, sample and environment variable.

use std::fs;

use crate::common::poolscope;
use crate::inspector::start;

const READING: &[&str] = &["--sizes 16..64", "--site main", "--pid 7"];
const ALLOCATOR: &[&str] = &["-a ring", "--allocator ring"];
const OUTPUT: &[&str] = &["-o out", "--output out", "--force"];
const APPEARANCE: &[&str] = &[
    "--ascii",
    "--theme auto",
    "--theme dark",
    "--theme light",
    "--theme colorblind",
    "--theme mono",
];
const INSPECT: &[&str] = &["--record out", "--force", "--resume", "-V", "--version"];
const RUN: &[&str] = &["--json", "--events", "--deny-leaks"];
const SHOW: &[&str] = &[
    "--at 1",
    "--step 1",
    "--size 80x24",
    "--format text",
    "--format ansi",
    "--format svg",
    "--do split",
];
const LEARN: &[&str] = &["--list", "--restart", "--check"];
const PRACTICE: &[&str] = &["--seed 7", "--count 100", "--print", "--key"];

const FLAGS: &[(&str, &[&[&str]])] = &[
    ("", &[ALLOCATOR, INSPECT, APPEARANCE, READING]),
    ("run", &[ALLOCATOR, RUN, READING]),
    ("show", &[ALLOCATOR, SHOW, APPEARANCE, READING]),
    ("shrink", &[ALLOCATOR, OUTPUT, READING]),
    ("capture", &[OUTPUT, &["--no-open"]]),
    ("convert", &[ALLOCATOR, OUTPUT, READING]),
    ("compare", &[ALLOCATOR, &["--json"], READING]),
    ("advise", &[&["--json"], READING]),
    ("learn", &[LEARN, APPEARANCE]),
    ("practice", &[ALLOCATOR, PRACTICE, APPEARANCE]),
    ("bench", &[ALLOCATOR, &["--quick", "--json"], READING]),
    ("samples", &[]),
    ("completions", &[]),
    ("man", &[]),
];

/// Arguments are read in order, so a wrong one is refused before `--help` is reached.
fn is_accepted(command: &str, flag: &str) -> bool {
    let line = format!("{command} {flag} --help");
    poolscope(&line.split_whitespace().collect::<Vec<_>>()).status == 0
}

#[test]
fn every_flag_is_accepted() {
    for (command, groups) in FLAGS {
        for flag in groups.concat().into_iter().chain(["-h"]) {
            assert!(is_accepted(command, flag), "{command} {flag}");
        }
        assert!(!is_accepted(command, "--no-such-flag"), "{command}");
    }
    assert!(!is_accepted("show", "--format no-such-format"));
}

#[test]
fn every_command_does_its_work() {
    for (line, status, printed) in [
        ("--version", 0, "poolscope "),
        ("help run", 0, "--deny-leaks"),
        ("run sample:double-free", 1, "double-free"),
        ("run sample:fixed --deny-leaks", 1, "fixed"),
        ("show sample:fixed --at 12 --step 3", 0, "step 3 of"),
        ("show sample:fixed --do split", 0, "general fit=first"),
        ("show sample:fixed --format ansi", 0, "\x1b["),
        ("show sample:fixed --format svg", 0, "<svg"),
        ("shrink sample:double-free -o -", 0, "free node\nfree node"),
        ("convert sample:fixed -a ring -o -", 0, "allocator ring"),
        ("compare sample:fixed -a ring -a bump", 0, "bump"),
        ("advise sample:fixed", 0, "Sizes worth pooling"),
        ("learn 4 --check", 0, "The index ring"),
        ("learn index-ring --check", 0, "The index ring"),
        ("bench sample:fixed --quick -a ring", 0, "ns/op"),
        ("samples", 0, "sample:crash"),
        ("samples ring", 0, "allocator ring"),
        ("completions bash", 0, "complete -F"),
        ("completions elvish", 0, "edit:completion"),
        ("completions fish", 0, "complete -c poolscope"),
        ("completions powershell", 0, "Register-ArgumentCompleter"),
        ("completions zsh", 0, "#compdef poolscope"),
        ("man", 0, ".TH poolscope 1"),
    ] {
        let ran = poolscope(&line.split(' ').collect::<Vec<_>>());
        assert_eq!(ran.status, status, "{line}: {ran:?}");
        assert!(ran.out.contains(printed), "{line}: {ran:?}");
    }
}

#[test]
fn every_sample_opens() {
    let names = "fixed ring dictionary freelist document requests general masked \
                 double-free invalid-free use-after-free overflow overlap corruption crash";
    for name in names.split(' ') {
        let report = poolscope(&["run", &format!("sample:{name}"), "--json"]).json();
        assert!(report["ops"].as_u64() > Some(0), "{name}");
    }
}

#[test]
fn the_theme_can_come_from_the_environment() {
    let home = tempfile::tempdir().unwrap();
    let mut terminal = start("POOLSCOPE_THEME=light exec $P", &home);
    terminal.sees("0 / 0").press("t").sees("Theme: colorblind");
}

#[test]
fn the_state_folder_is_where_it_was() {
    for (variables, folder) in [
        ("XDG_STATE_HOME=$PWD/x LOCALAPPDATA=$PWD/l HOME=$PWD", "x"),
        ("XDG_STATE_HOME=$PWD/x", "x"),
        ("LOCALAPPDATA=$PWD/l HOME=$PWD", "l"),
        ("XDG_STATE_HOME=relative HOME=$PWD", ".local/state"),
        ("HOME=$PWD", ".local/state"),
    ] {
        let home = tempfile::tempdir().unwrap();
        let command = format!("unset XDG_STATE_HOME LOCALAPPDATA HOME; {variables} exec $P");
        let mut terminal = start(&command, &home);
        terminal.sees("0 / 0").press("a").sees("1 / 1");
        terminal.press("q").end();
        let recording = home.path().join(folder).join("poolscope/session-1.pool");
        let text = fs::read_to_string(recording).expect(variables);
        assert!(text.ends_with("alloc a 16\n"), "{variables}");
    }
}
