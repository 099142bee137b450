//! `:save`.

use std::path::PathBuf;

use super::effect::{Effect, Handled};
use super::shared::Shared;
use crate::session::RecordError;
use crate::tui::refusal::Refusal;
use crate::words::{counted, shown_path};

pub fn save(shared: &mut Shared, file: &str, replaces: bool) -> Handled {
    let path = path_of(file)?;
    let branches = match shared.inspection.save(&path, replaces) {
        Ok(branches) => branches,
        Err(error @ RecordError::Exists(_)) => return Err(Refusal::WouldReplace(error)),
        Err(error) => return Err(error.into()),
    };
    let operations = counted(shared.inspection.end(), "operation");
    let mut message = format!("Saved {operations} in {}", shown_path(&path));
    if branches > 0 {
        message += &format!(", and {} beside it", counted(branches as u64, "old future"));
    }
    shared.status.say(message);
    Ok(Effect::None)
}

/// No shell has seen the name, so quotes and `~/` are still in it.
fn path_of(typed: &str) -> Result<PathBuf, Refusal> {
    let file = typed.trim_matches('"');
    if file.is_empty() {
        return Err(Refusal::NoFile);
    }
    if let Some(in_home) = file.strip_prefix("~/")
        && let Some(home) = std::env::home_dir()
    {
        return Ok(home.join(in_home));
    }
    Ok(file.into())
}
