//! Tapes. The script in one of the user's own allocator is read as any `.pool` file is.

use std::io::{Cursor, Read};

use super::choice::choose;
use super::{Input, Problem};
use crate::tape::{MAGIC, Recording, is_program_tape};

const LARGEST_FILE: u64 = 2 << 30;

/// If the input is a tape, reads it whole, and leaves its script or its chosen process to be read.
pub(super) fn take_recording(
    input: &mut Input,
    pid: Option<u64>,
) -> Result<Option<Recording>, Problem> {
    let mut source = std::mem::replace(&mut input.source, Box::new(std::io::empty()));
    let mut bytes = Vec::new();
    source
        .by_ref()
        .take(MAGIC.len() as u64)
        .read_to_end(&mut bytes)?;
    if bytes != MAGIC {
        input.source = Box::new(Cursor::new(bytes).chain(source));
        return Ok(None);
    }
    if source.take(LARGEST_FILE).read_to_end(&mut bytes)? as u64 == LARGEST_FILE {
        return Err(Problem::Limit {
            limit: LARGEST_FILE,
            what: "bytes",
        });
    }
    if is_program_tape(&bytes) {
        input.process = Some(choose(&bytes, pid)?);
        input.source = Box::new(Cursor::new(bytes));
        return Ok(None);
    }
    let mut recording = Recording::parse(&bytes)?;
    let script = std::mem::take(&mut recording.script);
    input.len = Some(script.len() as u64);
    input.source = Box::new(Cursor::new(script));
    Ok(Some(recording))
}
