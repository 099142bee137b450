//! What can be wrong with a lesson.

use crate::allocators::SpecError;
use crate::import::ReadError;
use crate::session::{SyntaxError, WorkloadError};
use crate::words::quoted;

/// Every page holds its own state, so a lesson must stay small.
pub(super) const MOST_LESSON_OPERATIONS: u32 = 50_000;
pub(super) const MOST_PAGES: usize = 200;

#[derive(Debug, thiserror::Error)]
#[error("{line}: {mistake}")]
pub struct LessonError {
    pub line: usize,
    pub(super) mistake: Mistake,
}

#[derive(Debug, thiserror::Error)]
pub enum Mistake {
    #[error(
        "{} is not a lesson keyword; use title, page, say, ask, then, gen, clear, goto, step, \
         select, split, zoom, recording or a .pool line",
        quoted(.0)
    )]
    UnknownKeyword(String),
    #[error("{} will not do here; expected {expected}", quoted(given))]
    Unexpected { given: String, expected: String },
    #[error("a lesson needs a `title` line and at least one `page`")]
    Empty,
    #[error("a lesson starts with `title TEXT`")]
    NoTitle,
    #[error("this must come after a `page` line")]
    OutsidePage,
    #[error("this page has no `say` line")]
    SilentPage,
    #[error("`then` must follow an `ask`")]
    ThenWithoutAsk,
    #[error("only `then` may follow an `ask`; start a new `page`")]
    AfterAsk,
    /// The engine's reason for not admitting an operation.
    #[error("{0}")]
    Inadmissible(&'static str),
    #[error("a lesson may have {MOST_PAGES} pages and {MOST_LESSON_OPERATIONS} operations at most")]
    TooLong,
    #[error("a recording cannot be changed; {0}")]
    NotRecorded(String),
    #[error(transparent)]
    Read(#[from] ReadError),
    #[error(transparent)]
    Syntax(#[from] SyntaxError),
    #[error(transparent)]
    Spec(#[from] SpecError),
    #[error(transparent)]
    Workload(#[from] WorkloadError),
}

pub(super) fn unexpected(given: &str, expected: impl Into<String>) -> Mistake {
    Mistake::Unexpected {
        given: given.into(),
        expected: expected.into(),
    }
}
