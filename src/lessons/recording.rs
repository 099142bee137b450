//! The recordings that a lesson can be about. They are replayed, and no code is run.

use std::path::Path;
use std::sync::Arc;

use super::error::{MOST_LESSON_OPERATIONS, Mistake, unexpected};
use super::stage::Stage;
use crate::engine::{Inspected, OwnCode};
use crate::import::{Input, Settings, Trace};

const SHIPPED_NAME: &str = "built-in";
const SHIPPED: &[u8] = include_bytes!("../../assets/lessons/mm.tape");

/// The start of the recording that comes with poolscope, or of a file in `folder`.
pub(super) fn open(name: &str, folder: &Path) -> Result<Stage, Mistake> {
    let path = folder.join(name);
    let input = if name == SHIPPED_NAME {
        Input::from_bytes(name, SHIPPED)
    } else if path.is_file() {
        Input::open(&path)?
    } else {
        return Err(unexpected(
            name,
            format!("a file beside the lesson, or {SHIPPED_NAME}"),
        ));
    };
    let mut trace = Trace::open(input, Settings::default())?;
    let Some(recording) = trace.recording.take() else {
        return Err(unexpected(
            name,
            "a recording of an allocator, as `check -o` makes",
        ));
    };
    let script = trace.read_all(|_, _| {})?;
    if script.ops.len() > MOST_LESSON_OPERATIONS {
        return Err(Mistake::TooLong);
    }
    let code = OwnCode::recorded(recording.specimen, recording.reel);
    Ok(Stage {
        script,
        ..Stage::empty(Inspected::Own(Arc::new(code)))
    })
}
