//! Tells the formats apart by their content.

use super::lines::{Lines, decode};
use super::{FORMATS, Format, Problem, mtrace, pool};

pub(super) fn detect(lines: &mut Lines, file: &str) -> Result<&'static Format, Problem> {
    lines.skip_comments()?;
    let head = decode(lines.ahead()?).into_owned();
    let first = head
        .split(['\n', '\r'])
        .next()
        .filter(|first| !first.is_empty())
        .ok_or(Problem::Empty)?;
    if mtrace::is_report(first) {
        return Err(Problem::MtraceReport);
    }
    if let Some(format) = FORMATS
        .iter()
        .find(|format| (format.recognises)(first, &head))
    {
        return Ok(format);
    }
    if head.contains('\0') {
        return Err(Problem::Binary);
    }
    // A `.pool` file with a slip in its first line deserves that language's error message.
    if file.ends_with(".pool")
        || head
            .lines()
            .take(5)
            .any(|line| (pool::FORMAT.recognises)(line, ""))
    {
        return Ok(&pool::FORMAT);
    }
    lines.next(0)?;
    Err(Problem::NotATrace(first.into()))
}
