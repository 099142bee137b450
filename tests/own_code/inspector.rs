//! The inspector on the user's code, in a terminal.

use super::desk::Desk;
use crate::common::has;
use crate::common::pty::Terminal;

fn open(desk: &Desk, arguments: &str) -> Terminal {
    let mut terminal = Terminal::start(&format!("exec $P {arguments}"), desk.path(), 120, 36);
    terminal.sees("q quit");
    terminal
}

#[test]
fn a_session_is_recorded_with_its_branches_and_opens_without_the_source() {
    let desk = Desk::new();
    let mut terminal = open(&desk, "lab-explicit.c --record s.tape");
    terminal.press("aaaf").sees("4 / 4").sees("mm_free");
    terminal.press("hh+a").sees("s-branch-1.tape").sees("3 / 3");
    terminal
        .press("7")
        .sees("Memory · general")
        .press("0")
        .sees("Memory · lab-explicit.c");
    assert!(terminal.press("q").end().success());

    desk.run("rm lab-explicit.c");
    let live_bytes = |file| desk.run(&format!("$P run {file} --json")).json()["live_bytes"].clone();
    assert_eq!(
        [live_bytes("s.tape"), live_bytes("s-branch-1.tape")],
        [56, 32]
    );
    let mut terminal = open(&desk, "--resume");
    terminal
        .sees("3 / 3")
        .sees("· recorded")
        .press("[[")
        .sees("line ");
    terminal.press("a").sees("A recording cannot be changed");
}

#[test]
fn the_automatic_recording_survives_a_kill() {
    let desk = Desk::new();
    let mut terminal = open(&desk, "lab-explicit.c");
    terminal.press("aaf").sees("3 / 3").signal("KILL").end();
    let ran = desk.run("$P run $(find . -name 'session-*.tape') --json");
    assert_eq!(
        (&ran.json()["frees"], &ran.json()["stopped"]),
        (&1.into(), &().into())
    );
}

#[test]
fn saving_recompiles_and_an_error_keeps_the_picture() {
    let desk = Desk::new();
    let mut terminal = open(&desk, "ops.pool -a lab-explicit.c");
    terminal.press("Ghh").sees("5 / 7").sees("528 B");
    desk.edit("lab-explicit.c", 11, "512", "1024");
    terminal.sees("1040 B").press("~").sees("5 / 7");
    desk.edit("lab-explicit.c", 11, "1024", "oops");
    terminal.sees("its last good build").sees("1040 B");
    terminal
        .press("o")
        .sees("The build has failed")
        .sees("oops");
    desk.edit("lab-explicit.c", 11, "oops", "256");
    terminal
        .press("o")
        .lacks("its last good build")
        .sees("272 B");
}

#[test]
fn a_crash_keeps_its_steps_and_the_output() {
    let desk = Desk::with_statement(r#"printf("\033[31mabout to\n"); *(volatile char *)0 = 1;"#);
    let mut terminal = open(&desk, "mm.c");
    terminal.press("aa").sees("crash: a segmentation fault");
    terminal
        .press("o")
        .sees("[31mabout to")
        .press("\r")
        .press("a")
        .sees("3 / 3");
    terminal.press("hh[").sees("of mm_malloc:");
    assert!(terminal.press("q").end().success());
}

#[test]
fn the_last_writer_and_watchpoints_follow_real_code() {
    let desk = Desk::new();
    let mut terminal = open(&desk, "ops.pool -a lab-explicit.c");
    terminal
        .press("G:select d\r")
        .sees("7 / 7")
        .press("W")
        .sees("free ")
        .sees("▸4");
    terminal.press("G:watch free_list\r").press("N").sees("▸6");
}

#[test]
fn a_faults_story_is_followed_step_by_step() {
    if !has("c++") {
        return;
    }
    let desk = Desk::new();
    desk.edit("block-pool.cpp", 73, "i + 1", "i");
    let mut terminal = open(&desk, "ops.pool -a block-pool.cpp --at 3");
    terminal
        .sees("3 / 7")
        .press("F")
        .sees("BlockPool::addBlock, from BlockPool::allocate:26, sets");
    terminal.press("jj\r").sees("1 / 7").sees("▸ 73 ");
    terminal.press("Fj\r").sees("▸ 74 ");
}
