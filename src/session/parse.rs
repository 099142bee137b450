//! Reads one line of the `.pool` language.

use std::sync::Arc;

use super::{DEFAULT_BYTE, FORMAT_VERSION, KEYWORDS, LARGEST_SIZE, Op, SyntaxError, Touch};
use crate::allocators::Spec;
use crate::memory::{Address, Size};
use crate::words::{parse_number, parse_size, split_source_name};

const A_SIZE: &str = "a number such as 24, 0x18 or 4K, from 0 to the limit of 256 TiB";
const AN_OFFSET: &str = "a number such as 8 or -8, within 256 TiB";
const AN_ADDRESS: &str = "a number such as @0x55d0c2a0";
const A_BYTE: &str = "from 0 to 255";

#[derive(Clone, Debug, PartialEq)]
pub enum Statement<'a> {
    /// A blank line, or a comment alone.
    Nothing,
    Version,
    Allocator(Spec),
    Note(&'a str),
    Op(Op<&'a str>),
}

/// Reads a line, and returns its comment too.
pub fn parse_line(line: &str) -> Result<(Statement<'_>, &str), SyntaxError> {
    let Some((first, rest)) = split_word(line) else {
        return Ok((Statement::Nothing, line.trim_start()));
    };
    let &(keyword, form) = KEYWORDS
        .iter()
        .find(|(keyword, _)| keyword.eq_ignore_ascii_case(first))
        .ok_or_else(|| SyntaxError::UnknownKeyword(first.into()))?;
    let mut arguments = Arguments {
        keyword,
        form,
        rest,
    };
    let statement = match keyword {
        "note" => return Ok((Statement::Note(rest.trim()), "")),
        "poolscope" => arguments.version()?,
        "allocator" => Statement::Allocator(arguments.spec()?),
        _ => Statement::Op(arguments.operation()?),
    };
    if let Some(word) = arguments.peek() {
        return Err(SyntaxError::Extra {
            word: word.into(),
            usage: arguments.usage(),
        });
    }
    Ok((statement, arguments.rest.trim_start()))
}

/// The first word and what follows it, unless only a comment or nothing is left.
fn split_word(text: &str) -> Option<(&str, &str)> {
    let text = text.trim_start();
    if text.is_empty() || text.starts_with('#') {
        return None;
    }
    Some(text.split_at(text.find(char::is_whitespace).unwrap_or(text.len())))
}

/// What follows a keyword, taken a word at a time.
struct Arguments<'a> {
    keyword: &'static str,
    /// What should follow the keyword, as [`KEYWORDS`] has it.
    form: &'static str,
    rest: &'a str,
}

impl<'a> Arguments<'a> {
    fn version(&mut self) -> Result<Statement<'a>, SyntaxError> {
        let positive = |word: &str| parse_number(word).filter(|&number| number > 0);
        let version = self.number("VERSION", "1", positive)?;
        if version > FORMAT_VERSION {
            return Err(SyntaxError::NewerVersion(version));
        }
        Ok(Statement::Version)
    }

    fn spec(&mut self) -> Result<Spec, SyntaxError> {
        let all = self.rest;
        self.required("NAME")?;
        while self.take().is_some() {}
        let before_comment = &all[..all.len() - self.rest.len()];
        if let Some((path, _, settings)) = split_source_name(before_comment.trim()) {
            let settings: Vec<&str> = settings
                .trim_start_matches(':')
                .split_whitespace()
                .collect();
            return Err(SyntaxError::NamesSource(match settings[..] {
                [] => path.into(),
                _ => format!("{path}:{}", settings.join(",")),
            }));
        }
        Ok(before_comment.trim_start().parse()?)
    }

    fn operation(&mut self) -> Result<Op<&'a str>, SyntaxError> {
        Ok(match self.keyword {
            "alloc" => Op::Alloc {
                name: self.name()?,
                size: self.optional_size()?,
                at: self.optional_address()?,
            },
            "realloc" => Op::Realloc {
                name: self.name()?,
                size: self.number("SIZE", A_SIZE, size)?,
                at: self.optional_address()?,
            },
            "str" => Op::Str {
                name: self.name()?,
                text: self.text()?,
            },
            "free" => self.free()?,
            "write" => Op::Write {
                name: self.name()?,
                touch: self.touch()?,
                byte: self.byte_or_default()?,
            },
            "read" => Op::Read {
                name: self.name()?,
                touch: self.touch()?,
            },
            "enter" => Op::Enter,
            "leave" => Op::Leave,
            "reset" => Op::Reset,
            other => return Err(SyntaxError::UnknownKeyword(other.into())),
        })
    }

    fn free(&mut self) -> Result<Op<&'a str>, SyntaxError> {
        let word = self.required("NAME")?;
        if is_null(word) {
            return Ok(Op::FreeNull);
        }
        let Some((name, offset)) = word.split_once('+') else {
            return Ok(Op::free(checked_name(word)?));
        };
        Ok(Op::Free {
            name: checked_name(name)?,
            offset: size(offset).ok_or_else(|| bad_number("OFFSET", offset, A_SIZE))?,
        })
    }

    fn name(&mut self) -> Result<&'a str, SyntaxError> {
        checked_name(self.required("NAME")?)
    }

    fn touch(&mut self) -> Result<Touch, SyntaxError> {
        Ok(Touch {
            offset: self.number("OFFSET", AN_OFFSET, signed_size)?,
            len: self.number("LENGTH", A_SIZE, size)?,
        })
    }

    fn optional_size(&mut self) -> Result<Option<Size>, SyntaxError> {
        if self.peek().is_none() || self.is_at_address() {
            return Ok(None);
        }
        self.number("SIZE", A_SIZE, size).map(Some)
    }

    fn byte_or_default(&mut self) -> Result<u8, SyntaxError> {
        if self.peek().is_none() {
            return Ok(DEFAULT_BYTE);
        }
        self.number("BYTE", A_BYTE, |word| parse_number(word)?.try_into().ok())
    }

    fn is_at_address(&self) -> bool {
        self.rest.trim_start().starts_with('@')
    }

    /// A null address is what `printf` makes of a failed call, and records nothing.
    fn optional_address(&mut self) -> Result<Option<Address>, SyntaxError> {
        if !self.is_at_address() {
            return Ok(None);
        }
        let at = self.number("ADDRESS", AN_ADDRESS, address)?;
        Ok(if at.is_null() { None } else { Some(at) })
    }

    fn text(&mut self) -> Result<Arc<str>, SyntaxError> {
        let all = self.rest.trim_start();
        self.required("TEXT")?;
        let (quoted, rest) = split_quoted(all).ok_or(SyntaxError::BadText)?;
        self.rest = rest;
        // JSON forbids a bare tab, but people type them.
        let text = serde_json::from_str::<String>(&quoted.replace('\t', "\\t"));
        Ok(text.map_err(|_| SyntaxError::BadText)?.into())
    }

    fn number<T>(
        &mut self,
        what: &'static str,
        allowed: &'static str,
        parse: impl FnOnce(&str) -> Option<T>,
    ) -> Result<T, SyntaxError> {
        let word = self.required(what)?;
        parse(word).ok_or_else(|| bad_number(what, word, allowed))
    }

    fn required(&mut self, what: &'static str) -> Result<&'a str, SyntaxError> {
        self.take().ok_or_else(|| SyntaxError::Missing {
            what,
            usage: self.usage(),
        })
    }

    fn peek(&self) -> Option<&'a str> {
        split_word(self.rest).map(|(word, _)| word)
    }

    fn take(&mut self) -> Option<&'a str> {
        let (word, rest) = split_word(self.rest)?;
        self.rest = rest;
        Some(word)
    }

    fn usage(&self) -> String {
        format!("{} {}", self.keyword, self.form).trim_end().into()
    }
}

fn bad_number(what: &'static str, word: &str, allowed: &'static str) -> SyntaxError {
    SyntaxError::BadNumber {
        what,
        word: word.into(),
        allowed,
    }
}

fn size(word: &str) -> Option<Size> {
    parse_size(word)
        .map(Size)
        .filter(|&size| size <= LARGEST_SIZE)
}

fn signed_size(word: &str) -> Option<i64> {
    match word.strip_prefix('-') {
        Some(digits) => Some(-(size(digits)?.0 as i64)),
        None => Some(size(word)?.0 as i64),
    }
}

fn address(word: &str) -> Option<Address> {
    let digits = word.strip_prefix('@')?;
    if is_null(digits) {
        return Some(Address::NULL);
    }
    parse_number(digits).map(Address)
}

fn is_null(word: &str) -> bool {
    matches!(word, "NULL" | "(nil)" | "0x0")
}

fn checked_name(word: &str) -> Result<&str, SyntaxError> {
    if word.is_empty() || word.contains('+') || word.starts_with(['@', '"']) {
        return Err(SyntaxError::BadName(word.into()));
    }
    Ok(word)
}

/// The leading string with both its quotes, and what follows it.
fn split_quoted(text: &str) -> Option<(&str, &str)> {
    let mut letters = text.strip_prefix('"')?.chars();
    loop {
        match letters.next()? {
            '"' => return Some(text.split_at(text.len() - letters.as_str().len())),
            '\\' => _ = letters.next(),
            _ => {}
        }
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
