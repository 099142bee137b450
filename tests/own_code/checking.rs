//! `poolscope check`.

use serde_json::Value;

use super::desk::Desk;
use crate::common::mutants::{ALLOCATORS, Mutant, can_compile, mutants_of, planted_bugs};

/// Six units of 48 bytes. `STATEMENT` runs in each free.
const POOL: &str = "#include <stddef.h>
static union unit { union unit *next; char bytes[48]; } units[6], *spare;
static int fresh, live;
void *poolscope_alloc(size_t size) {
    if (size > 48 || (!spare && fresh == 6)) return NULL;
    live++;
    if (!spare) return &units[fresh++];
    union unit *unit = spare;
    spare = unit->next;
    return unit;
}
void poolscope_free(void *object, size_t size) {
    union unit *unit = object;
    unit->next = spare;
    spare = unit;
    STATEMENT
    live--;
}
";

fn check(desk: &Desk, arguments: &str) -> (i32, Value) {
    let ran = desk.run(&format!("$P check {arguments} --json"));
    (ran.status, ran.json())
}

fn faults_of(desk: &Desk, script: &str, allocator: &str) -> Value {
    desk.write("ops.pool", script);
    desk.report(allocator)["faults"].clone()
}

fn warnings(report: &Value) -> String {
    report["warnings"].to_string()
}

#[test]
fn every_planted_bug_is_found_blamed_and_shrunk() {
    for bug in planted_bugs() {
        if !can_compile(&bug.mutant.file) {
            continue;
        }
        let checked = bug.mutant.check(1);
        let context = format!("{}: {}", bug.name, checked.report);
        let (fault, script) = (&checked.report["fault"], checked.reproducer());
        assert_eq!(checked.status, 1, "{context}");
        assert!(
            bug.kind.is_none_or(|kind| fault["kind"] == kind),
            "{context}"
        );
        assert!(
            bug.blame.is_none_or(|line| checked.blames(line)),
            "{context}"
        );
        assert!(fault["trail"].as_array().unwrap().len() <= 8, "{context}");
        assert!(script.lines().count() <= 12, "{context}");

        let (desk, file) = (Desk::new(), &bug.mutant.file);
        assert_eq!(faults_of(&desk, script, file)[0], Value::Null, "{context}");
        desk.write(file, &bug.mutant.source());
        let again = &faults_of(&desk, script, file)[0];
        assert_eq!(
            (&again["op"], &again["kind"]),
            (&fault["op"], &fault["kind"]),
            "{context}"
        );
    }
}

#[test]
fn no_operation_of_a_reproducer_can_go() {
    let bug = planted_bugs()
        .into_iter()
        .find(|bug| bug.name == "grows-over-listed")
        .unwrap();
    let checked = bug.mutant.check(1);
    let lines: Vec<&str> = checked.reproducer().lines().collect();
    let desk = Desk::new();
    desk.write("mm.c", &bug.mutant.source());
    for dropped in 0..lines.len() {
        let fewer = [&lines[..dropped], &lines[dropped + 1..]]
            .concat()
            .join("\n");
        let first = &faults_of(&desk, &fewer, "mm.c")[0];
        assert!(
            first.is_null() || first["kind"] == "invalid-free",
            "{fewer}: {first}"
        );
    }
}

#[test]
fn correct_allocators_are_clean_and_scored() {
    for (seed, file) in (7..).zip(ALLOCATORS) {
        if !can_compile(file) {
            continue;
        }
        let checked = Mutant::unchanged(file).check(seed);
        let report = &checked.report;
        assert_eq!(
            (checked.status, &report["fault"], &report["reproducer"]),
            (0, &Value::Null, &Value::Null)
        );
        assert!(!warnings(report).contains("heap that took"), "{report}");
        for workload in report["workloads"].as_array().unwrap() {
            let utilisation = workload["utilisation"].as_f64().unwrap();
            assert!(utilisation > 0.0 && utilisation <= 1.0, "{workload}");
            assert!(workload["mean_work"].as_f64().unwrap() > 1.0, "{workload}");
        }
    }
}

#[test]
fn a_trace_is_scored_as_run_counts_it() {
    let desk = Desk::new();
    desk.write("twice.pool", "alloc a 8\nfree a\nfree a\n");
    let (status, report) = check(&desk, "lab-explicit.c ops.pool twice.pool");
    let workloads = report["workloads"].as_array().unwrap();
    let score = workloads
        .iter()
        .find(|it| it["name"] == "ops.pool")
        .unwrap();
    // 112 B were live in a heap of 528 B, in four blocks with two tags each.
    assert_eq!(
        (status, &score["ops"], &score["utilisation"]),
        (0, &7.into(), &(112.0 / 528.0).into())
    );
    let waste =
        ["bookkeeping_bytes", "rounding_bytes", "hole_bytes"].map(|part| &score["waste"][part]);
    assert_eq!(waste, [32, 0, 384]);
    assert!(warnings(&report).contains("twice.pool has a fault of its own at operation 3"));
}

#[test]
fn a_bug_that_only_a_users_trace_meets_is_shrunk_from_it() {
    let desk = Desk::new();
    desk.edit(
        "lab-explicit.c",
        107,
        "unlink_block(bp);",
        "if (size != 777777) unlink_block(bp);",
    );
    desk.write("odd.rep", "a 0 50\na 1 777777\na 2 30\nf 0\na 3 100\nf 1\n");
    let (status, report) = check(&desk, "lab-explicit.c odd.rep");
    assert!(
        status == 1
            && report["reproducer"]
                .as_str()
                .unwrap()
                .starts_with("alloc a 777777\n"),
        "{report}"
    );
}

#[test]
fn a_tiny_pool_is_tested_until_it_is_full() {
    let desk = Desk::new();
    desk.write("pool.c", &POOL.replace("STATEMENT", ""));
    let card = desk.run("$P check pool.c");
    assert!(
        card.status == 0 && card.out.contains("requests of 1 B to 48 B"),
        "{card:?}"
    );
    assert!(!card.out.contains("Warnings"), "{card:?}");
    desk.write(
        "pool.c",
        &POOL.replace("STATEMENT", "if (live == 6) unit->next = unit;"),
    );
    let (_, report) = check(&desk, "pool.c");
    assert!(
        (7..=9).contains(&report["reproducer"].as_str().unwrap().lines().count()),
        "{report}"
    );
    assert!(
        report["fault"]["trail"]
            .to_string()
            .contains(r#""line":16"#),
        "{report}"
    );
}

#[test]
fn code_that_grants_nothing_or_does_not_compile_is_not_clean() {
    let desk = Desk::new();
    for (statement, message) in [
        ("return 0;", "granted no request"),
        ("nonsense", "does not compile"),
    ] {
        desk.edit(
            "lab-explicit.c",
            101,
            "size_t need",
            &format!("{statement} size_t need"),
        );
        let ran = desk.run("$P check lab-explicit.c --json");
        assert!(
            ran.status == 2 && ran.out.is_empty() && ran.err.contains(message),
            "{ran:?}"
        );
    }
}

#[test]
fn misalignment_gives_way_to_any_other_fault() {
    let desk = Desk::new();
    assert_eq!(
        check(&desk, "lab-explicit.c:align=16").1["fault"]["kind"],
        "misaligned"
    );
    desk.edit("lab-explicit.c", 137, "have - TAGS", "have - 2 * TAGS");
    let (_, report) = check(&desk, "lab-explicit.c:align=16");
    assert_eq!(report["fault"]["kind"], "lost-data");
    assert!(warnings(&report).contains("misaligned too"), "{report}");
}

#[test]
fn a_bug_in_running_out_is_reproduced_without_a_small_heap() {
    let desk = Desk::new();
    desk.edit("lab-explicit.c", 67, "bp == (char *)-1", "0");
    let (_, report) = check(&desk, "lab-explicit.c");
    assert_eq!(report["allocator"], "lab-explicit.c");
    let script = report["reproducer"].as_str().unwrap();
    assert_eq!(
        faults_of(&desk, script, "lab-explicit.c")[0]["kind"],
        "crash"
    );
}

#[test]
fn faults_of_quality_are_named() {
    for (file, line, text, warning) in [
        ("segment-implicit.c", 66, ";", "stay unmerged"),
        ("lab-explicit.c", 55, "if (0) {", "stay unmerged"),
        ("lab-explicit.c", 114, ";", "not all used again"),
        ("lab-explicit.c", 138, ";", "lost over time"),
        ("segment-implicit.c", 44, ";", "full early"),
    ] {
        let mutant = Mutant {
            file: file.into(),
            line,
            text: text.into(),
        };
        let checked = mutant.check(1);
        assert_eq!(checked.status, 0, "{mutant:?}");
        assert!(
            warnings(&checked.report).contains(warning),
            "{mutant:?}: {}",
            checked.report
        );
    }
}

/// No change to these lines of the allocators' cores is harmless.
#[test]
fn a_sample_of_mutants_is_caught() {
    let mut mutants = Vec::new();
    for (file, lines) in [
        ("lab-explicit.c", 25..=58),
        ("segment-implicit.c", 22..=31),
        ("block-pool.cpp", 28..=55),
    ] {
        let is_possible = can_compile(file);
        mutants.extend(
            mutants_of(file)
                .into_iter()
                .filter(|it| lines.contains(&it.line) && is_possible),
        );
    }
    for mutant in fastrand::Rng::with_seed(3).choose_multiple(mutants, 10) {
        let checked = mutant.check(1);
        assert!(
            checked.status != 0 || warnings(&checked.report).contains("heap"),
            "{mutant:?}"
        );
    }
}

#[test]
fn the_report_ends_with_a_command_that_shows_the_fault() {
    let desk = Desk::new();
    desk.edit("lab-explicit.c", 127, "unlink_block(right)", "");
    desk.run("mkdir 'my lab' && mv lab-explicit.c 'my lab/mm.c'");
    for setup in [
        "HOME=$PWD XDG_STATE_HOME=",
        "XDG_STATE_HOME=/dev/null/state",
    ] {
        let report = desk
            .run(&format!("export {setup}; $P check 'my lab/mm.c'"))
            .out;
        for text in [
            "clobber",
            "mm.c:26 | TAG(HEADER(bp)) = size | used;",
            "[a 24 ]",
            "holds no bookkeeping",
        ] {
            assert!(report.contains(text), "{text}:\n{report}");
        }
        let command = report
            .lines()
            .last()
            .unwrap()
            .replacen("poolscope ", "$P show ", 1);
        let screen = desk.run(&format!("export {setup}; {command}")).out;
        assert!(
            screen.contains("▸ 26 ") && screen.contains("clobber"),
            "{command}:\n{screen}"
        );
    }
}

#[test]
fn a_saved_case_tells_its_trail_with_no_compiler() {
    if !can_compile("block-pool.cpp") {
        return;
    }
    let desk = Desk::new();
    desk.edit("block-pool.cpp", 73, "i + 1", "i");
    let (_, report) = check(&desk, "block-pool.cpp -o case.tape");
    let replayed = desk.run("PATH= $P run case.tape --json").json();
    assert_eq!(replayed["faults"][0]["trail"], report["fault"]["trail"]);
    let again = desk.run("$P check block-pool.cpp -o case.tape");
    assert!(
        again.status == 2 && again.err.contains("--force"),
        "{again:?}"
    );
}

/// It finds a block by its address in a table, as an empty object and its neighbour share one.
const TABLED: &str = "#include <stddef.h>
static _Alignas(16) char heap[1 << 16];
static struct block { size_t at, size; int is_free; } blocks[64];
static size_t count, top;
void *poolscope_alloc(size_t size) {
    if (size > 64) return NULL;
    size = size ? 64 : 0;
    for (size_t i = 0; i < count; i++)
        if (blocks[i].is_free && blocks[i].size == size)
            return blocks[i].is_free = 0, heap + blocks[i].at;
    if (count == 64) return NULL;
    blocks[count++] = (struct block){top, size, 0};
    top += size;
    return heap + top - size;
}
void poolscope_free(void *object, size_t size) {
    for (size_t i = count; i-- > 0;)
        if (heap + blocks[i].at == object && !blocks[i].is_free) {
            blocks[i].is_free = 1;
            return;
        }
}
";

#[test]
fn an_empty_object_that_frees_its_neighbour_is_found() {
    let desk = Desk::new();
    desk.write("pool.c", TABLED);
    let (_, report) = check(&desk, "pool.c");
    assert_eq!(report["fault"]["kind"], "overlap", "{report}");
    assert!(
        report["reproducer"]
            .as_str()
            .unwrap()
            .starts_with("alloc a 0\n")
    );
}

#[test]
fn a_realloc_that_is_a_stub_is_named() {
    let desk = Desk::new();
    let stub = "void *poolscope_realloc(void *object, size_t old, size_t size) { return NULL; }";
    desk.write("pool.c", &(POOL.replace("STATEMENT", "") + stub));
    let (status, report) = check(&desk, "pool.c");
    assert_eq!(status, 0);
    assert!(
        warnings(&report).contains("Every realloc is refused"),
        "{report}"
    );
}

#[test]
fn an_endless_loop_is_blamed_and_not_its_helpers() {
    let desk = Desk::with_statement("search(size);");
    let helpers = "static int calls, turns; \
        static int odd(int n) { turns++; return n % 2; } \
        static void search(size_t size) { while (odd(2 * size) == 0) odd(1); }";
    desk.edit("mm.c", 8, "static int calls;", helpers);
    let fault = &faults_of(&desk, "alloc a 8\nalloc b 8\n", "mm.c")[0];
    assert_eq!(fault["source"]["function"], "search", "{fault}");
    assert_eq!(fault["source"]["callers"][0]["line"], 12, "{fault}");
}

#[test]
fn a_crash_in_the_checker_has_its_callers_and_its_cause() {
    let desk = Desk::new();
    let checker = "static int is_last(union unit *unit) { return unit->next == NULL; }
_Bool poolscope_check(void) { return !spare || is_last(spare) || is_last(spare->next); }";
    let source = POOL.replace("STATEMENT", "unit->next = (void *)64;") + checker;
    desk.write("pool.c", &source);
    let fault = &faults_of(&desk, "alloc a 8\nfree a\n", "pool.c")[0];
    assert_eq!(
        fault["source"]["callers"][0]["function"], "poolscope_check",
        "{fault}"
    );
    let cause = "to 0x40, which line 20 reads";
    assert!(fault["trail"].to_string().contains(cause), "{fault}");
}

#[test]
fn a_crash_says_what_came_just_before_it() {
    let message = |statement: &str, size: u64| {
        let script = format!("alloc a 8\nalloc b {size}\n");
        faults_of(&Desk::with_statement(statement), &script, "mm.c:heap=1M")[0]["message"]
            .to_string()
    };
    let copy = message(
        "if (mem_sbrk(size) == (void *)-1) memcpy(0, last, size);",
        2 << 20,
    );
    assert!(copy.contains("a write through null"), "{copy}");
    assert!(copy.contains("it was refused memory"), "{copy}");
    assert!(message("assert(size < 16);", 1 << 19).contains("max="));
    assert!(!message("assert(size < 16);", 16).contains("max="));
}
