//! The real binary in a pseudo-terminal: its manners, and its recordings.

#![cfg(all(unix, feature = "cli"))]

mod common;

use std::fs;
use std::time::{Duration, Instant};

use common::pty::Terminal;
use common::{BINARY, fixture, poolscope, shell};
use tempfile::TempDir;

fn start(command: &str) -> (Terminal, TempDir) {
    let home = tempfile::tempdir().unwrap();
    (start_in(&home, command), home)
}

fn start_in(home: &TempDir, command: &str) -> Terminal {
    Terminal::start(command, home.path(), 100, 30)
}

/// Whether something comes true within a minute.
fn eventually(mut is_so: impl FnMut() -> bool) -> bool {
    let deadline = Instant::now() + Duration::from_secs(60);
    while !is_so() {
        if Instant::now() > deadline {
            return false;
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    true
}

fn ops_in(home: &TempDir, file: &str) -> serde_json::Value {
    poolscope(&["run", home.path().join(file).to_str().unwrap(), "--json"]).json()["ops"].clone()
}

#[test]
fn a_session_is_stepped_through_recorded_and_resumed() {
    let (mut terminal, home) = start("exec $P");
    terminal
        .sees("poolscope learn")
        .press("aaaf")
        .sees("4 / 4")
        .press("\x1b[D[")
        .sees("step 3 of 4")
        .press("2")
        .sees("m_nFirstFree");
    assert!(terminal.press("q").end().success() && terminal.is_restored());
    assert!(
        terminal
            .screen()
            .contents()
            .contains("poolscope/session-1.pool")
    );

    let mut resumed = start_in(&home, "exec $P --resume");
    resumed
        .sees("4 / 4")
        .sees("m_nFirstFree")
        .press("a")
        .sees("5 / 5")
        .press("q")
        .end();
    assert_eq!(
        [
            ops_in(&home, "poolscope/session-1.pool"),
            ops_in(&home, "poolscope/session-2.pool")
        ],
        [4, 5]
    );
}

#[test]
fn resume_takes_the_last_session_to_end_that_has_operations() {
    let (mut first, home) = start("exec $P");
    let another = |command| start_in(&home, command);
    first.sees("0 / 0").press("aaa").sees("3 / 3");
    another("exec $P")
        .sees("0 / 0")
        .press("a")
        .sees("1 / 1")
        .press("q")
        .end();
    first.press("q").end();
    another("exec $P --record empty.pool")
        .sees("0 / 0")
        .press("q")
        .end();
    another("exec $P --resume").sees("3 / 3");
}

#[test]
fn leaving_does_not_bring_back_a_state_folder_that_was_removed() {
    let (mut terminal, home) = start("exec $P");
    terminal.sees("0 / 0").press("a").sees("1 / 1");
    let folder = home.path().join("poolscope");
    std::fs::remove_dir_all(&folder).unwrap();
    terminal.signal("HUP").end();
    assert!(!folder.exists());
}

#[test]
fn what_was_on_screen_survives_a_kill() {
    let (mut terminal, home) = start("exec $P --record out.pool");
    terminal
        .sees("0 / 0")
        .press("aaaaaff:free a\r")
        .sees("8 / 8")
        .signal("KILL")
        .end();
    assert_eq!(ops_in(&home, "out.pool"), 8);
    start_in(&home, "exec $P --resume").sees("8 / 8");
}

#[test]
fn two_inspectors_never_share_a_file_and_browsing_writes_none() {
    let (mut first, home) = start("exec $P --record out.pool");
    first.sees("0 / 0");
    for flags in ["", "--force"] {
        let mut second = start_in(&home, &format!("exec $P --record out.pool {flags}"));
        assert_eq!(second.sees("another poolscope").end().exit_code(), 2);
    }
    first.press("a").sees("1 / 1").press("q").end();
    assert_eq!(
        start_in(&home, "exec $P --record out.pool")
            .sees("already exists")
            .end()
            .exit_code(),
        2
    );
    let before = fs::read(home.path().join("out.pool")).unwrap();
    start_in(&home, "exec $P out.pool")
        .sees("0 / 1")
        .press("G3")
        .sees("m_pchNext")
        .press("q")
        .end();
    assert_eq!(fs::read(home.path().join("out.pool")).unwrap(), before);
    assert!(!home.path().join("poolscope/session-1.pool").exists());
}

#[test]
fn a_full_disk_is_said_on_screen() {
    let (mut terminal, _home) = start("ulimit -f 1; exec $P");
    terminal
        .sees("0 / 0")
        .press(":gen stack 500\r")
        .sees("Not recorded")
        .sees("not recording");
}

#[test]
fn the_terminal_is_restored_however_the_program_ends() {
    for (signal, status) in [("TERM", 143), ("INT", 130), ("HUP", 129)] {
        let (mut terminal, _home) = start("exec $P");
        assert!(!terminal.sees("0 / 0").is_restored());
        assert_eq!(terminal.signal(signal).end().exit_code(), status);
        assert!(terminal.is_restored(), "{signal}");
    }
    for keys in ["\x03", "?\x03", ":alloc\x03"] {
        let (mut terminal, _home) = start("exec $P");
        assert!(terminal.sees("0 / 0").press(keys).end().success() && terminal.is_restored());
    }
    let (mut terminal, _home) = start("echo 'alloc a b' > bad.pool; exec $P bad.pool");
    assert_eq!(terminal.sees("bad.pool:1:").end().exit_code(), 2);
    assert!(terminal.is_restored());
}

#[test]
fn closing_the_terminal_ends_the_program_with_or_without_a_signal() {
    close_the_terminal_of(&[BINARY]);
    // Outside the terminal's session, nothing sends it SIGHUP.
    close_the_terminal_of(&["sh", "-c", "trap '' HUP; setsid -w \"$0\"", BINARY]);
}

fn close_the_terminal_of(words: &[&str]) {
    let home = tempfile::tempdir().unwrap();
    let pair = portable_pty::native_pty_system()
        .openpty(portable_pty::PtySize::default())
        .unwrap();
    let mut command =
        portable_pty::CommandBuilder::from_argv(words.iter().map(Into::into).collect());
    command.env("XDG_STATE_HOME", home.path());
    let mut child = pair.slave.spawn_command(command).unwrap();
    std::io::Read::read_exact(&mut pair.master.try_clone_reader().unwrap(), &mut [0; 500]).unwrap();
    drop(pair);
    let has_ended = eventually(|| child.try_wait().unwrap().is_some());
    assert!(has_ended, "it is still running");
    assert_ne!(child.wait().unwrap().exit_code(), 101, "it panicked");
}

#[test]
fn ctrl_z_gives_the_terminal_back_and_the_screen_returns_whole() {
    if !common::has("ps") {
        return;
    }
    let (mut terminal, home) = start("exec $P");
    terminal
        .sees("0 / 0")
        .press("a")
        .sees("1 / 1")
        .press("\x1a")
        .until(|screen| !screen.alternate_screen());
    let ps = format!("ps -o state= -p {}", terminal.child.process_id().unwrap());
    assert!(eventually(|| shell(home.path(), &ps).out.starts_with('T')));
    assert!(terminal.until(|screen| !screen.hide_cursor()).is_restored());
    terminal
        .signal("CONT")
        .sees("nUnitSize")
        .sees("1 / 1")
        .press("a")
        .sees("2 / 2");
}

#[test]
fn ctrl_z_stops_a_script_around_the_inspector_too() {
    let (mut terminal, _home) = start("set -m; sh -c '$P; echo over'; echo prompt; kill -9 %1");
    terminal.sees("0 / 0").press("\x1a").sees("prompt");
    assert!(!terminal.screen().contents().contains("over"));
}

#[test]
fn no_color_keeps_the_selection_and_an_ascii_locale_gets_ascii() {
    let (mut terminal, _home) = start("NO_COLOR=1 LC_ALL=C exec $P");
    terminal.sees("0 / 0").press("aa").sees("2 / 2").sees("@1");
    let mut shows_selection = false;
    for row in 0..30 {
        for column in 0..100 {
            let cell = terminal.screen().cell(row, column).unwrap();
            assert_eq!([cell.fgcolor(), cell.bgcolor()], [vt100::Color::Default; 2]);
            shows_selection |= cell.inverse() && cell.contents() == "@";
        }
    }
    assert!(shows_selection);
    assert!(terminal.raw.is_ascii());
}

#[test]
fn keys_work_when_the_data_came_on_standard_input_and_names_stay_text() {
    let (mut terminal, _home) = start(r"printf 'alloc \033]0;owned\007 8\n' | $P -");
    terminal
        .sees("0 / 1")
        .press("G")
        .sees("1 / 1")
        .sees("\\u{1b}");
    assert!(terminal.press("q").end().success());
    assert!(!terminal.raw.windows(3).any(|bytes| bytes == b"\x1b]0"));
}

#[test]
fn tiny_windows_and_clicks_beyond_the_edge_do_no_harm() {
    let (mut terminal, _home) = start("exec $P");
    terminal
        .sees("0 / 0")
        .press("a?")
        .sees("Help")
        .resize(20, 4)
        .sees("too")
        .resize(100, 30)
        .sees("Help");
    terminal
        .press("?\x1b[<0;100;30M\x1b[<0;999;999M\x1b[<64;999;1Ma")
        .sees(" / ")
        .press("q");
    assert!(terminal.end().success());
}

#[test]
fn a_still_screen_is_not_drawn_again() {
    let (mut terminal, _home) = start("exec $P");
    terminal.sees("0 / 0");
    assert!((0..10).any(|_| !terminal.listen(Duration::from_millis(700))));
}

#[test]
fn without_a_terminal_it_points_to_run_and_show_and_a_closed_pipe_is_quiet() {
    let ran = poolscope(&["sample:fixed"]);
    assert_eq!((ran.status, ran.out.as_str()), (2, ""));
    assert!(ran.err.contains("poolscope run") && ran.err.contains("poolscope show"));
    let piped = "$P run jq.rep -a ring --events | head -1";
    let ran = shell(fixture("traces").as_ref(), piped);
    assert_eq!((ran.out.lines().count(), ran.err.as_str()), (1, ""));
}
