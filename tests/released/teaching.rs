//! Lesson files, course progress and practice questions.

use std::fs;

use tempfile::TempDir;

use crate::common::{fixture, poolscope};
use crate::inspector::{start, walk};

fn frozen(name: &str) -> String {
    fs::read_to_string(fixture(&format!("formats/{name}"))).unwrap()
}

/// The lines that start with a question's number. Pictures and explanations are free to change.
fn numbered_lines(args: &[&str]) -> Vec<String> {
    let ran = poolscope(args);
    assert_eq!(ran.status, 0, "{ran:?}");
    let is_numbered = |line: &&str| {
        line.split_once(". ")
            .is_some_and(|(number, _)| number.parse::<u32>().is_ok())
    };
    let lines = ran.out.lines().filter(is_numbered);
    lines.map(String::from).collect()
}

#[test]
fn a_version_1_lesson_has_the_same_answers() {
    let lesson = fixture("formats/version-1.lesson");
    let answers = numbered_lines(&["learn", &lesson, "--check"]);
    assert_eq!(
        answers.join("\n") + "\n",
        frozen("version-1-lesson-answers.txt")
    );
}

#[test]
fn a_version_1_lesson_sets_the_same_scenes() {
    let home = tempfile::tempdir().unwrap();
    fs::write(home.path().join("old.lesson"), frozen("version-1.lesson")).unwrap();
    let mut terminal = start("exec $P learn old.lesson", &home);
    terminal.sees("Every keyword").sees("◆ A bookmark");
    terminal.sees("Two lines make one paragraph.");
    terminal.press("\r").sees("▶ alloc a  step 2 of");
    terminal.press("\r").sees("▶ Bytes  B0 unit 1");
    terminal.press("\r").sees("Memory · ring unit=16 count=4");
    terminal.press("\r").sees("cells").lacks("Memory · ring");
    terminal.press("\r").sees("6 / 6").lacks("cells");
    let answering = [
        ("\r", "Next comes: alloc c"),
        ("0\r", "The last freed is the first reused."),
        ("\r", "Is a block obtained?"),
        ("y\r", "Right: yes"),
        ("\x7f\x7f", "Which unit?"),
    ];
    walk(&mut terminal, &answering);
}

fn home_with_progress() -> TempDir {
    let home = tempfile::tempdir().unwrap();
    let state = home.path().join("poolscope");
    fs::create_dir(&state).unwrap();
    fs::write(state.join("course.txt"), frozen("version-1-course.txt")).unwrap();
    home
}

#[test]
fn version_1_progress_is_listed() {
    let home = home_with_progress();
    let mut terminal = start("exec $P learn --list", &home);
    assert!(terminal.end().success());
    let listed = terminal.screen().contents();
    for (name, progress) in [
        ("why-pools", "done"),
        ("a-block", "page 3 of"),
        ("many-blocks", "done"),
        ("index-ring", "done"),
        ("one-chain", "done"),
        ("never-free", "done"),
        ("arenas", "page 2 of"),
        ("double-free", "done"),
        ("going-backwards", "done"),
        ("too-many-blocks", "done"),
    ] {
        let is_its_row = |row: &str| row.contains(name) && row.contains(progress);
        assert!(listed.lines().any(is_its_row), "{name}:\n{listed}");
    }
}

#[test]
fn version_1_progress_is_resumed_and_written_back_whole() {
    let home = home_with_progress();
    let mut terminal = start("exec $P learn a-block", &home);
    terminal.sees("where you left off").sees(" 3 of ");
    terminal.press("\x7f").sees(" 2 of ").press("q").end();
    assert_eq!(
        fs::read_to_string(home.path().join("poolscope/course.txt")).unwrap(),
        frozen("version-1-course.txt").replace("2 a-block", "1 a-block")
    );
}

#[test]
fn a_seed_gives_the_same_practice_questions_and_answers() {
    for paper in frozen("version-1-practice.txt").split("\n\n") {
        let (command, released) = paper.split_once('\n').unwrap();
        let args: Vec<&str> = command.split(' ').collect();
        let questions = numbered_lines(&[&args[..], &["--print"]].concat());
        let answers = numbered_lines(&[&args[..], &["--key"]].concat());
        assert_eq!(
            [questions, answers].concat(),
            released.lines().collect::<Vec<_>>(),
            "{command}"
        );
    }
}
