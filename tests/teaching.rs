//! Homework, the lab, the shipped recording and slides, through the real binary.

#![cfg(all(unix, feature = "cli"))]

mod common;

use std::fs;

use serde_json::{Value, json};

use common::{Ran, fixture, has, piped, poolscope, project, shell};

const HOMEWORK: &str = "$P practice -a general --level 2 --seed 5";

fn answers_of(paper: &Value) -> Vec<&str> {
    let questions = paper["questions"].as_array().unwrap().iter();
    questions.map(|it| it["answer"].as_str().unwrap()).collect()
}

#[test]
fn a_seed_of_level_2_gives_the_frozen_questions() {
    let frozen = fs::read_to_string(fixture("formats/version-1-homework.txt")).unwrap();
    for paper in frozen.split("\n\n") {
        let (command, expected) = paper.split_once('\n').unwrap();
        let args: Vec<&str> = command.split(' ').chain(["--json"]).collect();
        let mut lines = Vec::new();
        for question in poolscope(&args).json()["questions"].as_array().unwrap() {
            let [kind, text, answer] =
                ["kind", "text", "answer"].map(|field| question[field].as_str().unwrap());
            lines.push(format!("{kind} | {text} | {answer}"));
        }
        assert_eq!(lines, expected.lines().collect::<Vec<_>>(), "{command}");
    }
}

#[test]
fn typed_answers_are_marked_and_a_bad_line_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let paper = shell(folder.path(), &format!("{HOMEWORK} --json")).json();
    let answers = answers_of(&paper);
    let typed = format!(
        "\u{feff}1.  {}\r\n2) 99999\r\n3: who knows\r\n",
        answers[0].to_uppercase()
    );
    fs::write(folder.path().join("sam.txt"), typed).unwrap();

    let ran = shell(folder.path(), &format!("{HOMEWORK} --mark sam.txt --json"));
    let marks = ran.json();
    let verdicts = [0, 1, 2, 3].map(|index| marks["marks"][index]["verdict"].clone());
    assert_eq!(verdicts, ["right", "wrong", "unreadable", "missing"]);
    assert_eq!((ran.status, &marks["unread_lines"]), (1, &json!([3])));
    assert!(ran.err.contains("sam.txt:3: question 3 wants"), "{ran:?}");
}

#[test]
fn the_printed_sheet_can_be_filled_in_and_marked() {
    let folder = tempfile::tempdir().unwrap();
    let paper = shell(folder.path(), &format!("{HOMEWORK} --json")).json();
    let mut sheet = shell(folder.path(), &format!("{HOMEWORK} --print")).out;
    for answer in answers_of(&paper) {
        sheet = sheet.replacen("Answer: __________", &format!("Answer: {answer}"), 1);
    }
    fs::write(folder.path().join("sheet.txt"), sheet).unwrap();
    let ran = shell(folder.path(), &format!("{HOMEWORK} --mark sheet.txt"));
    assert!(
        ran.status == 0 && ran.out.ends_with("8 of 8 right\n"),
        "{ran:?}"
    );
    let ran = shell(
        folder.path(),
        "$P practice -a buddy --level 2 --seed 99 --mark sheet.txt",
    );
    assert!(
        ran.status == 2 && ran.err.contains("sheet was printed with"),
        "{ran:?}"
    );
}

#[test]
fn the_lab_replaces_no_file() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("mm.c"), "a night's work").unwrap();
    let ran = shell(folder.path(), "$P lab .");
    assert!(
        ran.status == 2 && ran.err.contains("mm.c exists"),
        "{ran:?}"
    );
    assert_eq!(shell(folder.path(), "cat *").out, "a night's work");
}

#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
#[test]
fn milestones_tell_the_starter_from_a_solution() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(shell(folder.path(), "$P lab 'my lab'").status, 0);
    let reached = || {
        let ran = shell(folder.path(), "$P check 'my lab/mm.c' --json");
        assert_eq!(ran.status, 0, "{ran:?}");
        let report = ran.json();
        [0, 1, 2, 3].map(|index| report["milestones"][index]["reached"] == true)
    };
    assert_eq!(reached(), [false; 4]);
    let solution = fixture("allocators/segment-implicit.c");
    fs::copy(solution, folder.path().join("my lab/mm.c")).unwrap();
    assert_eq!(reached(), [true, true, true, false]);
}

#[test]
fn the_shipped_recording_needs_no_compiler_and_shows_its_own_source() {
    let key = shell(&project(""), "PATH=/nowhere $P learn find-the-bug --check").out;
    assert!(key.contains("2. yes (after alloc e 32)"), "{key}");

    let source = fs::read_to_string(project("assets/lessons/mm.c")).unwrap();
    let tape = project("assets/lessons/mm.tape");
    let args = ["--at", "5", "--step", "3", "--pane", "steps"];
    let pane = poolscope(&[&["show", tape.to_str().unwrap()], &args[..]].concat()).out;
    let mut lines = source.lines().map(str::trim);
    assert!(
        lines.any(|line| line.contains("mm_free") && pane.contains(line)),
        "{pane}"
    );
}

#[test]
fn the_new_heaps_hold_a_real_trace() {
    let trace = fixture("traces/sqlite.rep");
    for allocator in ["buddy", "segregated"] {
        let report = poolscope(&["run", &trace, "-a", allocator, "--json"]).json();
        for field in ["refused", "fallbacks", "fault_count"] {
            assert_eq!(report[field], 0, "{allocator} {field}");
        }
    }
}

#[test]
fn one_pane_is_printed_alone() {
    let panes = ["Memory", "Bytes", "Counters", "Operations"];
    for pane in panes {
        let out = poolscope(&["show", "sample:fixed", "--pane", pane]).out;
        let shown: Vec<&str> = panes.into_iter().filter(|it| out.contains(it)).collect();
        assert_eq!(shown, [pane], "{out}");
    }
}

#[test]
fn a_long_replay_says_where_it_is_cut() {
    let script = "alloc a\nfree a\n".repeat(101);
    let ran = piped(
        &["show", "-", "--format", "html", "--size", "40x12"],
        &script,
    );
    for text in [&ran.out, &ran.err] {
        assert!(
            text.contains("has operations 3 to 202, of 202"),
            "{}",
            ran.err
        );
    }
}

/// Its output is the page once its scripts have run.
fn browse(page: &str) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("page.html"), page).unwrap();
    shell(
        folder.path(),
        "timeout 60 chromium --headless --disable-gpu --disable-quic --no-first-run \
         --disable-background-networking --disable-component-update --disable-sync \
         --user-data-dir=profile $([ $(id -u) = 0 ] && echo --no-sandbox) --dump-dom page.html",
    )
}

#[test]
fn a_browser_keeps_the_spaces_of_an_svg() {
    if !has("chromium") {
        return;
    }
    let picture = poolscope(&["show", "sample:fixed", "--format", "svg"]).out;
    let ran = browse(&format!(
        "{picture}<script>
        const isWhole = text => text.getNumberOfChars() === text.textContent.length;
        const texts = [...document.querySelectorAll('text')];
        document.body.textContent = `whole: ${{texts.length > 50 && texts.every(isWhole)}}`;
        </script>"
    ));
    assert!(ran.out.contains("whole: true"), "{ran:?}");
}

/// Presses keys and buttons, and lists the caption after each.
const READER: &str = "<script>
const seen = [];
for (const move of ['ArrowRight', 'ArrowDown', 'ArrowLeft', '#last', '#back', 'Home']) {
  if (move[0] === '#') document.querySelector(move).click();
  else dispatchEvent(new KeyboardEvent('keydown', {key: move}));
  seen.push(document.getElementById('caption').textContent);
}
document.getElementById('last').click();
const drawn = document.getElementById('screen').textContent.includes('Memory');
seen.push(`drawn ${drawn}`, `images ${document.images.length}`);
document.body.textContent = seen.join('\\n');
</script>";

#[test]
fn a_browser_steps_through_a_replay_and_keeps_names_as_text() {
    if !has("chromium") {
        return;
    }
    let script = "alloc a\nalloc </script><img>\nfree a\n";
    let page = piped(&["show", "-", "--format", "html"], script).out;
    assert!(!page.contains("://"));
    let ran = browse(&(page + READER));
    let odd = "Operation 2 of 3: alloc &lt;/script&gt;&lt;img&gt;";
    let seen = format!(
        "Operation 1 of 3: alloc a\n{odd}, step 1 of 4\nOperation 1 of 3: alloc a\n\
         Operation 3 of 3: free a\n{odd}\nThe start, before 3 operations\ndrawn true\nimages 0"
    );
    assert!(
        ran.out.contains(&seen),
        "{:?}",
        ran.out.split("<body").last()
    );
}
