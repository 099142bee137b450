//! A file, standard input or a built-in text, ready to be read.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use super::choice::Choice;
use super::lines::Lines;
use super::unpacking::ByteSource;
use super::{Problem, ReadError};
use crate::words::decode;
use crate::words::shown_path;

const LONGEST_TEXT: usize = 1 << 20;

/// Bytes to read, and the name to call them by.
pub struct Input {
    pub(super) name: String,
    pub(super) source: ByteSource,
    /// Known only for a plain file.
    pub(super) len: Option<u64>,
    /// Set once it is known to be the tape of a whole program.
    pub(super) process: Option<Choice>,
}

impl Input {
    /// `-` is standard input.
    pub fn open(path: &Path) -> Result<Self, ReadError> {
        if path == Path::new("-") {
            return Ok(Self {
                name: "standard input".into(),
                source: Box::new(io::stdin()),
                len: None,
                process: None,
            });
        }
        let name = shown_path(path);
        let file =
            File::open(path).map_err(|error| ReadError::in_whole(&name, unopened(path, error)))?;
        let len = match file.metadata() {
            Ok(found) if found.is_file() => Some(found.len()),
            _ => None,
        };
        Ok(Self {
            name,
            source: Box::new(file),
            len,
            process: None,
        })
    }

    pub fn from_bytes(name: &str, bytes: impl Into<Vec<u8>>) -> Self {
        Self {
            name: name.into(),
            source: Box::new(Cursor::new(bytes.into())),
            len: None,
            process: None,
        }
    }

    /// The tape of a program that is still running. A read of it waits for more.
    pub fn following(name: &str, tape: impl Read + Send + 'static) -> Self {
        Self {
            name: name.into(),
            source: Box::new(tape),
            len: None,
            process: Some(Choice::FirstProgram),
        }
    }

    /// A small text file, whatever its encoding, with its lines where they were.
    pub fn into_text(self) -> Result<String, ReadError> {
        read_text(self.source).map_err(|problem| ReadError::in_whole(&self.name, problem))
    }
}

/// mtrace makes no file and says nothing unless it is set up just so.
fn unopened(path: &Path, error: io::Error) -> Problem {
    const NEVER_LOGS: [&str; 7] = ["pool", "tape", "lesson", "rep", "script", "zst", "gz"];
    let is_no_log = path
        .extension()
        .is_some_and(|it| NEVER_LOGS.iter().any(|other| it == *other));
    if error.kind() == io::ErrorKind::NotFound && !is_no_log {
        Problem::MissingLog(error)
    } else {
        error.into()
    }
}

fn read_text(source: ByteSource) -> Result<String, Problem> {
    let mut lines = Lines::new(source)?;
    let mut text = String::new();
    let mut last_number = 1;
    while let Some(line) = lines.next(0)? {
        let newlines = (line.number - last_number) as usize;
        if text.len() + newlines + line.bytes.len() > LONGEST_TEXT {
            return Err(Problem::Limit {
                limit: LONGEST_TEXT as u64,
                what: "bytes",
            });
        }
        text += &"\n".repeat(newlines);
        text += &decode(line.bytes);
        last_number = line.number;
    }
    Ok(text)
}
