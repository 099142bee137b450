//! Pools inside whole programs: `poolscope cc`, `capture`, and what `run` makes of the tape.

#![cfg(all(target_os = "linux", target_arch = "x86_64", feature = "cli"))]

mod common;

use std::fs;

use common::pty::Terminal;
use common::{Ran, fixture, has, shell};
use serde_json::{Value, json};
use tempfile::TempDir;

const UNITS: &str = "--alloc pool_get --alloc pool_zeroed --free pool_put --reset pool_reset \
                     --realloc pool_resize";
const TIMERS: &str = "--alloc pool_get --free pool_put --unit 48";
const WORKERS: &str = "--alloc job_acquire --free job_release";
const SHIPS: &str = "--alloc Pool::get --free 'game::Pool<T>::put'";

/// A copy of one of the programs, in a folder whose name has a space in it.
struct Project(TempDir);

impl Project {
    fn copy_of(program: &str) -> Self {
        let project = Self(
            tempfile::Builder::new()
                .prefix("my pool")
                .tempdir()
                .unwrap(),
        );
        project.succeed(&format!(
            "cp '{}'/* .",
            fixture(&format!("programs/{program}"))
        ));
        project
    }

    fn built(program: &str, command: &str) -> Self {
        let project = Self::copy_of(program);
        project.succeed(&format!("{command} -o app"));
        project
    }

    fn kinds() -> Self {
        Self::built("kinds", "$P cc -O2 main.c units.c")
    }

    fn run(&self, command: &str) -> Ran {
        let setting = "unset CC CXX; export XDG_STATE_HOME=\"$PWD/state\"";
        shell(self.0.path(), &format!("{setting}; {command}"))
    }

    fn succeed(&self, command: &str) -> Ran {
        let ran = self.run(command);
        assert_eq!(ran.status, 0, "{command}: {ran:?}");
        ran
    }

    fn report(&self, flags: &str, command: &str) -> Value {
        let ran = self.run(&format!("$P capture --force -o t {flags} -- {command}"));
        assert!(ran.err.contains("Recorded in t"), "{ran:?}");
        self.run("$P run t --json").json()
    }

    /// The line that a comment marks.
    fn marked(&self, file: &str, mark: &str) -> usize {
        let text = fs::read_to_string(self.0.path().join(file)).unwrap();
        text.lines().position(|line| line.contains(mark)).unwrap() + 1
    }
}

fn first_fault(report: &Value) -> Value {
    let fault = &report["faults"][0];
    json!([
        fault["kind"],
        fault["source"]["file"],
        fault["source"]["line"]
    ])
}

/// Each compiler that there is, as the start of a command.
fn compilers() -> Vec<&'static str> {
    let all = [
        ("gcc", "CC=gcc CXX=g++ $P"),
        ("clang", "CC=clang CXX=clang++ $P"),
    ];
    all.into_iter()
        .filter(|(name, _)| has(name))
        .map(|(_, start)| start)
        .collect()
}

#[test]
fn every_case_is_found_with_each_compiler_and_level() {
    let table = fs::read_to_string(fixture("programs/cases.tsv")).unwrap();
    let rows: Vec<Vec<&str>> = table
        .lines()
        .skip(1)
        .map(|row| row.split('\t').collect())
        .collect();
    for (compiler, level) in compilers()
        .into_iter()
        .flat_map(|it| [(it, "-O0"), (it, "-O2")])
    {
        for cases in rows.chunk_by(|a, b| a[0] == b[0]) {
            let [program, verb, sources, ..] = cases[0][..] else {
                panic!()
            };
            let project = Project::built(program, &format!("{compiler} {verb} {level} {sources}"));
            for case in cases {
                let [.., flags, argument, allocs, kind, file, line] = case[..] else {
                    panic!()
                };
                let report = project.report(
                    flags.strip_suffix('-').unwrap_or(flags),
                    &format!("./app {argument}"),
                );
                let number = |text: &str| text.parse::<u64>().unwrap();
                let (found, expected) = match kind {
                    "-" => (
                        json!([report["allocs"], report["faults"]]),
                        json!([number(allocs), []]),
                    ),
                    _ => (first_fault(&report), json!([kind, file, number(line)])),
                };
                assert_eq!(found, expected, "{compiler} {level} {case:?}");
            }
        }
    }
}

#[test]
fn threads_are_in_one_order_every_time() {
    let project = Project::built("workers", "$P cc -O2 main.c pool.c -pthread");
    for round in 0..50 {
        let flags = format!("{WORKERS} --delay-frees {}", round % 2 * 20);
        let report = project.report(&flags, "./app use-after-free");
        assert_eq!(
            json!([report["allocs"], report["fault_count"]]),
            json!([200, 1]),
            "{report}"
        );
        assert_eq!(
            first_fault(&report),
            json!(["use-after-free", "main.c", 61])
        );
        let fault = &report["faults"][0];
        assert_eq!(
            json!([fault["thread"], fault["allocated"]["line"]]),
            json!([fault["allocated"]["thread"], 14])
        );
        assert_ne!(fault["freed"]["thread"], fault["thread"]);
    }
}

#[test]
fn each_kind_that_people_report_is_named_at_its_line() {
    let project = Project::kinds();
    for (case, kind) in [
        ("after_reset", "use-after-free"),
        ("destroyed_first", "use-after-free"),
        ("wrong_pool", "invalid-free"),
        ("into_header", "overflow"),
        ("into_neighbour", "overflow"),
        ("interior", "invalid-free"),
        ("foreign", "invalid-free"),
        ("killed", "use-after-free"),
        ("after_jump", "use-after-free"),
        ("in_child", "use-after-free"),
    ] {
        let report = project.report(UNITS, &format!("./app {case}"));
        let line = project.marked("main.c", &format!("/* {case} */"));
        assert_eq!(
            first_fault(&report),
            json!([kind, "main.c", line]),
            "{case}"
        );
        assert_eq!(report["fault_count"], 1, "{case}");
    }
    let line = project.marked("units.c", "/* link */");
    assert_eq!(
        first_fault(&project.report(UNITS, "./app small_unit")),
        json!(["clobber", "units.c", line])
    );
}

#[test]
fn what_only_looks_like_a_fault_is_none_and_a_leak_has_its_site() {
    let project = Project::kinds();
    let report = project.report(UNITS, "./app clean");
    assert_eq!(
        json!([report["faults"], report["reallocs"], report["live_bytes"]]),
        json!([[], 1, 24])
    );
    let site = format!("clean (main.c:{})", project.marked("main.c", "/* leak */"));
    assert!(
        report["leaks"][0]["site"]
            .as_str()
            .unwrap()
            .starts_with(&site),
        "{report}"
    );
    let last_free = report["ops"].as_u64().unwrap() - 1;
    let frame = project
        .succeed(&format!("$P show t --at {last_free} --step 1"))
        .out;
    assert!(frame.contains("Unseen code"), "{frame}");

    let unnamed = project.report("--alloc pool_get", "./app new_owner");
    assert_eq!(unnamed["fault_count"], 0);
    assert!(project.run("$P run t").err.contains("name it with --free"));
}

#[test]
fn a_repeat_is_counted_and_a_crash_keeps_its_cause() {
    let project = Project::kinds();
    let report = project.report(UNITS, "./app repeated");
    assert_eq!(
        json!([report["faults"][0]["count"], report["faults"][1]]),
        json!([100, null])
    );
    project.report(UNITS, "./app broken_link");
    let text = project.run("$P run t").out;
    insta::assert_snapshot!(text[text.find("2 faults").unwrap()..]);
}

#[test]
fn delayed_frees_catch_a_pointer_into_a_new_owner() {
    let project = Project::kinds();
    assert_eq!(project.report(UNITS, "./app new_owner")["fault_count"], 0);
    // The pool has four units, so it refuses again and again.
    let report = project.report(&format!("{UNITS} --delay-frees 100"), "./app new_owner");
    let line = project.marked("main.c", "/* new_owner */");
    assert_eq!(
        first_fault(&report),
        json!(["use-after-free", "main.c", line])
    );
    assert_eq!(
        json!([report["refused"], report["delay_frees"]]),
        json!([0, 100])
    );
    assert_eq!(
        project.report(&format!("{UNITS} --delay-frees 2"), "./app clean")["fault_count"],
        0
    );
}

#[test]
fn the_last_part_tells_the_same_story_with_the_same_bytes() {
    let project = Project::kinds();
    let story = |flags: &str| {
        let report = project.report(flags, "./app late");
        let fault = &report["faults"][0];
        let frame = project
            .succeed(&format!("$P show t --at {} --size 120x40", fault["op"]))
            .out;
        let roots = frame
            .lines()
            .find(|row| row.contains("other.fresh"))
            .map(String::from);
        let lines =
            [&fault["source"], &fault["freed"], &fault["allocated"]].map(|it| it["line"].clone());
        (report["ops"].as_u64().unwrap(), lines, roots.unwrap())
    };
    let (whole, part) = (story(UNITS), story(&format!("{UNITS} --keep-last 50")));
    assert!(
        whole.0 > 15_000 && (50..60).contains(&part.0),
        "{whole:?} {part:?}"
    );
    assert_eq!((whole.1, whole.2), (part.1, part.2));
}

#[test]
fn templates_exceptions_and_shared_libraries_work() {
    if !has("g++") {
        return;
    }
    for compiler in compilers() {
        let project = Project::built(
            "shapes",
            &format!(
                "{compiler} c++ -O2 -fPIC -shared -Wl,--no-undefined fleet.cpp -o libfleet.so && \
                 {compiler} c++ -O2 main.cpp -L. -lfleet -Wl,-rpath,'$ORIGIN'"
            ),
        );
        assert_eq!(project.succeed("./app").out, "4 sunk, 4 left\n");
        let report = project.report(SHIPS, "./app");
        assert_eq!(
            json!([report["allocs"], report["frees"], report["faults"]]),
            json!([5, 5, []])
        );
        let line = project.marked("main.cpp", "// fault");
        let report = project.report(SHIPS, "sh -c './app stale'");
        assert_eq!(
            first_fault(&report),
            json!(["use-after-free", "main.cpp", line])
        );
    }
}

#[test]
fn it_stands_in_for_the_compiler_in_make_and_cmake() {
    let project = Project::copy_of("timers");
    let makefile = "app: main.o libpool.a\n\t$(CC) @link.rsp\n\
                    libpool.a: pool.o\n\t$(AR) rc $@ $<\nCFLAGS = -O2 -MD -Wall -Werror\n";
    let lists = "cmake_minimum_required(VERSION 3.10)\nproject(timers \
                 C)\ninclude(CheckSymbolExists)\n\
                 check_symbol_exists(strlen string.h YES_IT_DOES)\ncheck_symbol_exists(no_such \
                 string.h NONE)\n\
                 if(NOT YES_IT_DOES OR NONE)\nmessage(FATAL_ERROR probes)\nendif()\n\
                 add_library(pool SHARED pool.c)\nadd_executable(app \
                 main.c)\ntarget_link_libraries(app pool)\n";
    for (name, text) in [
        ("Makefile", makefile),
        ("CMakeLists.txt", lists),
        ("link.rsp", "main.o -s 'libpool.a'\n-o app"),
    ] {
        fs::write(project.0.path().join(name), text).unwrap();
    }
    let builds = [
        ("make", "make CC=\"$P cc\"", "./app"),
        (
            "cmake",
            "CC=\"$P cc\" cmake -B build && cmake --build build",
            "build/app",
        ),
    ];
    for (_, build, app) in builds.into_iter().filter(|(tool, ..)| has(tool)) {
        project.succeed(build);
        let report = project.report(TIMERS, &format!("{app} double-free"));
        assert_eq!(first_fault(&report), json!(["double-free", "main.c", 51]));
    }
    for asked in ["--version", "-E -P pool.h", "-MM pool.c", "-dumpmachine"] {
        let [ours, theirs] =
            ["$P cc", "cc"].map(|cc| project.succeed(&format!("{cc} {asked}")).out);
        assert_eq!(ours, theirs, "{asked}");
    }
    assert_eq!(project.run("$P cc no-such-file.c").status, 1);
}

#[test]
fn a_mistake_in_the_flags_is_explained_before_the_program_runs() {
    let project = Project::built("timers", "cc main.c pool.c -o plain && $P cc main.c pool.c");
    for (arguments, message) in [
        (
            "--alloc pool_gte --unit 48 -- ./app",
            "no function called pool_gte. Did you mean pool_get",
        ),
        ("--alloc pool_get -- ./app", "add --unit BYTES"),
        ("--alloc pool_put -- ./app", "returns no pointer"),
        (
            "--alloc pool_get --unit 48 -- ./plain",
            "make CC=\"poolscope cc\"",
        ),
        (
            "--annotations -- ./app",
            "--alloc pool_get --free pool_put --unit BYTES",
        ),
    ] {
        let ran = project.run(&format!("$P capture -o t {arguments}"));
        assert!(
            ran.status == 2 && ran.out.is_empty() && ran.err.contains(message),
            "{ran:?}"
        );
    }
    let ran = project.succeed("$P capture -o t -- ./app");
    assert!(
        ran.err
            .contains("--alloc pool_get --free pool_put --unit BYTES"),
        "{ran:?}"
    );
}

#[test]
fn annotations_beside_main_are_clean_and_the_calls_replay_on_any_allocator() {
    let project = Project::built("churn", "$P cc -O2 -Wall -Wextra -Wpedantic -Werror main.c");
    let report = project.report("", "./app 5000");
    assert_eq!(
        json!([report["allocs"], report["faults"], report["leaks"]]),
        json!([5000, [], []])
    );
    project.succeed("$P convert t -o calls.pool && $P compare t && $P advise t");
    let replayed = project
        .succeed("$P run calls.pool -a freelist:unit=32 --json")
        .json();
    assert_eq!(replayed["peak_live_bytes"], report["peak_live_bytes"]);
}

#[test]
fn the_inspector_goes_from_a_broken_link_to_the_line_that_broke_it() {
    let project = Project::kinds();
    project.report(UNITS, "./app broken_link");
    project.succeed("rm main.c units.c");
    let mut terminal = Terminal::start("exec $P t --at 5", project.0.path(), 140, 40);
    terminal
        .sees("pool.spare")
        .press(":select R0+0x10\r")
        .press("W");
    terminal
        .sees("3 / 6")
        .sees("*stale = 16;")
        .press("F")
        .sees("p0 is freed");
}

#[test]
fn a_frozen_recording_of_a_pool_opens_whole() {
    let file = fixture("formats/version-1-pool.tape");
    let report = common::poolscope(&["run", &file, "--json"]).json();
    assert_eq!(report["allocs"], 101);
    assert_eq!(
        first_fault(&report),
        json!(["use-after-free", "main.c", 49])
    );
    assert!(
        common::poolscope(&["show", &file, "--at", "806"])
            .out
            .contains("watchdog->cancelled")
    );
}

#[test]
fn slabs_of_two_sizes_have_no_false_fault() {
    let project = Project::built("slabs", "$P cc -O2 main.c slab.c");
    let asked = project.run("$P capture --alloc slab_alloc -o t -- ./app");
    assert!(asked.err.ends_with("--unit size\n"), "{asked:?}");
    let stale = json!([
        "use-after-free",
        "main.c",
        project.marked("main.c", "/* stale */")
    ]);
    for flags in [
        "--alloc slab_alloc --free slab_free --unit size",
        "--alloc job_new --alloc timer_new --free slab_free",
    ] {
        let clean = project.report(flags, "./app");
        let found = json!([clean["faults"], clean["frees"], clean["peak_live_bytes"]]);
        assert_eq!(found, json!([[], 12, 3 * (48 + 32)]), "{flags}");
        assert_eq!(
            first_fault(&project.report(flags, "./app bug")),
            stale,
            "{flags}"
        );
    }
}

#[test]
fn empty_objects_and_a_wrappers_header_are_no_faults() {
    let project = Project::built("scratch", "$P cc -O2 main.c scratch.c checked.c");
    let flags = "--alloc scratch_get --free scratch_put";
    let clean = project.report(flags, "./app");
    assert_eq!(json!([clean["faults"], clean["leaks"]]), json!([[], []]));
    for (case, kind) in [("overflow", "overflow"), ("twice", "double-free")] {
        let line = project.marked("main.c", &format!("/* {case} */"));
        assert_eq!(
            first_fault(&project.report(flags, &format!("./app {case}"))),
            json!([kind, "main.c", line])
        );
    }
}

#[test]
fn files_that_share_inline_functions_link() {
    if !has("g++") {
        return;
    }
    let project = Project::copy_of("tokens");
    for compiler in compilers() {
        for flags in ["-O0", "-O2 -fuse-ld=gold"] {
            project.succeed(&format!(
                "{compiler} c++ {flags} main.cpp count.cpp -o app && ./app"
            ));
        }
    }
}

#[test]
fn a_template_gives_the_unit_and_strict_checks_the_pools_file() {
    if !has("g++") {
        return;
    }
    for compiler in compilers() {
        let project = Project::built("tokens", &format!("{compiler} c++ main.cpp count.cpp"));
        let asked = project.run("$P capture --alloc Pool::get -o t -- ./app");
        assert!(asked.err.ends_with("--unit ITEM_SIZE\n"), "{asked:?}");
        let flags = "--alloc Pool::get --free Pool::put --unit ITEM_SIZE";
        let strict = format!("{flags} --strict");

        let clean = project.report(&strict, "./app");
        assert_eq!(
            json!([clean["faults"], clean["peak_live_bytes"]]),
            json!([[], 16 + 40])
        );
        project.report(flags, "./app");
        assert_eq!(project.succeed("$P run t").err, "");

        project.report(flags, "./app stale");
        let doubt = project.succeed("$P run t").err;
        assert!(doubt.contains("Token::where touched bytes"), "{doubt}");
        let line = project.marked("pool.hpp", "in the pool's file");
        assert_eq!(
            first_fault(&project.report(&strict, "./app stale")),
            json!(["use-after-free", "pool.hpp", line])
        );
    }
}

#[test]
fn an_object_may_use_all_that_its_pool_says_it_has() {
    let project = Project::built("slots", "$P cc -O2 main.c");
    let unaware = project.report("--alloc slot_alloc", "./app");
    assert_eq!(unaware["faults"][0]["kind"], "overflow");
    let flags = "--alloc slot_alloc --usable slot_size";
    assert_eq!(project.report(flags, "./app")["faults"], json!([]));
    assert_eq!(
        first_fault(&project.report(flags, "./app further")),
        json!(["overflow", "main.c", project.marked("main.c", "too far")])
    );
}

#[test]
fn only_functions_that_pair_up_are_suggested() {
    let project = Project::copy_of("slots");
    let source = "struct page { int used; }; static char bytes[64];
        void *alloc_space(unsigned long size) { return bytes + size; }
        void free_space(struct page *page) { page->used = 0; }
        void info_free(void *info) {}
        struct page *alloc_page(unsigned long data_size) { return (struct page *)bytes; }
        void free_page(struct page *page) {}
        void *cache_item_alloc(unsigned long size) { return bytes + size; }
        void cache_item_free(void *item) {}
        int main(void) { return 0; }";
    fs::write(project.0.path().join("all.c"), source).unwrap();
    let advice = project
        .succeed("$P cc all.c -o app && $P capture -o t -- ./app")
        .err;
    assert!(
        advice.ends_with("add:\n  --alloc cache_item_alloc --free cache_item_free\n"),
        "{advice}"
    );
}
