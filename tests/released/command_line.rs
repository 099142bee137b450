//! Every command that can follow `:`, under each of its names.

use std::fs;

use crate::inspector::{open, tour, walk};

#[test]
fn commands_that_move_and_search() {
    tour(&[
        (":goto 3\r", " 3 / 40"),
        (":goto 50%\r", "20 / 40"),
        (":goto end\r", "40 / 40"),
        (":prev bookmark\r", "Found at 4: bookmark"),
        (":next region\r", "Found at 14: region"),
        (":next n20\r", "Found at 20: use of"),
        (":next fault\r", "Found at 40: fault"),
        (":2\r", " 2 / 40"),
        (":find third\r", "Found at 3: match"),
        (":select first+4\r", "Bytes · B0 unit 0"),
        (":select B0+0x20\r", "Bytes · B0 unit 1"),
        (":select B0.5\r", "Bytes · B0 unit 5"),
        (":select B0.nFirst\r", "Bytes · B0 header"),
        (":watch\r", "Watching B0.nFirst"),
        (":watch pBlock\r", "Watching pBlock"),
        (":next\r", "Found at 14: change of pBlock"),
    ]);
}

#[test]
fn commands_that_change_the_view() {
    tour(&[
        (":set unit=32 grow=2\r", "fixed unit=32 init=8 grow=2"),
        (":allocator ring count=9\r", "ring unit=16 count=9"),
        (":split\r", "Memory · general"),
        (":split bump page=512\r", "Memory · bump page=512"),
        (":theme dark\r", "Theme: dark"),
        (":theme light\r", "Theme: light"),
        (":theme colorblind\r", "Theme: colorblind"),
        (":theme mono\r", "Theme: mono"),
        (":theme auto\r", "Theme: auto"),
        (":HELP\r", "▸ Help"),
    ]);
}

#[test]
fn commands_that_add_operations() {
    tour(&[
        (":alloc x 8\r", "1  alloc x 8"),
        (":realloc x 12\r", "2  realloc x 12"),
        (":write x 0 4\r", "3  write x 0 4"),
        (":read x 0 4\r", "4  read x 0 4"),
        (":free x\r", "5  free x"),
        (":enter\r", "6  enter"),
        (":str s \"hi\"\r", "7  str s \"hi\""),
        (":leave\r", "8  leave"),
        (":reset\r", "9  reset"),
        (":note here\r", "◆ here"),
        (":gen stack 1\r", "10 / 10"),
        (":generate queue 1 seed=2\r", "11 / 11"),
        (":workload random 1 live=3\r", "12 / 12"),
        (":gen burst 1 size=4..8\r", "13 / 13"),
    ]);
}

#[test]
fn commands_that_save() {
    for command in ["save", "w"] {
        let (mut terminal, home) = open();
        let path = home.path().join("old.pool");
        fs::write(&path, "alloc old\n").unwrap();
        let steps = [
            (&*format!(":{command} new.pool\r"), "operations in new.pool"),
            (&*format!(":{command} old.pool\r"), "already exists"),
            (
                &*format!(":{command}! old.pool\r"),
                "operations in old.pool",
            ),
        ];
        walk(&mut terminal, &steps);
        assert!(fs::read_to_string(path).unwrap().contains("alloc third"));
    }
}

#[test]
fn commands_that_quit() {
    for line in [":quit\r", ":q\r"] {
        let (mut terminal, _home) = open();
        assert!(terminal.press(line).end().success(), "{line}");
    }
}
