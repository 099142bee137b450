//! The key table. It drives dispatch, the footer, the help and the key reference in the docs.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use crate::engine::Direction::{self, Backward, Forward};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Alloc,
    AllocSized,
    Free,
    Resize(Direction),
    Scope(Direction),
    Generate,
    Move(Direction),
    Step(Direction),
    Leap(Direction),
    Edge(Direction),
    Play,
    Speed(Direction),
    Select(Direction),
    SelectFar(Direction),
    FollowChain(Direction),
    Zoom(Direction),
    Focus(Direction),
    Allocator(usize),
    Split,
    Compare,
    Theme,
    Repeat(Direction),
    Watch,
    ToBirth,
    ToDeath,
    ToWriter,
    History,
    Faults,
    /// Opens the command line with this text in it.
    Prompt(&'static str),
    Course,
    Confirm,
    Cancel,
    Help,
    Quit,
}

pub struct Binding {
    /// As shown. The first of each pair is a key's name, as in [`name_of`].
    pub keys: &'static [(&'static str, Action)],
    pub help: &'static str,
    /// Its place in the footer, where lower numbers are kept longest, and its word there.
    pub footer: Option<(u8, &'static str)>,
}

const fn bind(keys: &'static [(&'static str, Action)], help: &'static str) -> Binding {
    Binding {
        keys,
        help,
        footer: None,
    }
}

impl Binding {
    const fn footer(self, rank: u8, word: &'static str) -> Self {
        Self {
            footer: Some((rank, word)),
            ..self
        }
    }

    /// The first `most` keys.
    pub fn label(&self, most: usize) -> String {
        match self.keys {
            [(first, Action::Allocator(_)), .., (last, _)] => format!("{first}-{last}"),
            keys => keys
                .iter()
                .take(most)
                .map(|(name, _)| *name)
                .collect::<Vec<_>>()
                .join(" "),
        }
    }
}

#[rustfmt::skip]
pub const KEYS: [(&str, &[Binding]); 5] = {
    use Action::*;
    [
        ("Act", &[
            bind(&[("a", Alloc)], "allocate").footer(1, "alloc"),
            bind(&[("A", AllocSized)], "allocate, typing the size"),
            bind(&[("-", Resize(Backward)), ("+", Resize(Forward))], "change the size that a asks for").footer(9, "size"),
            bind(&[("f", Free)], "free the selection, or the newest").footer(1, "free"),
            bind(&[("e", Scope(Forward)), ("x", Scope(Backward))], "enter a scope, leave it"),
            bind(&[("w", Generate)], "add a random workload and play it").footer(7, "workload"),
        ]),
        ("Move in time", &[
            bind(&[("←", Move(Backward)), ("→", Move(Forward)), ("h", Move(Backward)), ("l", Move(Forward))], "one operation back, forward").footer(2, "op"),
            bind(&[("[", Step(Backward)), ("]", Step(Forward))], "one step inside an operation").footer(3, "step"),
            bind(&[("{", Leap(Backward)), ("}", Leap(Forward))], "a twentieth of the whole"),
            bind(&[("g", Edge(Backward)), ("G", Edge(Forward)), ("Home", Edge(Backward)), ("End", Edge(Forward))], "to the start, the end"),
            bind(&[("Space", Play)], "play, pause").footer(5, "play"),
            bind(&[("<", Speed(Backward)), (">", Speed(Forward))], "play slower, faster"),
        ]),
        ("Look", &[
            bind(&[("↑", Select(Backward)), ("↓", Select(Forward)), ("k", Select(Backward)), ("j", Select(Forward))], "move the selection").footer(8, "select"),
            bind(&[("PgUp", SelectFar(Backward)), ("PgDn", SelectFar(Forward))], "move it by a screen"),
            bind(&[("K", FollowChain(Backward)), ("J", FollowChain(Forward))], "move it along the free chain"),
            bind(&[("z", Zoom(Forward)), ("Z", Zoom(Backward))], "zoom out to a map, in to bytes").footer(10, "zoom"),
            bind(&[("Tab", Focus(Forward)), ("Shift-Tab", Focus(Backward))], "next pane, previous pane"),
            bind(&[("1", Allocator(0)), ("2", Allocator(1)), ("3", Allocator(2)), ("4", Allocator(3)), ("5", Allocator(4)), ("6", Allocator(5)), ("7", Allocator(6)), ("8", Allocator(7))], "the same on another allocator"),
            bind(&[("s", Split)], "two allocators side by side").footer(11, "split"),
            bind(&[("c", Compare)], "compare every allocator"),
            bind(&[("t", Theme)], "next theme"),
        ]),
        ("Debug", &[
            bind(&[("F", Faults)], "list the faults and leaks"),
            bind(&[("n", Repeat(Forward)), ("N", Repeat(Backward))], "next, previous fault or match"),
            bind(&[("/", Prompt("find "))], "search operations, sites and notes"),
            bind(&[("v", Watch)], "watch the selected byte or field"),
            bind(&[("i", History)], "the history of the selection"),
            bind(&[("b", ToBirth), ("d", ToDeath)], "go to its allocation, its free"),
            bind(&[("W", ToWriter)], "go to its last writer"),
            bind(&[("m", Prompt("note "))], "add a bookmark"),
        ]),
        ("General", &[
            bind(&[(":", Prompt(""))], "command line").footer(4, "command"),
            bind(&[("L", Course)], "the course"),
            bind(&[("Enter", Confirm)], "choose, or go on in a lesson"),
            bind(&[("Esc", Cancel)], "close, cancel, or deselect"),
            bind(&[("?", Help)], "help").footer(0, "help"),
            bind(&[("q", Quit)], "quit; so does Ctrl-C").footer(0, "quit"),
        ]),
    ]
};

pub const NAMED_KEYS: [(&str, KeyCode); 13] = [
    ("←", KeyCode::Left),
    ("→", KeyCode::Right),
    ("↑", KeyCode::Up),
    ("↓", KeyCode::Down),
    ("Space", KeyCode::Char(' ')),
    ("Home", KeyCode::Home),
    ("End", KeyCode::End),
    ("PgUp", KeyCode::PageUp),
    ("PgDn", KeyCode::PageDown),
    ("Tab", KeyCode::Tab),
    ("Shift-Tab", KeyCode::BackTab),
    ("Enter", KeyCode::Enter),
    ("Esc", KeyCode::Esc),
];

fn name_of(code: KeyCode) -> Option<String> {
    let named = NAMED_KEYS
        .iter()
        .find(|(_, known)| *known == code)
        .map(|(name, _)| (*name).into());
    named.or_else(|| code.as_char().map(String::from))
}

/// Whether Ctrl or Alt is held. Both together are AltGr, which types a character.
pub fn is_chord(key: KeyEvent) -> bool {
    key.modifiers.contains(KeyModifiers::CONTROL) != key.modifiers.contains(KeyModifiers::ALT)
}

pub fn bindings() -> impl Iterator<Item = &'static Binding> {
    KEYS.iter().flat_map(|(_, bindings)| *bindings)
}

pub fn action_for(key: KeyEvent) -> Option<Action> {
    let name = name_of(key.code).filter(|_| !is_chord(key))?;
    bindings()
        .flat_map(|binding| binding.keys)
        .find(|(key, _)| *key == name)
        .map(|(_, action)| *action)
}
