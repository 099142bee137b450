//! The `:` command line: the `.pool` language, and commands of the inspector's own.

use std::path::PathBuf;

use super::App;
use crate::allocators::{Spec, SpecError};
use crate::engine::Direction;
use crate::session::{RecordError, Statement, SyntaxError, TYPED_KEYWORDS, Workload, parse_line};
use crate::view::theme::Theme;
use crate::words::{counted, one_of, parse_number, quoted, shown_path};

/// Every command that is not a keyword of the file format, with what follows it.
pub const COMMANDS: [(&str, &str); 13] = [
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
    ("theme", "auto | dark | light | colorblind | mono"),
    ("help", ""),
    ("quit", ""),
];

fn first_word(line: &str) -> (String, &str) {
    let (word, rest) = line
        .trim()
        .split_once(char::is_whitespace)
        .unwrap_or((line.trim(), ""));
    (word.to_lowercase(), rest.trim())
}

pub(super) fn needs_whole_file(line: &str) -> bool {
    !matches!(
        first_word(line).0.as_str(),
        "" | "set" | "allocator" | "split" | "watch" | "select" | "theme" | "help" | "quit" | "q"
    )
}

impl App {
    /// Runs a line as if it had been typed after `:`.
    pub fn execute(&mut self, line: &str) -> Result<(), String> {
        let (word, rest) = first_word(line);
        let spec_error = |error: SpecError| error.to_string();
        self.is_dirty = true;
        match word.as_str() {
            "gen" | "generate" | "workload" => self.generate(rest)?,
            "goto" => self.goto(rest)?,
            number if number.starts_with(|c: char| c.is_ascii_digit()) && rest.is_empty() => {
                self.goto(number)?
            }
            "set" => self.choose_allocator(
                self.session.sides[self.side]
                    .spec
                    .with(rest)
                    .map_err(spec_error)?,
            ),
            "split" => self.split(
                (!rest.is_empty())
                    .then(|| rest.parse())
                    .transpose()
                    .map_err(spec_error)?,
            )?,
            "next" => self.run_to(Direction::Forward, rest)?,
            "prev" => self.run_to(Direction::Backward, rest)?,
            "find" => self.find(rest)?,
            "watch" => self.watch(rest)?,
            "select" => self.select(self.locate(rest)?),
            "save" | "save!" | "w" | "w!" => self.save(rest, word.ends_with('!'))?,
            "theme" => {
                self.looks.theme = Theme::named(rest).ok_or_else(|| {
                    format!("Choose {}.", one_of(Theme::ALL.map(|theme| theme.name)))
                })?;
                self.say(format!("Theme: {rest}"));
            }
            "help" => self.open_help(),
            "quit" | "q" => self.quit(),
            _ => self.statement(line)?,
        }
        Ok(())
    }

    fn statement(&mut self, line: &str) -> Result<(), String> {
        let (statement, _) = parse_line(line).map_err(|error| match error {
            SyntaxError::UnknownKeyword(word) => {
                let known = TYPED_KEYWORDS.iter().chain(&COMMANDS).map(|(word, _)| word);
                format!("{} is not a command; use {}", quoted(&word), one_of(known))
            }
            error => error.to_string(),
        })?;
        match statement {
            Statement::Nothing | Statement::Version => {}
            Statement::Allocator(spec) => self.choose_allocator(spec),
            Statement::Op(op) => self.act_typed(&op)?,
            Statement::Note(text) => {
                self.session.add_note(text);
                self.script_changed();
            }
        }
        Ok(())
    }

    fn choose_allocator(&mut self, spec: Spec) {
        self.session.remember(&spec);
        self.set_allocator(spec);
    }

    fn generate(&mut self, settings: &str) -> Result<(), String> {
        let size = self.alloc_size().0;
        let varies = self.size.is_none() && self.session.spec().unit().is_none();
        let sizes = if varies {
            size.div_ceil(4)..=size * 4
        } else {
            size..=size
        };
        let workload = Workload::parse(settings, self.session.position.into(), sizes)
            .map_err(|error| error.to_string())?;
        let ops = workload.generate(&mut self.session.script.catalog);
        self.say(format!(
            "Playing {}. Space pauses, > goes faster, and G skips to the end.",
            counted(workload.ops, "operation")
        ));
        self.act(ops);
        self.play();
        Ok(())
    }

    fn goto(&mut self, place: &str) -> Result<(), String> {
        let len = u64::from(self.session.len());
        let position = match place.strip_suffix('%') {
            _ if place == "end" => {
                self.go(0);
                self.session.go_to_end();
                return Ok(());
            }
            Some(share) => parse_number(share)
                .filter(|&share| share <= 100)
                .map(|share| len * share / 100),
            None => parse_number(&place.replace(',', "")).filter(|&position| position <= len),
        };
        self.go(position.ok_or_else(|| {
            format!("Give a position from 0 to {len}, a share such as 50%, or end.")
        })? as u32);
        Ok(())
    }

    fn save(&mut self, file: &str, replace: bool) -> Result<(), String> {
        let file = file.trim_matches('"');
        let in_home = file
            .strip_prefix("~/")
            .and_then(|rest| Some(std::env::home_dir()?.join(rest)));
        let path = in_home
            .or_else(|| (!file.is_empty()).then(|| PathBuf::from(file)))
            .ok_or("Give a file: save session.pool")?;
        let session = &mut self.session;
        let branches = session
            .keeper
            .save(&session.sides[0].spec, &session.script, &path, replace)
            .map_err(|error| match error {
                RecordError::Exists(_) => format!("{error}; save! replaces it"),
                error => error.to_string(),
            })?;
        let beside = if branches > 0 {
            format!(", and {} beside it", counted(branches as u64, "old future"))
        } else {
            String::new()
        };
        self.say(format!(
            "Saved {} in {}{beside}",
            counted(self.session.len(), "operation"),
            shown_path(&path)
        ));
        Ok(())
    }
}
