//! The keywords of the `.pool` language, and what is said when a line is wrong.

use super::FORMAT_VERSION;
use crate::allocators::SpecError;
use crate::words::{one_of, quoted, shell_word};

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

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SyntaxError {
    #[error("{} is not a keyword; use {}", quoted(.0), typed_keywords())]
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
        "this file is version {0}, and this poolscope reads up to version \
         {FORMAT_VERSION}; upgrade poolscope"
    )]
    NewerVersion(u64),
    #[error("this names code to compile, which opening a file never does; \
         if you trust it, add -a {}", shell_word(.0))]
    NamesSource(String),
    #[error(transparent)]
    Spec(#[from] SpecError),
}

fn typed_keywords() -> String {
    one_of(TYPED_KEYWORDS.iter().map(|(keyword, _)| keyword))
}
