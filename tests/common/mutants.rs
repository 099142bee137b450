//! Small changes to an allocator's source, and what `check` makes of each.

use std::fs;
use std::time::{Duration, Instant};

use serde_json::Value;

use super::{fixture, shell};

pub const ALLOCATORS: [&str; 4] = [
    "lab-explicit.c",
    "segment-implicit.c",
    "block-pool.cpp",
    "list.rs",
];

const SWAPS: [(&str, &str); 23] = [
    (" + ", " - "),
    (" - ", " + "),
    (" * ", " + "),
    (" / ", " * "),
    (" % ", " / "),
    (" += ", " -= "),
    (" += ", " = "),
    (" < ", " <= "),
    (" < ", " > "),
    (" <= ", " < "),
    (" > ", " >= "),
    (" > ", " < "),
    (" >= ", " > "),
    (" >= ", " < "),
    (" == ", " != "),
    (" != ", " == "),
    (" && ", " || "),
    (" || ", " && "),
    (" & ", " | "),
    (" | ", " & "),
    ("(!", "("),
    ("++", "--"),
    ("--", "++"),
];

#[derive(Clone, Debug)]
pub struct Mutant {
    pub file: String,
    /// Counted from 1.
    pub line: usize,
    pub text: String,
}

/// A row of bugs.tsv.
pub struct Bug {
    pub name: String,
    pub mutant: Mutant,
    pub kind: Option<String>,
    pub blame: Option<u64>,
}

pub struct Checked {
    pub status: i32,
    /// Null if the mutant does not compile, or grants nothing.
    pub report: Value,
    pub errors: String,
    pub time: Duration,
}

pub fn source_of(file: &str) -> String {
    fs::read_to_string(fixture(&format!("allocators/{file}"))).unwrap()
}

pub fn planted_bugs() -> Vec<Bug> {
    let mut bugs = Vec::new();
    for row in source_of("bugs.tsv").lines().skip(1) {
        let [file, name, line, old, new, kind, blame] = row.split('\t').collect::<Vec<_>>()[..]
        else {
            panic!("{row}");
        };
        let line: usize = line.parse().unwrap();
        let text = source_of(file)
            .lines()
            .nth(line - 1)
            .unwrap()
            .replacen(old, new, 1);
        bugs.push(Bug {
            name: name.into(),
            mutant: Mutant {
                file: file.into(),
                line,
                text,
            },
            kind: (kind != "-").then(|| kind.into()),
            blame: blame.parse().ok(),
        });
    }
    bugs
}

/// Every change of one operator or constant, and every statement dropped.
pub fn mutants_of(file: &str) -> Vec<Mutant> {
    let mut mutants = Vec::new();
    for (line, text) in (1..).zip(source_of(file).lines()) {
        let code = text.split("/*").next().unwrap().split("//").next().unwrap();
        for text in changes_to(code.trim_end()) {
            mutants.push(Mutant {
                file: file.into(),
                line,
                text,
            });
        }
    }
    mutants
}

fn changes_to(code: &str) -> Vec<String> {
    let replaced =
        |at: usize, len: usize, new: &str| format!("{}{new}{}", &code[..at], &code[at + len..]);
    let mut changes = Vec::new();
    for (old, new) in SWAPS {
        for (at, _) in code.match_indices(old) {
            changes.push(replaced(at, old.len(), new));
        }
    }
    let mut at = 0;
    for word in code.split(|c: char| !c.is_ascii_alphanumeric() && c != '_') {
        if let Ok(number) = word.trim_end_matches('u').parse::<u32>() {
            for other in [number.checked_add(1), number.checked_sub(1)]
                .into_iter()
                .flatten()
            {
                changes.push(replaced(at, number.to_string().len(), &other.to_string()));
            }
        }
        at += word.len() + 1;
    }
    if is_statement(code) {
        changes.push(";".into());
    }
    changes
}

/// Not a declaration or a return, without which a function would not compile or mean anything.
fn is_statement(code: &str) -> bool {
    let head = code.trim().split(['(', '=', ';']).next().unwrap();
    let words = head
        .trim_end_matches([' ', '+', '-', '|'])
        .split(' ')
        .count();
    code.starts_with(' ') && code.ends_with(';') && words == 1 && head != "return"
}

impl Mutant {
    pub fn unchanged(file: &str) -> Self {
        Self {
            file: file.into(),
            line: 0,
            text: String::new(),
        }
    }

    pub fn source(&self) -> String {
        let mut source = String::new();
        for (line, text) in (1..).zip(source_of(&self.file).lines()) {
            source += if line == self.line { &self.text } else { text };
            source += "\n";
        }
        source
    }

    pub fn check(&self, seed: u64) -> Checked {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join(&self.file), self.source()).unwrap();
        let start = Instant::now();
        let ran = shell(
            folder.path(),
            &format!("$P check {} --json --seed {seed}", self.file),
        );
        Checked {
            time: start.elapsed(),
            status: ran.status,
            report: serde_json::from_str(&ran.out).unwrap_or_default(),
            errors: ran.err,
        }
    }
}

impl Checked {
    pub fn reproducer(&self) -> &str {
        self.report["reproducer"].as_str().unwrap_or_default()
    }

    /// Whether a line is the fault's, one of its trail's, or a caller of those.
    pub fn names_line(&self, line: u64) -> bool {
        self.sources().any(|source| {
            let callers = source["callers"].as_array().into_iter().flatten();
            [source]
                .into_iter()
                .chain(callers)
                .any(|place| place["line"] == line)
        })
    }

    /// The same without the callers.
    pub fn blames(&self, line: u64) -> bool {
        self.sources().any(|source| source["line"] == line)
    }

    fn sources(&self) -> impl Iterator<Item = &Value> {
        let fault = &self.report["fault"];
        let trail = fault["trail"].as_array().into_iter().flatten();
        [fault].into_iter().chain(trail).map(|it| &it["source"])
    }
}

/// C++ is the one language here that the machine may lack.
pub fn can_compile(file: &str) -> bool {
    !file.ends_with(".cpp") || super::has("c++")
}
