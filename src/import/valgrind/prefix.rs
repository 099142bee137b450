//! The process number with which valgrind starts each line of its own.

/// What stands on both sides of the number, before a traced call and before a message.
pub(super) const CALL_MARK: &str = "--";
pub(super) const MESSAGE_MARK: &str = "==";

/// Room for a time stamp and a process number.
const LONGEST_PREFIX: usize = 40;

pub(super) struct LogLine<'a> {
    pub pid: u64,
    pub text: &'a str,
}

impl<'a> LogLine<'a> {
    /// Reads `--41-- text`, or `--00:00:00:01.234 41-- text`.
    pub fn at_start(line: &'a str, mark: &str) -> Option<Self> {
        let inner = line.strip_prefix(mark)?;
        let end = inner
            .bytes()
            .take(LONGEST_PREFIX)
            .position(|byte| !matches!(byte, b'0'..=b'9' | b':' | b'.' | b' '))?;
        Some(Self {
            pid: inner[..end].rsplit(' ').next()?.parse().ok()?,
            text: inner[end..].strip_prefix(mark)?,
        })
    }

    /// The same, after whatever was printed without ending its line. That comes first.
    pub fn within(line: &'a str, mark: &str) -> Option<(&'a str, Self)> {
        let mut starts = line.match_indices(&mark[..1]);
        starts.find_map(|(start, _)| Some((&line[..start], Self::at_start(&line[start..], mark)?)))
    }
}
