//! From source to a running allocator: compilers, interfaces and options.

use super::desk::{ALLOCATORS, COALESCE, Desk};
use crate::common::fixture;

const TOTALS: [&str; 7] = [
    "ops",
    "allocs",
    "reallocs",
    "frees",
    "live_objects",
    "live_bytes",
    "peak_live_bytes",
];

fn replay_real_traces(variables: &str, allocators: &[&str], trace: &str) {
    let desk = Desk::new();
    let trace = fixture(&format!("traces/{trace}"));
    let general = desk
        .run(&format!("$P run '{trace}' -a general --json"))
        .json();
    for allocator in allocators {
        let report = desk
            .run(&format!(
                "{variables} $P run '{trace}' -a {allocator} --json"
            ))
            .json();
        assert_eq!(report["faults"][0], serde_json::Value::Null, "{allocator}");
        assert_eq!(report["ops"], general["ops"], "{allocator}");
        if *allocator != "block-pool.cpp" {
            assert_eq!(report["refused"], 0, "{allocator}");
            for total in TOTALS {
                assert_eq!(report[total], general[total], "{allocator}: {total}");
            }
        }
    }
}

fn replay_with(c: &str, cpp: &str) {
    if Desk::new().has(&format!("{c} --version && {cpp} --version")) {
        for (level, trace) in [("-O0", "sqlite.rep"), ("-O2", "jq.rep")] {
            let variables = format!("CC={c} CXX={cpp} CFLAGS={level} CXXFLAGS={level}");
            replay_real_traces(&variables, &ALLOCATORS[..3], trace);
        }
    }
}

#[test]
fn real_traces_replay_cleanly_with_gcc() {
    replay_with("gcc", "g++");
}

#[test]
fn real_traces_replay_cleanly_with_clang() {
    replay_with("clang", "clang++");
}

#[test]
fn real_traces_replay_cleanly_in_rust() {
    replay_real_traces("", &["list.rs"], "sqlite.rep");
    replay_real_traces("RUSTFLAGS=-Copt-level=2", &["list.rs"], "jq.rep");
}

#[test]
fn a_replacement_for_malloc_may_print_and_have_a_main() {
    let desk = Desk::new();
    desk.write(
        "own.c",
        r#"#include <stdio.h>
#include <sys/mman.h>
void *malloc(size_t size) {
    printf("%zu\n", size);
    size_t *at = mmap(0, size + 16, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    *at = size + 16;
    return at + 2;
}
void free(void *p) { munmap((size_t *)p - 2, ((size_t *)p)[-2]); }
int main(void) { puts("main ran"); return 1; }
"#,
    );
    let ran = desk.run("$P run ops.pool -a own.c --json");
    let report = ran.json();
    assert_eq!(
        (
            ran.status,
            &report["regions_obtained"],
            &report["regions_released"]
        ),
        (0, &4.into(), &3.into())
    );
    assert!(
        ran.err.contains("| 40") && !ran.err.contains("main ran"),
        "{ran:?}"
    );
}

#[test]
fn the_newer_lab_and_a_static_array_are_recognised() {
    let desk = Desk::new();
    desk.write(
        "new.c",
        r#"#include <stdbool.h>
#include "memlib.h"
#ifdef DRIVER
#define malloc mm_malloc
#define free mm_free
#endif
inline size_t rounded(size_t size) { return (size + 15) & ~15; }
bool mm_init(void) { return true; }
void *malloc(size_t size) { 
    return (char *)0x800000000 + (unsigned)(size_t)mem_sbrk(rounded(size));
}
void free(void *p) {}
"#,
    );
    let report = desk.report("new.c");
    assert_eq!(report["allocator"], "new.c base=0x800000000");
    assert_eq!(report["fault_count"], 0);

    desk.write(
        "array.c",
        "#include <stddef.h>
static long units[3][8]; static int used;
void *poolscope_alloc(size_t size) { return used < 3 ? units[used++] : NULL; }
void poolscope_free(void *p, size_t size) {}
",
    );
    let report = desk.report("array.c");
    assert_eq!(
        [
            &report["fault_count"],
            &report["refused"],
            &report["regions_obtained"]
        ],
        [0, 1, 1]
    );
}

#[test]
fn options_limit_what_the_allocator_is_asked() {
    let desk = Desk::new();
    assert_eq!(desk.report("lab-explicit.c:max=24")["refused"], 2);
    assert_eq!(desk.report("lab-explicit.c:heap=256")["refused"], 4);
    let strict = desk.report("segment-implicit.c:align=16");
    assert_eq!(strict["faults"][0]["kind"], "misaligned");
    assert!(
        strict["faults"][0]["message"]
            .as_str()
            .unwrap()
            .contains("align=8 accepts it")
    );
}

#[test]
fn code_for_narrow_pointers_is_told_so_and_runs_with_them() {
    let desk = Desk::new();
    desk.edit(
        "lab-explicit.c",
        21,
        "(((char **)(bp))[1])",
        "(*(char **)((char *)(bp) + 4))",
    );
    desk.write(
        "ops.pool",
        &format!("{COALESCE}alloc e 200\nfree d\nalloc f 8\nalloc g 500\n"),
    );
    let message = desk.report("lab-explicit.c")["faults"][0]["message"].to_string();
    assert!(message.contains("CFLAGS=-m32"), "{message}");
    if cfg!(target_arch = "x86_64") && desk.has("echo 'int main(){}' | gcc -m32 -xc - -o /dev/null")
    {
        assert_eq!(
            desk.run("CC=gcc CFLAGS=-m32 $P run ops.pool -a lab-explicit.c")
                .status,
            0
        );
    }
}

#[test]
fn what_cannot_be_built_is_explained_and_leaves_nothing() {
    let desk = Desk::new();
    desk.write("bad.c", "void *mm_malloc(int n) { return nope; }\n");
    desk.write("other.c", "int answer(void) { return 42; }\n");
    desk.write(
        "part.c",
        "void *get(void);
void *mm_malloc(long n) { return get(); }
void mm_free(void *p) {}
int mm_init(void) { return 0; }",
    );
    let before = desk.run("mkdir tmp; find . | sort").out;
    for (arguments, message) in [
        ("$P run ops.pool -a bad.c", "bad.c:1:33: error"),
        (
            "$P run ops.pool -a other.c",
            "void *poolscope_alloc(size_t size) {",
        ),
        ("$P run ops.pool -a part.c", "write a stub for each:\n  get"),
        ("$P run ops.pool -a none.c", "none.c: cannot be read"),
        (
            "CC=no-such-cc $P run ops.pool -a bad.c",
            "no-such-cc is needed",
        ),
        ("$P run bad.c", "add -a bad.c"),
    ] {
        let ran = desk.run(&format!("TMPDIR=$PWD/tmp {arguments}"));
        assert!(
            ran.status == 2 && ran.err.contains(message),
            "{arguments}: {ran:?}"
        );
    }
    assert_eq!(
        desk.run("TMPDIR=$PWD/tmp $P run ops.pool -a lab-explicit.c")
            .status,
        0
    );
    assert_eq!(desk.run("find . | sort").out, before);
}

#[test]
fn a_file_that_names_source_is_refused_without_compiling_it() {
    let desk = Desk::new();
    desk.write(
        "names.pool",
        "allocator lab-explicit.c heap=1M\nalloc a 8\n",
    );
    desk.write("names.lesson", "title T\nallocator lab-explicit.c\n");
    desk.write("spy", "#!/bin/sh\ntouch compiled\n");
    for command in [
        "run names.pool",
        "show names.pool",
        "compare names.pool",
        "names.pool",
    ] {
        let ran = desk.run(&format!("chmod +x spy; CC=./spy $P {command}"));
        assert_eq!(ran.status, 2);
        assert!(
            ran.err.contains("names.pool:1: ") && ran.err.contains("-a lab-explicit.c:heap=1M"),
            "{ran:?}"
        );
    }
    let lesson = desk.run("CC=./spy $P learn names.lesson");
    assert!(
        lesson.status == 2 && lesson.err.contains("-a lab-explicit.c"),
        "{lesson:?}"
    );
    assert!(!desk.path().join("compiled").exists());
    assert_eq!(desk.run("$P run names.pool -a lab-explicit.c").status, 0);
}

#[test]
fn source_reads_the_same_however_it_was_saved() {
    let desk = Desk::new();
    let text = format!("/* café */\n{}", desk.read("lab-explicit.c"));
    let show = |bytes: &[u8]| {
        std::fs::write(desk.path().join("mm.c"), bytes).unwrap();
        desk.run("$P show ops.pool -a mm.c --at 2 --step 3 --pane steps")
    };
    let plain = show(text.as_bytes()).out;
    assert!(plain.contains("line 40 of unlink_block"), "{plain}");
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let latin: Vec<u8> = text.chars().map(|c| c as u8).collect();
    for saved in [
        windows.as_bytes(),
        text.replace('\n', "\r").as_bytes(),
        &latin,
    ] {
        assert_eq!(show(saved).out, plain);
    }
    let wide: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert!(
        show(&wide)
            .err
            .contains("mm.c: cannot be read: it is saved as UTF-16")
    );
}
