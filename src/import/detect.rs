//! Tells the formats apart by their content.

use super::format::Format;
use super::lines::Lines;
use super::{Problem, heaptrack, ltrace, malloclab, mtrace, pool, valgrind};
use crate::words::decode;
use crate::words::split_source_name;

/// In the order in which they are tried.
const FORMATS: [&Format; 6] = [
    &pool::FORMAT,
    &heaptrack::FORMAT,
    &valgrind::FORMAT,
    &mtrace::FORMAT,
    &malloclab::FORMAT,
    &ltrace::FORMAT,
];

/// How far to look for a `.pool` keyword when the first line fits no format.
const LINES_OF_DOUBT: usize = 5;

pub(super) fn detect(lines: &mut Lines, file: &str) -> Result<&'static Format, Problem> {
    lines.skip_comments()?;
    let head = decode(lines.ahead()?).into_owned();
    let first = head.split(['\n', '\r']).next().unwrap_or_default();
    if first.is_empty() {
        return Err(Problem::Empty);
    }
    if mtrace::is_report(first) {
        return Err(Problem::MtraceReport);
    }
    for format in FORMATS {
        if (format.recognises)(first, &head) {
            return Ok(format);
        }
    }
    if head.contains('\0') {
        return Err(Problem::Binary);
    }
    if split_source_name(file).is_some() {
        return Err(Problem::Source(file.into()));
    }
    // A `.pool` file with a slip in its first line deserves that language's error message.
    let mut opening = head.lines().take(LINES_OF_DOUBT);
    if file.ends_with(".pool") || opening.any(pool::starts_with_keyword) {
        return Ok(&pool::FORMAT);
    }
    // Reading the line makes it the one that the error names.
    lines.next(0)?;
    Err(Problem::NotATrace(first.into()))
}
