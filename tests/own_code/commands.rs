//! `show`, `shrink` and `compare` on the user's code, and on its recordings.

use super::desk::{ALLOCATORS, Desk};
use crate::common::mutants::can_compile;
use crate::common::{fixture, poolscope};

/// Sentences and pictures must not depend on which compiler the machine has.
#[test]
fn a_frozen_recording_opens_whole_with_no_compiler() {
    let desk = Desk::new();
    let tape = fixture("formats/version-1.tape");
    let run = |arguments: &str| desk.run(&format!("PATH= CC=none $P {arguments}"));
    let report = run(&format!("run '{tape}' --json")).json();
    assert_eq!(report["format"], "tape");
    assert_eq!(report["allocator"], "mm.c");
    assert_eq!(
        [
            &report["ops"],
            &report["fault_count"],
            &report["live_bytes"]
        ],
        [12, 0, 232]
    );
    for (name, size) in [("narrow", "80x24"), ("wide", "140x40")] {
        let picture = run(&format!("show '{tape}' --at 10 --step 18 --size {size}")).out;
        insta::assert_snapshot!(
            name,
            picture
                .replace(&tape, "version-1.tape")
                .lines()
                .filter(|line| !line.contains(".tape"))
                .collect::<Vec<_>>()
                .join("\n")
        );
    }
    let elsewhere = poolscope(&["run", &tape, "-a", "general", "--json"]).json();
    assert_eq!(elsewhere["live_bytes"], 232);
    assert!(
        run(&format!("shrink '{tape}' -o -"))
            .err
            .contains("add -a mm.c")
    );
    assert!(
        run(&format!("run '{tape}' --sizes 8"))
            .err
            .contains("played whole")
    );
}

#[test]
fn a_damaged_or_newer_recording_says_so() {
    let desk = Desk::new();
    let tape = fixture("formats/version-1.tape");
    let cut = desk.run(&format!("head -c -20 '{tape}' > cut; $P run cut"));
    assert!(
        cut.status == 0 && cut.err.contains("cut: is damaged or cut short at byte"),
        "{cut:?}"
    );
    assert!(cut.out.contains("The replay ends at"), "{cut:?}");
    let newer = desk.run("echo 'poolscope tape 2' | $P run -");
    assert!(
        newer.status == 2 && newer.err.contains("upgrade"),
        "{newer:?}"
    );
}

#[test]
fn a_step_is_a_line_of_the_source_with_the_real_values() {
    let desk = Desk::new();
    let show = |step| {
        desk.run(&format!(
            "$P show ops.pool -a lab-explicit.c --step {step} --size 140x40"
        ))
        .out
    };
    let last_link = (15..25).map(show).find(|screen| {
        screen.contains("line 34 of link_block: the word at 0xa8 now points to 0x10 (was null).")
    });
    let screen = last_link.expect("a step links the merged block");
    for text in [
        "▸ 34      ",
        "link_block ← release:61 ← mm_free:114",
        "104|0",
        "[ d 32 ]",
    ] {
        assert!(screen.contains(text), "{text}:\n{screen}");
    }
}

#[test]
fn fields_and_variables_are_shown_by_name() {
    let desk = Desk::new();
    desk.write("ops.pool", "alloc a 24\nalloc b 24\nalloc c 24\nfree b\n");
    let names = [
        "free_list → 0x30 →",
        "word",
        "freeCount",
        "ALLOCATOR.first → 0x20 → 0x60 → null",
    ];
    for (allocator, name) in ALLOCATORS.into_iter().zip(names) {
        if !can_compile(allocator) {
            continue;
        }
        let screen = desk.run(&format!("$P show ops.pool -a {allocator}")).out;
        assert!(screen.contains(name), "{name}:\n{screen}");
    }
}

#[test]
fn the_split_view_and_compare_put_it_beside_the_built_in_ones() {
    let desk = Desk::new();
    let split = desk
        .run("$P show ops.pool -a general --do 'split lab-explicit.c'")
        .out;
    assert!(
        split.contains("Memory · general") && split.contains("Memory · lab-explicit.c"),
        "{split}"
    );
    assert_eq!(desk.run("$P show ops.pool --do 'split none.c'").status, 2);

    let results = |arguments| {
        desk.run(&format!("$P compare ops.pool --json {arguments}"))
            .json()["results"]
            .clone()
    };
    let all = results("-a lab-explicit.c");
    assert_eq!(all.as_array().unwrap().len(), 11);
    assert_eq!(
        (&all[0]["allocator"], &all[0]["peak_reserved_bytes"]),
        (&"lab-explicit.c".into(), &528.into())
    );
    assert_eq!(
        results("-a lab-explicit.c -a general")
            .as_array()
            .unwrap()
            .len(),
        2
    );
}

#[test]
fn compare_says_when_its_figures_cover_only_a_part() {
    let ran = Desk::with_statement("abort();").run("$P compare ops.pool -a mm.c");
    assert!(ran.out.contains("mm.c ends at operation 2"), "{ran:?}");
}

#[test]
fn shrinking_runs_the_code_again() {
    let desk = Desk::with_statement("if (size == 32) last[0] = 0;");
    let small = desk.run("$P shrink ops.pool -a mm.c -o -").out;
    let lines: Vec<&str> = small.lines().collect();
    assert_eq!(lines[1], "# Fails with -a mm.c");
    assert_eq!((lines.len(), lines[3]), (4, "alloc d 32"));
}

#[test]
fn many_variables_leave_room_for_the_heap() {
    let desk = Desk::with_statement("settings.last = size;");
    let members: String = (0..60)
        .map(|number| format!("setting_{number}, "))
        .collect();
    let declared = format!("static struct {{ long {members}last; }} settings; static int calls;");
    desk.edit("mm.c", 8, "static int calls;", &declared);
    desk.write("ops.pool", "alloc a 24\nalloc b 40\n");
    let screen = desk.run("$P show ops.pool -a mm.c --size 80x24").out;
    for text in ["settings.last 0 ⇒ 40", " more", " b 40 "] {
        assert!(screen.contains(text), "no {text:?} in\n{screen}");
    }
}

#[test]
fn the_object_of_a_half_done_free_keeps_its_name() {
    let desk = Desk::new();
    let show = "$P show ops.pool -a lab-explicit.c --size 140x40";
    assert!(desk.run(&format!("{show} --step 3")).out.contains("‹ b ›"));
    assert!(!desk.run(show).out.contains("‹ b ›"));
}
