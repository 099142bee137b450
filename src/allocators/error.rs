//! What is said when an allocator or its options are wrong.

use crate::words::quoted;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SpecError {
    #[error("{} is not an allocator; use {known}", quoted(given))]
    UnknownAllocator { given: String, known: String },
    #[error("{allocator} has no option {}; use {known}", quoted(given))]
    UnknownOption {
        allocator: &'static str,
        given: String,
        known: String,
    },
    #[error(
        "{} has no value; write an option as NAME=VALUE, such as {example}",
        quoted(given)
    )]
    NoValue { given: String, example: String },
    #[error("{option} cannot be {}; it must be {allowed}", quoted(given))]
    BadValue {
        option: &'static str,
        given: String,
        allowed: String,
    },
    #[error("{0} is given twice; keep one")]
    Repeated(&'static str),
    #[error("{option}={value} does not fit: {why}")]
    DoesNotFit {
        option: &'static str,
        value: u64,
        why: String,
    },
}
