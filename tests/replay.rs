//! `run`, `convert`, `shrink`, `compare` and `advise`, through the real binary.

#![cfg(feature = "cli")]

mod common;

use std::fs;

use common::{files_in, fixture, piped, poolscope};
use serde_json::json;

#[test]
fn placements_match_the_worked_cases() {
    let cases = files_in(fixture("conformance").as_ref(), "pool");
    assert_eq!(cases.len(), 8);
    for case in cases {
        let ran = poolscope(&["run", case.to_str().unwrap(), "--events"]);
        assert_eq!(
            ran.out,
            fs::read_to_string(case.with_extension("events.jsonl")).unwrap(),
            "{case:?}"
        );
    }
}

#[test]
fn traces_give_their_totals_before_and_after_conversion() {
    let expected = fs::read_to_string(fixture("traces/expected.tsv")).unwrap();
    for row in expected.lines().skip(1) {
        let cells: Vec<&str> = row.split('\t').collect();
        let file = fixture(&format!("traces/{}", cells[0]));
        let converted = poolscope(&["convert", &file, "-o", "-"]).out;
        for ran in [
            poolscope(&["run", &file, "--json"]),
            piped(&["run", "-", "--json", "-a", "arena"], &converted),
        ] {
            assert_eq!(ran.status, 0, "{file}");
            let totals = ["live_objects", "live_bytes", "peak_live_bytes"]
                .map(|field| ran.json()[field].to_string());
            assert_eq!(totals, cells[1..=3], "{file}");
        }
    }
}

#[test]
fn a_version_1_file_opens_whole() {
    let report = poolscope(&["run", &fixture("formats/version-1.pool"), "--json"]).json();
    let fields = [
        "allocator",
        "ops",
        "allocs",
        "reallocs",
        "frees",
        "live_objects",
        "live_bytes",
        "peak_live_bytes",
        "faults",
    ];
    let expected = json!([
        "fixed unit=16 init=8 grow=4 align=8",
        16,
        6,
        1,
        3,
        1,
        16,
        1086,
        []
    ]);
    assert_eq!(json!(fields.map(|field| &report[field])), expected);
    assert_eq!(report["leaks"][0]["site"], "main (app.c:7)");
}

#[test]
fn the_status_tells_clean_from_faulty_from_unusable() {
    let status = |args: &[&str], text| piped(&[&["run", "-"], args].concat(), text).status;
    assert_eq!(status(&[], "alloc a\n"), 0);
    assert_eq!(status(&["--deny-leaks"], "alloc a\n"), 1);
    assert_eq!(status(&[], "free a\n"), 1);
    assert_eq!(status(&["-a", "ring:count=0"], "alloc a\n"), 2);
    let ran = piped(&["run", "-"], "alloc a\nalloc b twelve\n");
    assert_eq!((ran.status, ran.out.as_str()), (2, ""));
    assert!(
        ran.err
            .starts_with("error: standard input:2: SIZE cannot be `twelve`"),
        "{}",
        ran.err
    );
}

#[test]
fn a_report_tells_the_story_of_a_crash() {
    let text =
        "allocator freelist\nalloc a\nalloc b\nfree a\nwrite a 0 8\nalloc c\nalloc d\x1b[2J\n";
    insta::assert_snapshot!(piped(&["run", "-"], text).out);
}

#[test]
fn a_long_file_with_one_double_free_shrinks_to_three_operations() {
    let mut text = String::new();
    for number in 0..50_000 {
        text += &format!("alloc n{number} 16\n");
        if number >= 10 {
            text += &format!("free n{}\n", number - 10);
        }
    }
    text += "free n25000\nalloc late\n";
    let ran = piped(&["shrink", "-", "-a", "freelist", "-o", "-"], &text);
    assert_eq!(
        ran.out.lines().skip(2).collect::<Vec<_>>(),
        ["alloc n25000 16", "free n25000", "free n25000"]
    );
    assert_eq!(piped(&["shrink", "-", "-o", "-"], "alloc a\n").status, 2);
}

#[test]
fn an_existing_file_is_replaced_only_when_asked_and_never_the_input() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.pool");
    fs::write(&path, "alloc precious\n").unwrap();
    let out = path.to_str().unwrap();
    assert_eq!(piped(&["convert", "-", "-o", out], "a 0 8\n").status, 2);
    assert_eq!(poolscope(&["convert", out, "-o", out, "--force"]).status, 2);
    assert_eq!(fs::read_to_string(&path).unwrap(), "alloc precious\n");
    assert_eq!(
        piped(&["convert", "-", "-o", out, "--force"], "a 0 8\n").status,
        0
    );
    assert_eq!(
        fs::read_to_string(&path).unwrap(),
        "poolscope 1\nalloc p0 8\n"
    );
}

#[test]
fn no_pool_wins_a_comparison_by_serving_nothing() {
    let report = piped(
        &[
            "compare",
            "-",
            "--json",
            "-a",
            "fixed:unit=8",
            "-a",
            "bump:page=4K",
        ],
        "a 0 1000\na 1 1000\n",
    )
    .json();
    let figures = |row: usize| {
        json!([
            report["results"][row]["served"],
            report["results"][row]["peak_footprint_bytes"]
        ])
    };
    assert_eq!(
        [figures(0), figures(1)],
        [json!([0.0, 2016]), json!([1.0, 4096])]
    );
    let all = poolscope(&["compare", &fixture("traces/sqlite.rep"), "--json"]).json();
    let results = all["results"].as_array().unwrap();
    assert_eq!(results.len(), 10);
    assert!(results.iter().all(|row| row["fault_count"] == 0));
}

#[test]
fn advice_names_a_pool_only_when_one_helps() {
    let churn = |size: fn(u64) -> u64| {
        (0..6000)
            .map(|n| format!("f {0}\na {0} {1}\n", n * 7 % 1000, size(n)))
            .collect::<String>()
    };
    let advice = piped(&["advise", "-", "--json"], &churn(|_| 40)).json();
    let spec = advice["recommended"].as_str().unwrap();
    assert!(spec.contains("unit=40"), "{spec}");
    assert_eq!(
        piped(&["run", "-", "--json", "-a", spec], &churn(|_| 40)).json()["fallbacks"],
        0
    );
    let ran = piped(&["advise", "-"], &churn(|n| 2000 + n * n % 90_000));
    assert!(
        ran.out.contains("No pool would help") && !ran.out.contains("Recommended"),
        "{}",
        ran.out
    );
}

#[test]
fn awkward_logs_give_their_true_totals_and_say_what_they_lack() {
    for (file, pid, [allocs, frees, live_bytes], warning) in [
        ("vg-realloc-zero.log", "7", [1, 1, 0], ""),
        ("vg-fork-interleaved.log", "7", [1, 1, 0], "--pid 8"),
        ("vg-fork-interleaved.log", "8", [1, 0, 77], "--pid 7"),
        ("vg-thread-switch.log", "7", [2, 2, 0], ""),
        (
            "vg-no-address.log",
            "7",
            [1, 0, 8],
            "3.21 to 3.23 log no address",
        ),
        ("vg-bsd-mac.log", "7", [2, 1, 32], ""),
        (
            "vg-one-bad-line.log",
            "7",
            [1, 1, 0],
            "line.log:2: `free(0xZZ))`",
        ),
        (
            "ht-run-together.txt",
            "0",
            [2, 0, 48],
            "together.txt:4: `+ 0- 0`",
        ),
        ("mt-fork.log", "0", [1, 1, 0], "the program forked"),
        ("ltrace.log", "0", [1, 1, 0], ""),
    ] {
        let ran = poolscope(&[
            "run",
            &fixture(&format!("traces/awkward/{file}")),
            "--pid",
            pid,
            "--json",
        ]);
        let totals = ["allocs", "frees", "live_bytes"].map(|field| ran.json()[field].clone());
        assert_eq!(totals, [allocs, frees, live_bytes], "{file}");
        assert!(
            ran.err.contains(warning) && ran.err.is_empty() == warning.is_empty(),
            "{ran:?}"
        );
    }
    for (file, cause) in [
        ("vg-static.log", "never hooked"),
        ("missing.log", "calls mtrace()"),
    ] {
        let ran = poolscope(&["run", &fixture(&format!("traces/awkward/{file}"))]);
        assert!(ran.status == 2 && ran.err.contains(cause), "{ran:?}");
    }
}
