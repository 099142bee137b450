//! Real programs, recorded by the real tools, must give the totals that those tools report.
//! A test whose tool is not installed says so and passes, except in CI, where all are.

#![cfg(all(target_os = "linux", feature = "cli"))]

mod common;

use std::process::Command;

use common::{BINARY, Ran, finish, project};
use serde_json::{Value, json};
use tempfile::TempDir;

struct Lab(TempDir);

impl Lab {
    /// A folder with the C program compiled as `./program`.
    fn new(source: &str, tools: &[&str]) -> Option<Self> {
        let lab = Self(tempfile::tempdir().unwrap());
        if let Some(tool) = tools
            .iter()
            .chain(&["cc"])
            .find(|tool| lab.run(&format!("command -v {tool}")).status != 0)
        {
            assert!(std::env::var_os("CI").is_none(), "{tool} is not installed");
            eprintln!("skipped: {tool} is not installed");
            return None;
        }
        assert_eq!(
            lab.run(&format!(
                "cc -g -O0 -o program {}",
                project(source).display()
            ))
            .status,
            0
        );
        Some(lab)
    }

    fn run(&self, command: &str) -> Ran {
        finish(
            Command::new("sh")
                .args(["-c", command])
                .env("P", BINARY)
                .current_dir(&self.0),
            "",
        )
    }

    fn report(&self, arguments: &str) -> Value {
        self.run(&format!("$P run {arguments} --json")).json()
    }
}

/// The numbers on the line that holds `label`, after the label.
fn numbers_after(text: &str, label: &str) -> Vec<f64> {
    let rest = text
        .lines()
        .find_map(|line| line.split_once(label))
        .unwrap_or_else(|| panic!("no {label} in {text}"))
        .1;
    rest.replace(',', "")
        .split(|c: char| !c.is_ascii_digit() && c != '.')
        .filter_map(|word| word.parse().ok())
        .collect()
}

fn sum(report: &Value, fields: &[&str]) -> f64 {
    fields
        .iter()
        .map(|field| report[field].as_f64().unwrap())
        .sum()
}

const CHURN: &str = "tests/programs/churn.c";

#[test]
fn totals_equal_heaptrack_print() {
    let Some(lab) = Lab::new(CHURN, &["heaptrack", "heaptrack_print", "zstd"]) else {
        return;
    };
    assert_eq!(
        lab.run("$P capture -o trace.zst -- ./program 5000").status,
        0
    );
    let (theirs, ours) = (
        lab.run("heaptrack_print --disable-builtin-suppressions trace.zst")
            .out,
        lab.report("trace.zst"),
    );
    assert_eq!(
        sum(&ours, &["allocs"]),
        numbers_after(&theirs, "calls to allocation functions:")[0]
    );
    let in_their_units = |field| {
        Some(sum(&ours, &[field])).map(|bytes| {
            if bytes < 1000.0 {
                bytes
            } else {
                (bytes / 10.0).round() / 100.0
            }
        })
    };
    assert_eq!(
        in_their_units("peak_live_bytes"),
        Some(numbers_after(&theirs, "peak heap memory consumption:")[0])
    );
    assert_eq!(
        in_their_units("live_bytes"),
        Some(numbers_after(&theirs, "total memory leaked:")[0])
    );

    lab.run("heaptrack --raw -o exact ./program 5000");
    let raw = lab.report("exact.raw.*");
    assert!(
        ["allocs", "frees", "live_bytes", "peak_live_bytes"]
            .iter()
            .all(|field| raw[field] == ours[field])
    );

    let advice = lab.run("$P advise trace.zst --json").json();
    assert!(
        advice["sites_worth_pooling"][0]["site"]
            .as_str()
            .unwrap()
            .starts_with("make_node (churn.c:8) < main")
    );
    assert_eq!(
        lab.report("trace.zst --site make_node")["allocs"],
        advice["sites_worth_pooling"][0]["requests"]
    );
}

#[test]
fn totals_equal_valgrind_which_capture_falls_back_to() {
    let Some(lab) = Lab::new(CHURN, &["valgrind"]) else {
        return;
    };
    let ran = lab.run("PATH=/nowhere $P capture -- ./program 1");
    assert!(ran.status == 2 && ran.err.contains("install"), "{ran:?}");
    let wrapper = r#"printf '#!/bin/sh\nPATH="%s" exec valgrind "$@"\n' "$PATH" > valgrind; chmod +x valgrind"#;
    lab.run(&format!("mkdir bin; cd bin; {wrapper}"));
    assert_eq!(
        lab.run("PATH=$PWD/bin $P capture -- ./program 5000").status,
        0
    );
    let (theirs, ours) = (
        lab.run("cat program-1.trace").out,
        lab.report("program-1.trace"),
    );
    assert_eq!(
        [sum(&ours, &["live_bytes"]), sum(&ours, &["live_objects"])],
        numbers_after(&theirs, "in use at exit:")[..]
    );
    assert_eq!(
        [
            sum(&ours, &["allocs", "reallocs"]),
            sum(&ours, &["frees", "reallocs"])
        ],
        numbers_after(&theirs, "total heap usage:")[..2]
    );
    assert_eq!(ours["faults"], json!([]));

    lab.run("valgrind --trace-malloc=yes --time-stamp=yes ./program 5000 twice 2> twice.log");
    assert_eq!(lab.report("twice.log")["faults"][0]["kind"], "double-free");
}

#[test]
fn leaks_equal_the_mtrace_script() {
    let Some(lab) = Lab::new(CHURN, &["mtrace"]) else {
        return;
    };
    lab.run(
        "MALLOC_TRACE=log LD_PRELOAD=libc_malloc_debug.so.0 ./program 5000; mtrace log > report",
    );
    let theirs = lab.run("cat report").out;
    let sizes = theirs
        .lines()
        .filter(|line| line.starts_with("0x"))
        .map(|line| line.split_whitespace().nth(1).unwrap());
    let sizes: Vec<u64> = sizes
        .map(|size| u64::from_str_radix(&size[2..], 16).unwrap())
        .collect();
    let ours = lab.report("log");
    assert_eq!(
        json!([ours["live_objects"], ours["live_bytes"]]),
        json!([10, sizes.iter().sum::<u64>()])
    );
    assert!(lab.run("$P run report").err.contains("open the log itself"));
}

#[test]
fn the_documented_c_pool_is_caught_handing_out_a_unit_twice() {
    let source = std::fs::read_to_string(project("docs/own-pool.c")).unwrap();
    let page = std::fs::read_to_string(project("docs/debugging.md")).unwrap();
    assert!(
        source
            .lines()
            .filter(|line| line.contains("printf("))
            .all(|line| page.contains(line.trim()))
    );
    let Some(lab) = Lab::new("docs/own-pool.c", &[]) else {
        return;
    };
    let faults = &lab.run("./program | $P run - --json").json()["faults"];
    assert_eq!(
        json!([faults[0]["op"], faults[0]["kind"], faults[1]]),
        json!([6, "overlap", null])
    );
}
