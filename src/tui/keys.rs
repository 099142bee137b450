//! The key table. It drives dispatch, the footer, the help and the key reference in the docs.

use crossterm::event::KeyCode::{
    self, BackTab, Char, Down, End, Enter, Esc, Home, Left, PageDown, PageUp, Right, Tab, Up,
};
use crossterm::event::{KeyEvent, KeyModifiers};

use super::command::AllocatorCommand::{List, Switch, SwitchToOwn, ToggleSplit};
use super::command::Command::{
    self, Allocator, Cancel, Compare, Confirm, Course, Edit, Find, Help, ListFaults, Look,
    NextTheme, Quit, ShowOutput, Time, Type,
};
use super::command::CourseCommand::Menu;
use super::command::EditCommand::{Add, Alloc, AllocTypingSize, Free, Generate, Resize};
use super::command::FindCommand::{Again, Birth, Death, History, WatchSelection, Writer};
use super::command::LookCommand::{AlongChain, Focus, Next, NextTint, Page, Zoom};
use super::command::TimeCommand::{Edge, Leap, PlayOrPause, Speed, Step, Travel};
use crate::engine::Direction::{Backward, Forward};
use crate::memory::Size;
use crate::session::Op;
use crate::view::bars::KeyHint;
use crate::view::sheet::{KeyGroup, KeyHelp};

/// How many of a binding's keys are named in the help, and in the footer.
const KEYS_IN_HELP: usize = 4;
const KEYS_IN_FOOTER: usize = 2;

pub struct Binding {
    pub keys: &'static [(KeyCode, Command<'static>)],
    help: &'static str,
    footer: Option<(&'static str, Rank)>,
}

/// In a footer too narrow for all its keys, those of lower rank are kept longest.
#[derive(Clone, Copy)]
struct Rank(u8);

const KEYS: [(&str, &[Binding]); 5] = [
    ("Act", ACT),
    ("Move in time", MOVE_IN_TIME),
    ("Look", LOOK),
    ("Debug", DEBUG),
    ("General", GENERAL),
];

const ACT: &[Binding] = &[
    bind(&[(Char('a'), Edit(Alloc))], "allocate").in_footer("alloc", Rank(1)),
    bind(
        &[(Char('A'), Edit(AllocTypingSize))],
        "allocate, typing the size",
    ),
    bind(
        &[
            (Char('-'), Edit(Resize(Backward))),
            (Char('+'), Edit(Resize(Forward))),
        ],
        "change the size that a asks for",
    )
    .in_footer("size", Rank(9)),
    bind(
        &[(Char('f'), Edit(Free))],
        "free the selection, or the newest",
    )
    .in_footer("free", Rank(1)),
    bind(
        &[
            (Char('e'), Edit(Add(Op::Enter))),
            (Char('x'), Edit(Add(Op::Leave))),
        ],
        "enter a scope, leave it",
    ),
    bind(
        &[(Char('w'), Edit(Generate { settings: "" }))],
        "add a random workload and play it",
    )
    .in_footer("workload", Rank(7)),
];

const MOVE_IN_TIME: &[Binding] = &[
    bind(
        &[
            (Left, Time(Travel(Backward, 1))),
            (Right, Time(Travel(Forward, 1))),
            (Char('h'), Time(Travel(Backward, 1))),
            (Char('l'), Time(Travel(Forward, 1))),
        ],
        "one operation back, forward",
    )
    .in_footer("op", Rank(2)),
    bind(
        &[
            (Char('['), Time(Step(Backward))),
            (Char(']'), Time(Step(Forward))),
        ],
        "one step inside an operation",
    )
    .in_footer("step", Rank(3)),
    bind(
        &[
            (Char('{'), Time(Leap(Backward))),
            (Char('}'), Time(Leap(Forward))),
        ],
        "a twentieth of the whole",
    ),
    bind(
        &[
            (Char('g'), Time(Edge(Backward))),
            (Char('G'), Time(Edge(Forward))),
            (Home, Time(Edge(Backward))),
            (End, Time(Edge(Forward))),
        ],
        "to the start, the end",
    ),
    bind(&[(Char(' '), Time(PlayOrPause))], "play, pause").in_footer("play", Rank(5)),
    bind(
        &[
            (Char('<'), Time(Speed(Backward))),
            (Char('>'), Time(Speed(Forward))),
        ],
        "play slower, faster",
    ),
];

const LOOK: &[Binding] = &[
    bind(
        &[
            (Up, Look(Next(Backward))),
            (Down, Look(Next(Forward))),
            (Char('k'), Look(Next(Backward))),
            (Char('j'), Look(Next(Forward))),
        ],
        "move the selection",
    )
    .in_footer("select", Rank(8)),
    bind(
        &[
            (PageUp, Look(Page(Backward))),
            (PageDown, Look(Page(Forward))),
        ],
        "move it by a screen",
    ),
    bind(
        &[
            (Char('K'), Look(AlongChain(Backward))),
            (Char('J'), Look(AlongChain(Forward))),
        ],
        "move it along the free chain",
    ),
    bind(
        &[
            (Char('z'), Look(Zoom(Forward))),
            (Char('Z'), Look(Zoom(Backward))),
        ],
        "zoom out to a map, in to bytes",
    )
    .in_footer("zoom", Rank(10)),
    bind(
        &[(Char('C'), Look(NextTint))],
        "the map, by size, age or site",
    ),
    bind(
        &[
            (Tab, Look(Focus(Forward))),
            (BackTab, Look(Focus(Backward))),
        ],
        "next pane, previous pane",
    ),
    bind(
        &[
            (Char('1'), Allocator(Switch(0))),
            (Char('2'), Allocator(Switch(1))),
            (Char('3'), Allocator(Switch(2))),
            (Char('4'), Allocator(Switch(3))),
            (Char('5'), Allocator(Switch(4))),
            (Char('6'), Allocator(Switch(5))),
            (Char('7'), Allocator(Switch(6))),
            (Char('8'), Allocator(Switch(7))),
        ],
        "the same on another allocator",
    ),
    bind(
        &[(Char('9'), Allocator(List))],
        "choose among all allocators",
    ),
    bind(
        &[(Char('0'), Allocator(SwitchToOwn))],
        "back to your own allocator",
    ),
    bind(
        &[(Char('s'), Allocator(ToggleSplit))],
        "two allocators side by side",
    )
    .in_footer("split", Rank(11)),
    bind(&[(Char('c'), Compare)], "compare every allocator"),
    bind(&[(Char('t'), NextTheme)], "next theme"),
];

const DEBUG: &[Binding] = &[
    bind(&[(Char('F'), ListFaults)], "list the faults and leaks"),
    bind(
        &[
            (Char('n'), Find(Again(Forward))),
            (Char('N'), Find(Again(Backward))),
        ],
        "next, previous fault or match",
    ),
    bind(
        &[(Char('/'), Type("find "))],
        "search operations, sites and notes",
    ),
    bind(
        &[(Char('v'), Find(WatchSelection))],
        "watch the selected byte or field",
    ),
    bind(
        &[(Char('i'), Find(History))],
        "the history of the selection",
    ),
    bind(
        &[(Char('b'), Find(Birth)), (Char('d'), Find(Death))],
        "go to its allocation, its free",
    ),
    bind(&[(Char('W'), Find(Writer))], "go to its last writer"),
    bind(&[(Char('m'), Type("note "))], "add a bookmark"),
    bind(&[(Char('o'), ShowOutput)], "what your code printed"),
];

const GENERAL: &[Binding] = &[
    bind(&[(Char(':'), Type(""))], "command line").in_footer("command", Rank(4)),
    bind(&[(Char('L'), Course(Menu))], "the course"),
    bind(&[(Enter, Confirm)], "choose, or go on in a lesson"),
    bind(&[(Esc, Cancel)], "close, cancel, or deselect"),
    bind(&[(Char('?'), Help)], "help").in_footer("help", Rank(0)),
    bind(&[(Char('q'), Quit)], "quit; so does Ctrl-C").in_footer("quit", Rank(0)),
];

/// The keys that are not shown as the character that they type.
pub const NAMED_KEYS: [(&str, KeyCode); 13] = [
    ("←", Left),
    ("→", Right),
    ("↑", Up),
    ("↓", Down),
    ("Space", Char(' ')),
    ("Home", Home),
    ("End", End),
    ("PgUp", PageUp),
    ("PgDn", PageDown),
    ("Tab", Tab),
    ("Shift-Tab", BackTab),
    ("Enter", Enter),
    ("Esc", Esc),
];

const fn bind(keys: &'static [(KeyCode, Command<'static>)], help: &'static str) -> Binding {
    Binding {
        keys,
        help,
        footer: None,
    }
}

impl Binding {
    const fn in_footer(self, word: &'static str, rank: Rank) -> Self {
        Self {
            footer: Some((word, rank)),
            ..self
        }
    }

    /// The first `most` keys, or the range of the allocators' numbers.
    fn label(&self, most: usize) -> String {
        if let [(first, Allocator(Switch(_))), .., (last, _)] = self.keys {
            return format!("{}-{}", name_of(*first), name_of(*last));
        }
        let names: Vec<String> = self
            .keys
            .iter()
            .take(most)
            .map(|(key, _)| name_of(*key))
            .collect();
        names.join(" ")
    }
}

pub fn name_of(code: KeyCode) -> String {
    match NAMED_KEYS.iter().find(|(_, named)| *named == code) {
        Some((name, _)) => (*name).into(),
        None => code.to_string(),
    }
}

/// Whether Ctrl or Alt is held. Both together are AltGr, which types a character.
pub fn is_chord(key: KeyEvent) -> bool {
    key.modifiers.contains(KeyModifiers::CONTROL) != key.modifiers.contains(KeyModifiers::ALT)
}

pub fn bindings() -> impl Iterator<Item = &'static Binding> {
    KEYS.iter().flat_map(|(_, bindings)| *bindings)
}

pub fn command_for(key: KeyEvent) -> Option<Command<'static>> {
    if is_chord(key) {
        return None;
    }
    let mut keys = bindings().flat_map(|binding| binding.keys);
    let (_, command) = keys.find(|(code, _)| *code == key.code)?;
    Some(command.clone())
}

/// The table as the help lists it.
pub fn key_groups() -> Vec<KeyGroup<'static>> {
    let describe = |binding: &Binding| KeyHelp {
        label: binding.label(KEYS_IN_HELP),
        meaning: binding.help,
    };
    let mut groups = Vec::new();
    for (title, bindings) in KEYS {
        groups.push(KeyGroup {
            title,
            keys: bindings.iter().map(describe).collect(),
        });
    }
    groups
}

/// The keys for the footer, where `a` says how much it asks for.
pub fn key_hints(alloc_size: Size) -> Vec<KeyHint> {
    let mut hints = Vec::new();
    for binding in bindings() {
        if let Some((word, Rank(rank))) = binding.footer {
            let word = match binding.keys {
                [(_, Edit(Alloc))] => format!("{word} {alloc_size}"),
                _ => word.into(),
            };
            hints.push(KeyHint {
                keys: binding.label(KEYS_IN_FOOTER),
                word,
                rank,
            });
        }
    }
    hints
}
