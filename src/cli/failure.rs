//! How a command ends.

use std::io;
use std::process::ExitCode;

use crate::capture::CaptureError;
use crate::import::ReadError;
use crate::probe::BuildError;
use crate::session::RecordError;

/// Anything that ends a command with status 2.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Read(#[from] ReadError),
    #[error("{}{}", .0, way_out(.0))]
    Record(#[from] RecordError),
    #[error(transparent)]
    Build(#[from] BuildError),
    #[error(transparent)]
    Capture(#[from] CaptureError),
    #[error("cannot write the output: {0}")]
    Output(#[from] io::Error),
    #[error("{0}")]
    Unusable(String),
}

pub type Outcome = Result<ExitCode, Failure>;

fn way_out(error: &RecordError) -> &'static str {
    match error {
        RecordError::Exists(_) => "; choose another name, or add --force",
        _ => "",
    }
}
