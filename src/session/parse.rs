//! Reads one line of the `.pool` language.

use std::sync::Arc;

use super::op::DEFAULT_BYTE;
use super::{FORMAT_VERSION, LARGEST_SIZE, Op, Touch};
use crate::allocators::{Spec, SpecError};
use crate::memory::{Address, Size};
use crate::words::{one_of, parse_number, parse_size, quoted};

/// Every keyword, with what follows it.
pub const KEYWORDS: [(&str, &str); 12] = [
    ("alloc", "NAME [SIZE] [@ADDRESS]"),
    ("free", "NAME[+OFFSET]"),
    ("realloc", "NAME SIZE [@ADDRESS]"),
    ("str", "NAME \"TEXT\""),
    ("write", "NAME OFFSET LENGTH [BYTE]"),
    ("read", "NAME OFFSET LENGTH"),
    ("enter", ""),
    ("leave", ""),
    ("reset", ""),
    ("note", "TEXT"),
    ("allocator", "NAME [OPTION=VALUE]..."),
    ("poolscope", "VERSION"),
];

/// Those that people type: all but the version line.
pub const TYPED_KEYWORDS: &[(&str, &str)] = KEYWORDS.split_at(KEYWORDS.len() - 1).0;

#[derive(Clone, Debug, PartialEq)]
pub enum Statement<'a> {
    /// A blank line, or a comment alone.
    Nothing,
    Version,
    Allocator(Spec),
    Note(&'a str),
    Op(Op<&'a str>),
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SyntaxError {
    #[error("{} is not a keyword; use {}", quoted(.0), one_of(TYPED_KEYWORDS.iter().map(|(word, _)| word)))]
    UnknownKeyword(String),
    #[error("{what} is missing; write `{usage}`")]
    Missing { what: &'static str, usage: String },
    #[error("{} is one word too many; write `{usage}`", quoted(word))]
    Extra { word: String, usage: String },
    #[error("{} is not a name; a name has no + and does not start with @, # or \"", quoted(.0))]
    BadName(String),
    #[error("{what} cannot be {}; it must be {allowed}", quoted(word))]
    BadNumber {
        what: &'static str,
        word: String,
        allowed: &'static str,
    },
    #[error("the text must be in double quotes, with JSON's escapes, as in \"a\\tb\"")]
    BadText,
    #[error(
        "this file is version {0}, and this poolscope reads up to version {FORMAT_VERSION}; upgrade poolscope"
    )]
    NewerVersion(u64),
    #[error(transparent)]
    Spec(#[from] SpecError),
}

/// Reads a line, and returns its comment too.
pub fn parse_line(line: &str) -> Result<(Statement<'_>, &str), SyntaxError> {
    let mut words = Words {
        rest: line,
        keyword: 0,
    };
    let Some(first) = words.next() else {
        return Ok((Statement::Nothing, words.rest));
    };
    let keyword = KEYWORDS
        .iter()
        .position(|(keyword, _)| keyword.eq_ignore_ascii_case(first));
    words.keyword = keyword.ok_or_else(|| SyntaxError::UnknownKeyword(first.into()))?;
    let statement = match KEYWORDS[words.keyword].0 {
        "note" => return Ok((Statement::Note(words.rest.trim()), "")),
        "poolscope" => {
            match words.number("VERSION", "1", |word| parse_number(word).filter(|&n| n > 0))? {
                ..=FORMAT_VERSION => Statement::Version,
                newer => return Err(SyntaxError::NewerVersion(newer)),
            }
        }
        "allocator" => {
            let spec: Vec<&str> = [words.required("NAME")?]
                .into_iter()
                .chain(&mut words)
                .collect();
            Statement::Allocator(spec.join(" ").parse()?)
        }
        keyword => Statement::Op(words.operation(keyword)?),
    };
    match words.next() {
        Some(word) => Err(SyntaxError::Extra {
            word: word.into(),
            usage: words.usage(),
        }),
        None => Ok((statement, words.rest)),
    }
}

const A_SIZE: &str = "a number such as 24, 0x18 or 4K, from 0 to the limit of 256 TiB";

fn size(word: &str) -> Option<Size> {
    parse_size(word)
        .map(Size)
        .filter(|&size| size <= LARGEST_SIZE)
}

fn is_null(word: &str) -> bool {
    matches!(word, "NULL" | "(nil)" | "0x0")
}

fn checked_name(word: &str) -> Result<&str, SyntaxError> {
    let is_bad = word.is_empty() || word.contains('+') || word.starts_with(['@', '"']);
    if is_bad {
        Err(SyntaxError::BadName(word.into()))
    } else {
        Ok(word)
    }
}

/// The words of a line, up to its comment.
#[derive(Clone)]
struct Words<'a> {
    rest: &'a str,
    keyword: usize,
}

impl<'a> Iterator for Words<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        self.rest = self.rest.trim_start();
        if self.rest.is_empty() || self.rest.starts_with('#') {
            return None;
        }
        let word;
        (word, self.rest) = self.rest.split_at(
            self.rest
                .find(char::is_whitespace)
                .unwrap_or(self.rest.len()),
        );
        Some(word)
    }
}

impl<'a> Words<'a> {
    fn operation(&mut self, keyword: &str) -> Result<Op<&'a str>, SyntaxError> {
        Ok(match keyword {
            "alloc" => {
                let name = self.name()?;
                let has_size = self
                    .clone()
                    .next()
                    .is_some_and(|word| !word.starts_with('@'));
                let size = has_size
                    .then(|| self.number("SIZE", A_SIZE, size))
                    .transpose()?;
                Op::Alloc {
                    name,
                    size,
                    at: self.address()?,
                }
            }
            "realloc" => Op::Realloc {
                name: self.name()?,
                size: self.number("SIZE", A_SIZE, size)?,
                at: self.address()?,
            },
            "str" => Op::Str {
                name: self.name()?,
                text: self.text()?,
            },
            "free" => self.free()?,
            "write" => {
                let (name, touch) = (self.name()?, self.touch()?);
                let byte = |word: &str| u8::try_from(parse_number(word)?).ok();
                let byte = self
                    .clone()
                    .next()
                    .map(|_| self.number("BYTE", "from 0 to 255", byte))
                    .transpose()?;
                Op::Write {
                    name,
                    touch,
                    byte: byte.unwrap_or(DEFAULT_BYTE),
                }
            }
            "read" => Op::Read {
                name: self.name()?,
                touch: self.touch()?,
            },
            "enter" => Op::Enter,
            "leave" => Op::Leave,
            _ => Op::Reset,
        })
    }

    fn free(&mut self) -> Result<Op<&'a str>, SyntaxError> {
        let word = self.required("NAME")?;
        let Some((name, offset)) = word.split_once('+') else {
            return Ok(if is_null(word) {
                Op::FreeNull
            } else {
                Op::free(checked_name(word)?)
            });
        };
        let bad = || SyntaxError::BadNumber {
            what: "OFFSET",
            word: offset.into(),
            allowed: A_SIZE,
        };
        Ok(Op::Free {
            name: checked_name(name)?,
            offset: size(offset).ok_or_else(bad)?,
        })
    }

    fn usage(&self) -> String {
        let (keyword, arguments) = KEYWORDS[self.keyword];
        format!("{keyword} {arguments}").trim_end().into()
    }

    fn required(&mut self, what: &'static str) -> Result<&'a str, SyntaxError> {
        self.next().ok_or_else(|| SyntaxError::Missing {
            what,
            usage: self.usage(),
        })
    }

    fn name(&mut self) -> Result<&'a str, SyntaxError> {
        checked_name(self.required("NAME")?)
    }

    fn number<T>(
        &mut self,
        what: &'static str,
        allowed: &'static str,
        parse: impl FnOnce(&str) -> Option<T>,
    ) -> Result<T, SyntaxError> {
        let word = self.required(what)?;
        parse(word).ok_or_else(|| SyntaxError::BadNumber {
            what,
            word: word.into(),
            allowed,
        })
    }

    fn touch(&mut self) -> Result<Touch, SyntaxError> {
        let offset = self.number(
            "OFFSET",
            "a number such as 8 or -8, within 256 TiB",
            |word| {
                let (sign, digits) = word
                    .strip_prefix('-')
                    .map_or((1, word), |digits| (-1, digits));
                Some(sign * size(digits)?.0 as i64)
            },
        )?;
        Ok(Touch {
            offset,
            len: self.number("LENGTH", A_SIZE, size)?,
        })
    }

    /// A null address is what `printf` makes of a failed call, and records nothing.
    fn address(&mut self) -> Result<Option<Address>, SyntaxError> {
        if !self.rest.trim_start().starts_with('@') {
            return Ok(None);
        }
        let parse = |word: &str| {
            if is_null(&word[1..]) {
                Some(0)
            } else {
                parse_number(&word[1..])
            }
        };
        let address = Address(self.number("ADDRESS", "a number such as @0x55d0c2a0", parse)?);
        Ok(Some(address).filter(|address| !address.is_null()))
    }

    fn text(&mut self) -> Result<Arc<str>, SyntaxError> {
        let quoted = self.rest.trim_start();
        self.clone().required("TEXT")?;
        let mut escaped = false;
        let is_end = |c: char| {
            let ends = c == '"' && !escaped;
            escaped = c == '\\' && !escaped;
            ends
        };
        let inner = quoted
            .strip_prefix('"')
            .and_then(|inner| inner.find(is_end))
            .ok_or(SyntaxError::BadText)?;
        self.rest = &quoted[inner + 2..];
        // JSON forbids a bare tab, but people type them.
        let text = serde_json::from_str::<String>(&quoted[..inner + 2].replace('\t', "\\t"));
        Ok(text.map_err(|_| SyntaxError::BadText)?.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_are_read_and_written_back() {
        for (typed, written) in [
            ("ALLOC\ta#1  4k @0x10 # why", "alloc a#1 4096 @0x10"),
            ("alloc 0x55d0c2a0 @(nil)", "alloc 0x55d0c2a0"),
            (
                r#"str s "a # \"b\" \u00e9\\" # c"#,
                r#"str s "a # \"b\" é\\""#,
            ),
            ("write a -0x8 2 0", "write a -8 2 0x00"),
            ("write a 0 2 171", "write a 0 2"),
            ("Free a+0x10", "free a+16"),
            ("free (nil)", "free NULL"),
            ("realloc a 0", "realloc a 0"),
        ] {
            let Ok((Statement::Op(op), _)) = parse_line(typed) else {
                panic!("{typed}")
            };
            assert_eq!(op.to_string(), written);
            assert_eq!(parse_line(written), Ok((Statement::Op(op), "")));
        }
        assert_eq!(
            parse_line("note see #3 "),
            Ok((Statement::Note("see #3"), ""))
        );
    }

    #[test]
    fn errors_say_what_would_be_right() {
        for (line, message) in [
            ("allok a", "use alloc, free"),
            (
                "alloc",
                "NAME is missing; write `alloc NAME [SIZE] [@ADDRESS]`",
            ),
            ("alloc a -1", "SIZE cannot be `-1`"),
            ("alloc a+1 8", "a name has no +"),
            ("write a 0 1 256", "from 0 to 255"),
            ("str s \"open", "double quotes"),
            ("leave now", "`now` is one word too many"),
            (
                "poolscope 2",
                "version 2, and this poolscope reads up to version 1",
            ),
        ] {
            let error = parse_line(line).unwrap_err().to_string();
            assert!(error.contains(message), "{line}: {error}");
        }
    }
}
