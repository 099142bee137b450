//! Real programs, recorded by the real tools, must give the totals that those tools report.
//! A test whose tool is not installed says so and passes, except in CI, where all are.

#![cfg(all(target_os = "linux", feature = "cli"))]

mod common;

use common::{Ran, project, shell};
use serde_json::{Value, json};
use tempfile::TempDir;

struct Lab(TempDir);

impl Lab {
    /// A folder with the C program compiled as `./program`.
    fn new(source: &str, tools: &[&str]) -> Option<Self> {
        let lab = Self(tempfile::tempdir().unwrap());
        if !tools.iter().chain(&["cc"]).all(|tool| common::has(tool)) {
            return None;
        }
        let source = project(source);
        lab.succeed(&format!("cc -g -O0 -o program '{}'", source.display()));
        Some(lab)
    }

    fn run(&self, command: &str) -> Ran {
        shell(self.0.path(), command)
    }

    #[track_caller]
    fn succeed(&self, command: &str) {
        let ran = self.run(command);
        assert_eq!(ran.status, 0, "{command}: {ran:?}");
    }

    fn report(&self, arguments: &str) -> Value {
        self.run(&format!("$P run {arguments} --json")).json()
    }
}

/// The numbers on the line that holds `label`, after the label.
fn numbers_after(text: &str, label: &str) -> Vec<f64> {
    let Some((_, rest)) = text.lines().find_map(|line| line.split_once(label)) else {
        panic!("no {label} in {text}");
    };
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

/// In bytes, or in kilobytes to two places.
fn as_heaptrack_prints(bytes: f64) -> f64 {
    if bytes < 1000.0 {
        bytes
    } else {
        (bytes / 10.0).round() / 100.0
    }
}

const CHURN: &str = "tests/programs/churn.c";

#[test]
fn totals_equal_heaptrack_print() {
    let Some(lab) = Lab::new(CHURN, &["heaptrack", "heaptrack_print", "zstd"]) else {
        return;
    };
    lab.succeed("$P capture --with heaptrack -o trace.zst -- ./program 5000");
    let printed = lab.run("heaptrack_print --disable-builtin-suppressions trace.zst");
    let theirs = |label| numbers_after(&printed.out, label)[0];
    let ours = lab.report("trace.zst");
    assert_eq!(
        sum(&ours, &["allocs"]),
        theirs("calls to allocation functions:")
    );
    for (field, label) in [
        ("peak_live_bytes", "peak heap memory consumption:"),
        ("live_bytes", "total memory leaked:"),
    ] {
        assert_eq!(as_heaptrack_prints(sum(&ours, &[field])), theirs(label));
    }

    lab.run("heaptrack --raw -o exact ./program 5000; heaptrack -o guessed ./program 5000");
    let [raw, guessed] = ["exact.raw.*", "guessed.*"].map(|file| lab.report(file));
    for field in ["allocs", "frees", "live_bytes", "peak_live_bytes"] {
        assert_eq!([&raw[field], &guessed[field]], [&ours[field]; 2], "{field}");
    }
    assert_eq!(
        [&ours["pairs_guessed"], &guessed["pairs_guessed"]],
        [false, true]
    );
    let lifetimes = |file| lab.run(&format!("$P advise {file} --json")).json()["lifetimes"].clone();
    assert_eq!(lifetimes("trace.zst"), lifetimes("exact.raw.*"));

    let advice = lab.run("$P advise trace.zst --json").json();
    let busiest = &advice["sites_worth_pooling"][0];
    let site = busiest["site"].as_str().unwrap();
    assert!(site.starts_with("make_node (churn.c:8) < main"), "{site}");
    let from_site = lab.report("trace.zst --site make_node");
    assert_eq!(from_site["allocs"], busiest["requests"]);
}

#[test]
fn totals_equal_valgrind() {
    let Some(lab) = Lab::new(CHURN, &["valgrind"]) else {
        return;
    };
    let ran = lab.run("PATH=/nowhere $P capture --with valgrind -- ./program 1");
    assert!(ran.status == 2 && ran.err.contains("install"), "{ran:?}");
    lab.succeed("$P capture --with valgrind -- ./program 5000");
    let theirs = lab.run("cat program-1.trace").out;
    let ours = lab.report("program-1.trace");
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
fn our_totals_equal_valgrinds_on_real_programs() {
    let Some(lab) = Lab::new(CHURN, &["valgrind", "sqlite3", "jq"]) else {
        return;
    };
    for command in [
        "sqlite3 :memory: 'create table t(a); insert into t values (1), (2); select * from t'",
        "jq -n '[range(500)] | map(tostring) | length'",
    ] {
        lab.succeed(&format!("$P capture --force -o t -- {command}"));
        let (ours, theirs) = (lab.report("t"), lab.run(&format!("valgrind {command}")).err);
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
    }
}

#[test]
fn heaptrack_touches_nothing_beside_a_folder_with_a_space() {
    let Some(lab) = Lab::new("tests/programs/queue.c", &["heaptrack"]) else {
        return;
    };
    lab.succeed(
        "mkdir 'my project'; echo precious > my.zst; cd 'my project'; $P capture --with \
                 heaptrack -- ../program",
    );
    let listed = lab.run("cat my.zst; ls -A . 'my project'").out;
    assert_eq!(
        listed,
        "precious\n.:\nmy project\nmy.zst\nprogram\n\nmy project:\nprogram-1.trace\n"
    );
}

#[test]
fn guessed_pairs_are_marked_and_promise_no_saving_of_memory() {
    let Some(lab) = Lab::new("tests/programs/thin.c", &["heaptrack"]) else {
        return;
    };
    lab.succeed("heaptrack -o t ./program; $P convert t.* -o typed.pool");
    for command in ["run", "compare", "advise"] {
        assert!(
            lab.run(&format!("$P {command} typed.pool"))
                .out
                .contains("* from frees that were paired by guess")
        );
    }
    let verdict = lab.run("$P advise t.* --json").json()["verdict"].to_string();
    assert!(
        verdict.contains("is not known") && !verdict.contains("MiB"),
        "{verdict}"
    );
}

#[test]
fn inlined_frames_count_in_heaptracks_files() {
    let Some(lab) = Lab::new(CHURN, &["heaptrack", "c++"]) else {
        return;
    };
    let source = project("tests/programs/rows.cpp");
    lab.succeed(&format!(
        "c++ -g -O2 -o rows '{}' && heaptrack -o t ./rows",
        source.display()
    ));
    assert_eq!(lab.report("t.* --site make_row")["allocs"], 400);
}

#[test]
fn a_double_free_that_valgrind_reports_once_counts_each_time() {
    let Some(lab) = Lab::new(CHURN, &["valgrind"]) else {
        return;
    };
    let source = "#include <stdlib.h>\nint main() { for (int i = 0; i < 3; i++) { void *p = \
                  malloc(8); free(p); free(p); } }";
    lab.run(&format!(
        "echo '{source}' | cc -xc - -o thrice; valgrind --trace-malloc=yes --log-file=log ./thrice"
    ));
    let faults = lab.report("log -a bump")["faults"].to_string();
    assert_eq!(
        faults.matches(r#""kind":"double-free""#).count(),
        3,
        "{faults}"
    );
}

#[test]
fn ltrace_gives_the_same_totals_in_each_of_its_forms() {
    let Some(lab) = Lab::new(CHURN, &["ltrace"]) else {
        return;
    };
    lab.succeed("$P capture -o t -- ./program 40");
    let ours = lab.report("t");
    for flags in [
        "",
        "-f -e '*alloc+free'",
        "-tt -T -i -S",
        "-f -L -x 'malloc+calloc+realloc+free@libc.so*'",
    ] {
        lab.run(&format!("ltrace {flags} ./program 40 2> log"));
        let theirs = lab.report("log");
        for field in ["allocs", "reallocs", "frees", "peak_live_bytes"] {
            assert_eq!(theirs[field], ours[field], "{flags}: {field}");
        }
    }
}

#[test]
fn whatever_the_compressors_write_is_read() {
    let Some(lab) = Lab::new(CHURN, &["pzstd", "zstd", "gzip"]) else {
        return;
    };
    lab.succeed("seq 3000 | sed 's/.*/a & 8/' > t");
    for command in [
        "pzstd -c t",
        "zstd --long=31 < t",
        "gzip < t | zstd",
        "(head -9 t | gzip; tail -n +10 t | gzip; head -c 512 /dev/zero)",
    ] {
        lab.succeed(&format!("{command} > packed"));
        let ran = lab.run("$P run packed --json");
        assert!(
            ran.json()["allocs"] == 3000 && ran.err.is_empty(),
            "{command}: {ran:?}"
        );
    }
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
    let mut leaked = 0;
    for line in theirs.lines() {
        if line.starts_with("0x") {
            let size = line.split_whitespace().nth(1).unwrap();
            leaked += u64::from_str_radix(size.trim_start_matches("0x"), 16).unwrap();
        }
    }
    let ours = lab.report("log");
    assert_eq!(
        json!([ours["live_objects"], ours["live_bytes"]]),
        json!([10, leaked])
    );
    assert!(lab.run("$P run report").err.contains("open the log itself"));
}

#[test]
fn the_documented_c_pool_is_caught_handing_out_a_unit_twice() {
    let source = std::fs::read_to_string(project("docs/own-pool.c")).unwrap();
    let page = std::fs::read_to_string(project("docs/debugging.md")).unwrap();
    for line in source.lines().filter(|line| line.contains("printf(")) {
        assert!(page.contains(line.trim()), "{line}");
    }
    let Some(lab) = Lab::new("docs/own-pool.c", &[]) else {
        return;
    };
    let faults = &lab.run("./program | $P run - --json").json()["faults"];
    assert_eq!(
        json!([faults[0]["op"], faults[0]["kind"], faults[1]]),
        json!([6, "overlap", null])
    );
}
