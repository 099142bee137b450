//! Opens the inspector on a session that has something for every key and command to act on.

use std::fs;

use tempfile::TempDir;

use crate::common::pty::Terminal;

/// Forty operations, with a bookmark at 4, a second block at 14 and a double free at 40.
fn session() -> String {
    let mut text = String::from(
        "allocator fixed unit=16 init=8 grow=4\n\
         alloc first\nalloc second\nalloc third\n\
         write second 0 4\nnote marked\nfree second\nfree first\n",
    );
    for position in 7..=38 {
        text += &format!("alloc n{position}\n");
    }
    text + "free n7\nfree n7\n"
}

/// Runs a shell command in a window with room for every pane.
pub fn start(command: &str, home: &TempDir) -> Terminal {
    Terminal::start(command, home.path(), 120, 36)
}

pub fn open() -> (Terminal, TempDir) {
    let home = tempfile::tempdir().unwrap();
    fs::write(home.path().join("forty.pool"), session()).unwrap();
    let mut terminal = start("exec $P forty.pool", &home);
    terminal.sees(" 0 / 40");
    (terminal, home)
}

/// Types the first of each pair, and waits for the second, which must not be on screen before.
#[track_caller]
pub fn walk(terminal: &mut Terminal, steps: &[(&str, &str)]) {
    for (keys, effect) in steps {
        println!("{keys:?} should show {effect:?}");
        terminal.lacks(effect).press(keys).sees(effect);
    }
}

/// The same, on a new inspector.
#[track_caller]
pub fn tour(steps: &[(&str, &str)]) {
    let (mut terminal, _home) = open();
    walk(&mut terminal, steps);
}
