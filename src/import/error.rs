//! Why a file cannot be read.

use std::{fmt, io};

use crate::session::SyntaxError;
use crate::tape::TapeError;
use crate::words::decode;
use crate::words::{grouped, quoted, shell_word};

const MTRACE_NEEDS: &str = "An mtrace log is written only if the program calls mtrace(), \
                            and is run with LD_PRELOAD=libc_malloc_debug.so.0";

#[derive(Debug, thiserror::Error)]
pub enum Problem {
    #[error("cannot be read: {0}")]
    Io(#[from] io::Error),
    #[error("is empty; expected a .pool file or an allocation trace. {MTRACE_NEEDS}")]
    Empty,
    #[error("cannot be read: {0}. {MTRACE_NEEDS}")]
    MissingLog(io::Error),
    #[error("is compressed with {0}; read it with `{0} -dc FILE | poolscope run -`")]
    OtherArchive(&'static str),
    #[error(
        "{} does not start a .pool file or a malloc-lab, mtrace, heaptrack, valgrind or ltrace \
         trace; a .pool line looks like `alloc a 16`", quoted(.0)
    )]
    NotATrace(String),
    #[error(
        "is binary data; expected a .pool file or a trace, as text that may be \
         compressed with gzip or zstd"
    )]
    Binary,
    #[error(
        "is the report that the mtrace script prints; open the log itself, the file that \
         MALLOC_TRACE named"
    )]
    MtraceReport,
    #[error("is a valgrind log with no allocation calls; record it again with --trace-malloc=yes")]
    NoValgrindCalls,
    #[error(
        "is a valgrind log in which malloc was never called, or never hooked, as in a static \
         binary; link the program without -static"
    )]
    NeverHooked,
    #[error("has no calls from process {wanted}; it has {found}")]
    NoSuchProcess { wanted: u64, found: String },
    #[error("has no operations; expected lines such as `{0}`")]
    NoOperations(&'static str),
    #[error("{} is not understood; expected {expected}", quoted(line))]
    Malformed {
        line: String,
        expected: &'static str,
    },
    #[error("this is heaptrack file version {0}, and poolscope reads versions 1 to 3")]
    HeaptrackVersion(u64),
    #[error("is source code, not a trace; to run it as the allocator, add -a {}", shell_word(.0))]
    Source(String),
    #[error(transparent)]
    Tape(#[from] TapeError),
    #[error(transparent)]
    Syntax(#[from] SyntaxError),
    #[error("`{0}` must come once, before the first operation")]
    Misplaced(&'static str),
    #[error(
        "{} was never allocated, so it cannot be read or written; `alloc` it first",
        quoted(.0)
    )]
    NeverAllocated(String),
    #[error("`leave` has no open scope; an `enter` must come first")]
    NoOpenScope,
    #[error("is past the limit of {} {what}", grouped(*limit))]
    Limit { limit: u64, what: &'static str },
    /// Whoever was reading the batches has gone.
    #[error("reading was cancelled")]
    Cancelled,
}

impl Problem {
    pub(super) fn malformed(line: &[u8], expected: &'static str) -> Self {
        Self::Malformed {
            line: decode(line).into_owned(),
            expected,
        }
    }

    /// Whether it lies in one line, and not in the file as a whole.
    pub(super) fn has_line(&self) -> bool {
        !matches!(
            self,
            Self::Empty
                | Self::Binary
                | Self::Source(_)
                | Self::Tape(_)
                | Self::MtraceReport
                | Self::NoValgrindCalls
                | Self::NeverHooked
                | Self::NoSuchProcess { .. }
                | Self::NoOperations(_)
        )
    }
}

#[derive(Debug)]
pub struct ReadError {
    pub file: String,
    /// 0 if the problem is not in one line.
    pub line: u32,
    pub problem: Problem,
}

impl ReadError {
    pub(super) fn in_whole(file: &str, problem: Problem) -> Self {
        Self {
            file: file.into(),
            line: 0,
            problem,
        }
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.line {
            0 => write!(f, "{}: {}", self.file, self.problem),
            line => write!(f, "{}:{line}: {}", self.file, self.problem),
        }
    }
}

impl std::error::Error for ReadError {}
