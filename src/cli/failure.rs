//! How a command ends.

use std::io;
use std::process::ExitCode;

use crate::import::ReadError;
use crate::session::RecordError;

/// Anything that ends a command with status 2.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Read(#[from] ReadError),
    #[error("{0}{hint}", hint = if matches!(.0, RecordError::Exists(_)) { "; choose another name, or add --force" } else { "" })]
    Record(#[from] RecordError),
    #[error("cannot write the output: {0}")]
    Output(#[from] io::Error),
    #[error("{0}")]
    Unusable(String),
}

pub type Outcome = Result<ExitCode, Failure>;
