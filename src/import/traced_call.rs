//! What each function that valgrind or ltrace traces means, given its arguments.

use crate::memory::Address;
use crate::words::parse_number;

/// What the names of C++'s `new` and `delete` start with, mangled and not.
const NEW_PREFIXES: [&str; 4] = ["_Znw", "_Zna", "__builtin_new", "__builtin_vec_new"];
const DELETE_PREFIXES: [&str; 4] = ["_Zdl", "_Zda", "__builtin_delete", "__builtin_vec_delete"];

#[derive(Clone, Copy)]
pub(super) enum TracedCall {
    Alloc {
        size: u64,
    },
    Realloc {
        old: Address,
        size: u64,
    },
    Free {
        at: Address,
    },
    /// One that changes nothing, such as `malloc_usable_size`.
    Other,
}

impl TracedCall {
    /// `None` if the arguments make no sense.
    pub fn parse(function: &str, arguments: &str) -> Option<Self> {
        // macOS has each function again with a zone before its other arguments.
        if let Some(plain) = function.strip_prefix("malloc_zone_") {
            return Self::parse(
                plain,
                arguments.split_once(',').map_or("", |(_zone, rest)| rest),
            );
        }
        let argument = |index| number(arguments.split(',').nth(index)?);
        let starts_with_any =
            |prefixes: &[&str]| prefixes.iter().any(|prefix| function.starts_with(prefix));
        Some(match function {
            "calloc" => Self::Alloc {
                size: argument(0)?.saturating_mul(argument(1)?),
            },
            "realloc" | "reallocf" => Self::Realloc {
                old: Address(argument(0)?),
                size: argument(1)?,
            },
            "reallocarray" => Self::Realloc {
                old: Address(argument(0)?),
                size: argument(1)?.saturating_mul(argument(2)?),
            },
            "memalign" | "posix_memalign" | "aligned_alloc" => Self::Alloc {
                size: labelled_size(arguments).or_else(|| number(arguments.rsplit(',').next()?))?,
            },
            _ if matches!(function, "malloc" | "valloc" | "pvalloc")
                || starts_with_any(&NEW_PREFIXES) =>
            {
                Self::Alloc {
                    size: labelled_size(arguments).or_else(|| argument(0))?,
                }
            }
            _ if matches!(
                function,
                "free" | "cfree" | "free_sized" | "free_aligned_sized"
            ) || starts_with_any(&DELETE_PREFIXES) =>
            {
                Self::Free {
                    at: Address(argument(0)?),
                }
            }
            _ => Self::Other,
        })
    }
}

/// Aligned forms label their arguments, as in `size 32, al 64`.
fn labelled_size(arguments: &str) -> Option<u64> {
    let mut each = arguments.split(',');
    number(each.find(|text| text.trim_start().starts_with("size"))?)
}

/// The last word of an argument. valgrind prints a huge size as a negative one.
pub(super) fn number(argument: &str) -> Option<u64> {
    let word = argument.split_whitespace().next_back()?;
    if matches!(word, "nil" | "(nil)" | "NULL") {
        return Some(0);
    }
    parse_number(word).or_else(|| Some(word.parse::<i64>().ok()? as u64))
}

pub(super) fn is_identifier(word: &str) -> bool {
    !word.is_empty()
        && word
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}
