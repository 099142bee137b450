//! Writes a file whole or not at all.

use std::fs::{self, File, TryLockError};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::words::shown_path;

#[derive(Debug, thiserror::Error)]
pub enum RecordError {
    #[error("{} already exists", shown_path(.0))]
    Exists(PathBuf),
    #[error("{} is being recorded by another poolscope", shown_path(.0))]
    InUse(PathBuf),
    #[error("cannot write {}: {source}", shown_path(path))]
    Io { path: PathBuf, source: io::Error },
    #[error("there is no state directory, since neither XDG_STATE_HOME nor HOME is set")]
    NoStateDir,
}

pub(super) fn failed(path: &Path) -> impl Fn(io::Error) -> RecordError {
    move |source| match source.kind() {
        io::ErrorKind::AlreadyExists if path.is_file() => RecordError::Exists(path.into()),
        _ => RecordError::Io {
            path: path.into(),
            source,
        },
    }
}

/// Writes a file whole or not at all, and returns it open at its end and locked.
/// An existing file that has content is an error unless `replace` is set.
pub fn save_as(
    path: &Path,
    replace: bool,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<File, RecordError> {
    let saved = match fs::metadata(path) {
        // Renaming over a device or a pipe would destroy it.
        Ok(found) if !found.is_file() => write_in_place(path, write),
        Ok(_) if is_locked(path) => return Err(RecordError::InUse(path.into())),
        Ok(found) if !replace && found.len() > 0 => return Err(RecordError::Exists(path.into())),
        Ok(_) => write_by_renaming(path, true, write),
        Err(_) => write_by_renaming(path, replace, write),
    };
    saved.map_err(failed(path))
}

fn is_locked(path: &Path) -> bool {
    File::open(path).is_ok_and(|file| matches!(file.try_lock(), Err(TryLockError::WouldBlock)))
}

fn fill(file: &File, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut out = BufWriter::new(file);
    write(&mut out)?;
    out.flush()
}

fn write_in_place(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<File> {
    let file = File::options().write(true).open(path)?;
    fill(&file, write)?;
    Ok(file)
}

fn write_by_renaming(
    path: &Path,
    replace: bool,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<File> {
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let folder = match target.parent() {
        Some(folder) if !folder.as_os_str().is_empty() => folder,
        _ => Path::new("."),
    };
    let draft = tempfile::Builder::new()
        .prefix(".poolscope")
        .make_in(folder, |path| File::create_new(path))?;
    fill(draft.as_file(), write)?;
    // The lock is advisory, and not every file system has one.
    let _ = draft.as_file().try_lock();
    if replace {
        Ok(draft.persist(target)?)
    } else {
        Ok(draft.persist_noclobber(target)?)
    }
}
