//! Which allocator a file is replayed on.

use std::sync::Arc;

use super::failure::Failure;
use crate::engine::{Inspected, OwnCode, Wanted};
use crate::import::Trace;

pub struct Choice {
    pub allocator: Inspected,
    /// How it was guessed, if it had to be.
    pub reason: Option<String>,
}

/// The one that was asked for, which is compiled if need be; or else the file's; or else a guess.
pub fn choose(trace: &mut Trace, wanted: Option<&Wanted>) -> Result<Choice, Failure> {
    let named = match wanted {
        Some(wanted) => Some(wanted.prepare()?),
        None => allocator_of(trace),
    };
    if let Some(allocator) = named {
        return Ok(Choice {
            allocator,
            reason: None,
        });
    }
    let guess = trace.choose(None);
    Ok(Choice {
        reason: guess.reason(),
        allocator: guess.spec.into(),
    })
}

/// What the file itself names, or has the tape of.
pub fn allocator_of(trace: &mut Trace) -> Option<Inspected> {
    if let Some(pool) = trace.pool.take() {
        return Some(Inspected::Own(Arc::new(OwnCode::in_program(pool))));
    }
    match trace.recording.take() {
        Some(recording) => Some(Inspected::Own(Arc::new(OwnCode::recorded(
            recording.specimen,
            recording.reel,
        )))),
        None => trace.spec.clone().map(Inspected::from),
    }
}
