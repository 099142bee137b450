//! The folder in which poolscope keeps recordings and course progress.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use etcetera::base_strategy::{BaseStrategy, Xdg};

use super::{RecordError, Script, Subject, save_as};

/// Recordings are `session-1.pool`, `session-2.tape` and so on.
const RECORDING_STEM: &str = "session";
/// The file that holds the path of the recording to resume.
const LATEST: &str = "latest";

/// Where poolscope keeps recordings and course progress.
pub fn state_dir() -> Option<PathBuf> {
    let chosen = folder_named_by("XDG_STATE_HOME").or_else(|| folder_named_by("LOCALAPPDATA"));
    Some(chosen.or_else(usual_state_home)?.join("poolscope"))
}

fn usual_state_home() -> Option<PathBuf> {
    // Without HOME, `Xdg` would turn to the account's home, which nobody asked us to write in.
    folder_named_by("HOME")?;
    Xdg::new().ok()?.state_dir()
}

fn folder_named_by(variable: &str) -> Option<PathBuf> {
    let path = std::env::var_os(variable).map(PathBuf::from);
    path.filter(|path| path.is_absolute())
}

/// The folder of recordings that were given no name.
#[derive(Clone, Debug)]
pub struct SessionDir(pub Option<PathBuf>);

impl SessionDir {
    fn made(&self) -> Result<&Path, RecordError> {
        let folder = self.0.as_deref().ok_or(RecordError::NoStateDir)?;
        fs::create_dir_all(folder).map_err(|source| RecordError::Io {
            path: folder.into(),
            source,
        })?;
        Ok(folder)
    }

    /// What the paths of its recordings start with. The folder is made if need be.
    pub(super) fn stem(&self) -> Result<PathBuf, RecordError> {
        Ok(self.made()?.join(RECORDING_STEM))
    }

    pub(super) fn save_new(
        &self,
        subject: Subject,
        script: &Script,
    ) -> Result<(PathBuf, File), RecordError> {
        let mut last = 0;
        if let Ok(entries) = fs::read_dir(self.made()?) {
            for entry in entries.flatten() {
                last = last.max(recording_number(&entry).unwrap_or(0));
            }
        }
        script.save_numbered(subject, &self.stem()?, u64::from(last) + 1)
    }

    /// Saves operations under a name that comes from them, so that they are saved only once.
    pub fn save_case(&self, script: &Script) -> Result<PathBuf, RecordError> {
        let mut text = Vec::new();
        script
            .write_to(&mut text, None)
            .expect("writing to memory succeeds");
        let path = self
            .made()?
            .join(format!("check-{:08x}.pool", crc32fast::hash(&text)));
        save_as(&path, true, |out| out.write_all(&text))?;
        Ok(path)
    }

    /// The recording that was written to last, wherever it is.
    pub fn latest(&self) -> Option<PathBuf> {
        let path = fs::read_to_string(self.0.as_ref()?.join(LATEST)).ok()?;
        Some(path.into())
    }

    pub(super) fn set_latest(&self, path: &Path) {
        if let (Ok(folder), Ok(path)) = (self.made(), std::path::absolute(path)) {
            // Without this pointer only `--resume` is lost, which says so itself.
            let _ = save_as(&folder.join(LATEST), true, |out| {
                out.write_all(path.as_os_str().as_encoded_bytes())
            });
        }
    }
}

fn recording_number(entry: &fs::DirEntry) -> Option<u32> {
    let name = entry.file_name().into_string().ok()?;
    let number = name.strip_prefix(RECORDING_STEM)?.strip_prefix('-')?;
    let (number, extension) = number.split_once('.')?;
    Subject::EXTENSIONS
        .contains(&extension)
        .then(|| number.parse().ok())?
}
