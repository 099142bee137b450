//! What is known once a file has been read to its end.

use std::time::Duration;

/// Keeps that doubt with a trace that is converted to a `.pool` file.
pub const GUESSED_PAIRS_COMMENT: &str = "# frees are paired by guess";

#[derive(Clone, Debug, Default)]
pub struct ReadSummary {
    pub format: &'static str,
    /// Calls that failed or freed nothing live.
    pub skipped: u64,
    pub filtered_out: u64,
    /// Which object a free ends is not known, so lifetimes and placements may be wrong.
    pub pairs_are_guessed: bool,
    /// How long the recorded program ran, if the trace says.
    pub duration: Option<Duration>,
    pub process: Option<RecordedProcess>,
    pub pool: Option<RecordedPool>,
    pub(super) warnings: Vec<Warning>,
}

#[derive(Clone, Debug)]
pub(super) struct Warning {
    /// `None` if it is about the whole file.
    pub line: Option<u32>,
    pub text: String,
}

/// The process whose calls a tape of `capture` gave.
#[derive(Clone, Debug)]
pub struct RecordedProcess {
    pub pid: u64,
    pub name: String,
    /// Those that made a call.
    pub threads: u64,
    /// A clause, such as `exited with status 0`.
    pub ending: String,
}

/// How a program's pool was recorded.
#[derive(Clone, Debug)]
pub struct RecordedPool {
    pub delay_frees: u64,
    /// How many operations only stand for the earlier part of a run that was not kept.
    pub set_up_ops: u32,
    /// The operations that were not kept, before and after those that were.
    pub dropped: (u64, u64),
}
