//! Reads what is typed after `:`, which is the `.pool` language and the inspector's own commands.

use super::values::{
    AllocatorCommand, Command, EditCommand, FindCommand, Landmark, LookCommand, TimeCommand,
};
use crate::engine::{Direction, Wanted};
use crate::session::{Statement, SyntaxError, TYPED_KEYWORDS, parse_line};
use crate::tui::refusal::Refusal;
use crate::view::scene::Tint;
use crate::view::theme::Theme;
use crate::words::{parse_number, split_source_name};

/// Every command that is not a keyword of the file format, with what follows it.
pub const COMMANDS: [(&str, &str); 14] = [
    ("gen", "PATTERN [OPS] [seed=N] [live=N] [size=A..B]"),
    ("goto", "POSITION | PERCENT% | end"),
    ("set", "OPTION=VALUE..."),
    ("split", "[SPEC]"),
    ("next", "[fault | bookmark | region | NAME]"),
    ("prev", "[fault | bookmark | region | NAME]"),
    ("find", "TEXT"),
    ("watch", "[NAME+OFFSET | B0+OFFSET | B0.FIELD | FIELD]"),
    ("select", "NAME+OFFSET | B0+OFFSET | B0.FIELD"),
    ("save", "FILE; save! replaces an existing one"),
    ("map", "[fullness | size | age | site]"),
    ("theme", "auto | dark | light | colorblind | mono"),
    ("help", ""),
    ("quit", ""),
];

/// Every word that a line is advertised to start with.
pub fn typed_words() -> impl Iterator<Item = &'static str> {
    TYPED_KEYWORDS
        .iter()
        .chain(&COMMANDS)
        .map(|(word, _)| *word)
}

/// `end` is the script's last position.
pub fn parse(line: &str, end: u32) -> Result<Command<'_>, Refusal> {
    let (word, rest) = first_word(line);
    let is_number = word.starts_with(|first: char| first.is_ascii_digit());
    let go_to = |text: &str| match parse_position(text, end) {
        Some(position) => Ok(Command::Time(TimeCommand::GoTo(position))),
        None => Err(Refusal::UnknownPosition { end }),
    };
    Ok(match (word.as_str(), rest) {
        ("gen" | "generate" | "workload", settings) => {
            Command::Edit(EditCommand::Generate { settings })
        }
        // The end is no fixed position: it moves while a file loads.
        ("goto", text) if text.eq_ignore_ascii_case("end") => {
            Command::Time(TimeCommand::Edge(Direction::Forward))
        }
        ("goto", text) => go_to(text)?,
        (text, "") if is_number => go_to(text)?,
        ("set", options) => Command::Allocator(AllocatorCommand::SetOptions(options)),
        // Only here, and never in a file, may it name code to compile.
        ("allocator", source) if split_source_name(source).is_some() => {
            Command::Allocator(AllocatorCommand::Choose(source.parse()?))
        }
        ("split", "") => Command::Allocator(AllocatorCommand::ToggleSplit),
        ("split", spec) => Command::Allocator(AllocatorCommand::SplitWith(spec.parse()?)),
        ("next", what) => Command::Find(run_to(Direction::Forward, what)),
        ("prev", what) => Command::Find(run_to(Direction::Backward, what)),
        ("find", "") => Command::Find(FindCommand::Text(None)),
        ("find", text) => Command::Find(FindCommand::Text(Some(text))),
        ("watch", "") => Command::Find(FindCommand::WatchSelection),
        ("watch", place) => Command::Find(FindCommand::WatchPlace(place)),
        ("select", place) => Command::Look(LookCommand::SelectPlace(place)),
        ("save" | "w", file) => Command::Save {
            file,
            replaces: false,
        },
        ("save!" | "w!", file) => Command::Save {
            file,
            replaces: true,
        },
        ("theme", name) => Command::SetTheme {
            theme: Theme::named(name).ok_or(Refusal::UnknownTheme)?,
            name,
        },
        ("map", "") => Command::Look(LookCommand::Map(Tint::Fullness)),
        ("map", name) => {
            let known = Tint::ALL
                .iter()
                .find(|(known, _)| known.eq_ignore_ascii_case(name));
            Command::Look(LookCommand::Map(known.ok_or(Refusal::UnknownTint)?.1))
        }
        ("help", _) => Command::Help,
        ("quit" | "q", _) => Command::Quit,
        _ => statement(line)?,
    })
}

/// Whether a line must wait until the file has loaded. This goes by the first word alone, because
/// the rest may name a position that has not been read yet.
pub fn line_needs_whole_file(line: &str) -> bool {
    let (word, _) = first_word(line);
    !matches!(
        word.as_str(),
        "" | "set" | "allocator" | "split" | "watch" | "select" | "theme" | "help" | "quit" | "q"
    )
}

/// The first word in lower case, and the rest.
fn first_word(line: &str) -> (String, &str) {
    let line = line.trim();
    let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    (word.to_lowercase(), rest.trim())
}

/// Reads `1,200`, as the screen writes it, or `50%` of `end`.
fn parse_position(text: &str, end: u32) -> Option<u32> {
    let position = match text.strip_suffix('%') {
        Some(digits) => {
            let percent = parse_number(digits).filter(|&percent| percent <= 100)?;
            u64::from(end) * percent / 100
        }
        None => parse_number(&text.replace(',', ""))?,
    };
    u32::try_from(position)
        .ok()
        .filter(|&position| position <= end)
}

fn run_to(direction: Direction, what: &str) -> FindCommand<'_> {
    let landmark = match what.to_lowercase().as_str() {
        "" => return FindCommand::Again(direction),
        "fault" => Landmark::Fault,
        "bookmark" => Landmark::Bookmark,
        "region" => Landmark::Region,
        _ => Landmark::Name(what),
    };
    FindCommand::RunTo(direction, landmark)
}

fn statement(line: &str) -> Result<Command<'_>, Refusal> {
    let (statement, _comment) = parse_line(line).map_err(|error| match error {
        SyntaxError::UnknownKeyword(word) => Refusal::UnknownCommand {
            word,
            known: typed_words().collect(),
        },
        error => Refusal::Syntax(error),
    })?;
    Ok(match statement {
        Statement::Nothing | Statement::Version => Command::Nothing,
        Statement::Allocator(spec) => {
            Command::Allocator(AllocatorCommand::Choose(Wanted::BuiltIn(spec)))
        }
        Statement::Op(op) => Command::Edit(EditCommand::Add(op)),
        Statement::Note(text) => Command::Edit(EditCommand::Note(text)),
    })
}
