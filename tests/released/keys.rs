//! Every key, pressed in a terminal.

use crate::inspector::{open, tour, walk};

const UP: &str = "\x1b[A";
const DOWN: &str = "\x1b[B";
const RIGHT: &str = "\x1b[C";
const LEFT: &str = "\x1b[D";
const HOME: &str = "\x1b[H";
const END: &str = "\x1b[F";
const PAGE_UP: &str = "\x1b[5~";
const PAGE_DOWN: &str = "\x1b[6~";
const DELETE: &str = "\x1b[3~";
const SHIFT_TAB: &str = "\x1b[Z";
const ESCAPE: &str = "\x1b";
const BACKSPACE: &str = "\x7f";

#[test]
fn keys_that_act() {
    tour(&[
        (":3\r", " 3 / 40"),
        ("a", "4  alloc a 16"),
        ("f", "5  free a"),
        ("-", "a now asks for 12 B"),
        ("+", "a now asks for 16 B"),
        ("A", ":alloc b"),
        ("7\r", "6  alloc b 7"),
        ("e", "7  enter"),
        ("x", "8  leave"),
        ("m", ":note"),
        ("here\r", "◆ here"),
        ("w", " / 128"),
    ]);
}

#[test]
fn keys_that_move_in_time() {
    tour(&[
        (RIGHT, " 1 / 40"),
        ("l", " 2 / 40"),
        ("}", " 4 / 40"),
        (LEFT, " 3 / 40"),
        ("[", "step 3 of 4"),
        ("[", "step 2 of 4"),
        ("]", "step 3 of 4"),
        ("G", "40 / 40"),
        ("{", "38 / 40"),
        ("h", "37 / 40"),
        ("g", " 0 / 40"),
        (END, "40 / 40"),
        (HOME, " 0 / 40"),
        ("<", "plays 2 operations a second"),
        (">>>>>", "plays 3,000 operations a second"),
        (" ", "Paused at a fault"),
    ]);
}

#[test]
fn keys_that_select() {
    tour(&[
        (":6\r", "Bytes · B0 unit 0"),
        ("J", "Bytes · B0 unit 1"),
        ("J", "Bytes · B0 unit 3"),
        ("K", "Bytes · B0 unit 1"),
        ("j", "Bytes · B0 unit 2"),
        (DOWN, "Bytes · B0 unit 3"),
        ("k", "Bytes · B0 unit 2"),
        (UP, "Bytes · B0 unit 1"),
        (ESCAPE, "Bytes · B0 unit 0"),
        (":38\r", "Bytes · B7"),
        (PAGE_UP, "Bytes · B0"),
        (PAGE_DOWN, "Bytes · B7"),
    ]);
}

#[test]
fn keys_that_change_the_view() {
    tour(&[
        (":4\r", " 4 / 40"),
        ("zz", "align=8 · map"),
        ("Z", "align=8 · cells"),
        ("\t", "▸ Operations"),
        (SHIFT_TAB, "▸ Memory"),
        ("t", "Theme: dark"),
        ("2", "Memory · ring"),
        ("3", "Memory · strings"),
        ("4", "Memory · freelist"),
        ("5", "Memory · bump"),
        ("6", "Memory · arena"),
        ("7", "Memory · general"),
        ("8", "Memory · masked"),
        ("1", "Memory · fixed"),
        ("s", "Memory · general"),
    ]);
}

#[test]
fn keys_that_debug() {
    tour(&[
        ("n", "Found at 40: fault"),
        ("/", ":find"),
        ("second\r", "Found at 5: match"),
        ("N", "Found at 4: match"),
        ("b", "where second was allocated"),
        ("d", "Found at 5: end of second"),
        (":4\r", " 4 / 40"),
        ("W", "Found at 4: write to"),
        ("v", "Watching"),
        ("i", "History of"),
    ]);
}

#[test]
fn keys_that_open_and_close_a_list() {
    for (key, title) in [
        ("?", "▸ Help"),
        ("F", "Faults and leaks"),
        ("c", "on every allocator"),
        ("L", "The course"),
    ] {
        let (mut terminal, _home) = open();
        walk(&mut terminal, &[(key, title)]);
        terminal.press(ESCAPE).lacks(title);
    }
    tour(&[("F", "Faults and leaks"), ("\r", " 7 / 40")]);
}

#[test]
fn keys_that_edit_the_command_line() {
    let control = |letter: u8| char::from(letter - b'a' + 1).to_string();
    let then = |key: &str, text: &str| format!("{key}{text}");
    tour(&[
        (":sel\tx", ":select x"),
        (&then(&control(b'w'), "one"), ":select one"),
        (&then(&control(b'u'), "mid"), ":mid"),
        (&then(&control(b'a'), "1"), ":1mid"),
        (&then(&control(b'e'), "2"), ":1mid2"),
        (&then(HOME, "3"), ":31mid2"),
        (&then(RIGHT, "4"), ":314mid2"),
        (&then(&control(b'f'), "5"), ":314m5id2"),
        (DELETE, ":314m5d2"),
        (&control(b'd'), ":314m52"),
        (&then(END, "6"), ":314m526"),
        (&then(LEFT, "7"), ":314m5276"),
        (&then(&control(b'b'), "8"), ":314m52876"),
        (BACKSPACE, ":314m5276"),
        (&control(b'h'), ":314m576"),
        (&then(&control(b'k'), "9 "), ":314m59 "),
        (&then(END, "z"), ":314m59 z"),
        (&then(&control(b'u'), "goto 3\r"), " 3 / 40"),
        (&then(":goto 5", &control(b'j')), " 5 / 40"),
        (&format!(":{UP}{UP}"), ":goto 3"),
        (DOWN, ":goto 5"),
        (ESCAPE, "q quit"),
    ]);
}

#[test]
fn keys_that_quit() {
    for key in ["q", "\x03"] {
        let (mut terminal, _home) = open();
        assert!(terminal.press(key).end().success(), "{key:?}");
    }
}
