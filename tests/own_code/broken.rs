//! Broken code is the normal input.

use serde_json::Value;

use super::desk::Desk;

/// The report's first fault is in operation 2, at the statement's line.
fn check(statement: &str, kind: &str, words: &str) -> Value {
    let report = Desk::with_statement(statement).report("mm.c");
    let fault = &report["faults"][0];
    let context = format!("{statement}: {fault}");
    assert_eq!(
        (&fault["op"], &fault["kind"]),
        (&2.into(), &kind.into()),
        "{context}"
    );
    assert!(
        fault["message"].as_str().unwrap().contains(words),
        "{context}"
    );
    report
}

fn check_at_line(statement: &str, kind: &str, words: &str) -> Value {
    let report = check(statement, kind, words);
    let source = &report["faults"][0]["source"];
    assert_eq!(
        (&source["file"], &source["line"], &source["function"]),
        (&"mm.c".into(), &12.into(), &"mm_malloc".into()),
        "{statement}"
    );
    report
}

#[test]
fn a_call_that_dies_ends_the_replay_at_its_line() {
    for (statement, words) in [
        ("*(volatile int *)0 = 1;", "segmentation fault"),
        ("calls = *(volatile int *)16;", "a read at null+16"),
        ("exit(3);", "3"),
        ("abort();", "abort"),
        ("assert(size == 0);", "assert"),
        ("calls /= calls - 2;", "division"),
    ] {
        let report = check_at_line(statement, "crash", words);
        assert_eq!(report["stopped"]["op"], 2);
        assert_eq!(report["ops"], 2);
    }
}

#[test]
fn a_call_that_never_returns_is_stopped() {
    check_at_line("for (;;) {}", "crash", "does not return");
    check_at_line(
        "for (;;) *(volatile int *)&calls += 1;",
        "crash",
        "does not return",
    );
    check("pause();", "crash", "does not return");
    check("mm_malloc(size);", "crash", "stack");
}

#[test]
fn the_allocators_own_mistakes_have_their_kinds() {
    check_at_line("last[3] = 0;", "clobber", "1 B at a+3");
    check_at_line("memset(last, 0, 8);", "clobber", "8 B at a+0");
    check_at_line("last[24] = 0;", "out-of-bounds", "driver may not notice");
    check("mem_sbrk(64); return last;", "overlap", "a is still live");
    check("mem_sbrk(4);", "misaligned", "align=4");
    check("return last + 4096;", "out-of-bounds", "b is given");

    let desk = Desk::new();
    desk.write("ops.pool", "alloc a 24\nalloc b 8\nrealloc a 100\n");
    desk.edit("lab-explicit.c", 137, "have - TAGS", "8");
    let fault = &desk.report("lab-explicit.c")["faults"][0];
    assert_eq!(fault["kind"], "lost-data");
    assert_eq!(desk.report("lab-explicit.c:realloc=off")["fault_count"], 0);
    desk.edit("segment-implicit.c", 43, " - sizeof(header)", "");
    assert_eq!(
        desk.report("segment-implicit.c")["faults"][0]["kind"],
        "corruption"
    );
}

#[test]
fn giving_up_after_a_refusal_is_no_fault() {
    let desk = Desk::with_statement("if (mem_sbrk(1 << 30) == (void *)-1) exit(1);");
    let ran = desk.run("$P run ops.pool -a mm.c");
    assert!(ran.status == 0 && ran.out.contains("gives up"), "{ran:?}");
}

#[test]
fn output_is_escaped_and_kept_out_of_json() {
    let desk = Desk::with_statement(r#"printf("{\033[2J%d\n", calls); write(1, "\xff", 1);"#);
    let ran = desk.run("$P run ops.pool -a mm.c --json");
    assert_eq!(ran.json()["fault_count"], 0);
    assert!(
        ran.err.contains("[2J4") && !ran.err.contains('\x1b'),
        "{ran:?}"
    );
}

#[test]
fn the_tape_cannot_be_damaged_in_silence() {
    let into_runtime = "extern char __start_poolscope_state[]; __start_poolscope_state[8] = 1;";
    check_at_line(into_runtime, "crash", "write");
    check(
        r#"for (int fd = 3; fd < 1024; fd++) write(fd, "forged events", 13);"#,
        "crash",
        "tape",
    );
    check(
        "for (int fd = 3; fd < 1024; fd++) close(fd);",
        "crash",
        "process",
    );
}

#[test]
fn the_process_never_outlives_poolscope() {
    if !crate::common::has("pgrep") {
        return;
    }
    let desk = Desk::with_statement("for (;;) pause();");
    let ran = desk.run(
        "$P run ops.pool -a mm.c:timeout=100 & parent=$!
         children() { pgrep -P $parent -f poolscope-allocator; }
         until child=$(children) && sleep 1 && [ \"$child\" = \"$(children)\" ]; do :; done
         kill -KILL $parent
         for try in $(seq 100); do
             ps -o stat= -p $child | grep -qv Z || exit 0
             sleep 0.1
         done
         kill -KILL $child; exit 1",
    );
    assert_eq!(ran.status, 0, "{ran:?}");
}

#[test]
fn a_panic_in_a_segment_is_a_crash() {
    let desk = Desk::new();
    desk.edit("list.rs", 24, "let", "assert!(size != 48, \"{size}\"); let");
    let fault = &desk.report("list.rs")["faults"][0];
    assert_eq!((&fault["kind"], &fault["op"]), (&"crash".into(), &2.into()));
    assert!(fault["message"].as_str().unwrap().contains("it aborts"));
}
