//! Keeps a session on disk as it happens.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::{PoolWriter, Script};
use crate::allocators::Spec;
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

fn failed(path: &Path) -> impl Fn(io::Error) -> RecordError {
    move |source| match source.kind() {
        io::ErrorKind::AlreadyExists if path.is_file() => RecordError::Exists(path.into()),
        _ => RecordError::Io {
            path: path.into(),
            source,
        },
    }
}

/// Where poolscope keeps recordings and course progress.
pub fn state_dir() -> Option<PathBuf> {
    let from = |variable| {
        std::env::var_os(variable)
            .map(PathBuf::from)
            .filter(|path| path.is_absolute())
    };
    let base = from("XDG_STATE_HOME").or_else(|| from("LOCALAPPDATA"));
    Some(
        base.or_else(|| Some(from("HOME")?.join(".local/state")))?
            .join("poolscope"),
    )
}

/// Writes a file whole or not at all, and returns it open at its end and locked.
/// An existing file that has content is an error unless `replace` is set.
pub fn save_as(
    path: &Path,
    mut replace: bool,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<File, RecordError> {
    let fill = |file: &File| {
        let mut out = BufWriter::new(file);
        write(&mut out)
            .and_then(|()| out.flush())
            .map_err(failed(path))
    };
    match fs::metadata(path) {
        // Renaming over a device or a pipe would destroy it.
        Ok(found) if !found.is_file() => {
            let file = File::options()
                .write(true)
                .open(path)
                .map_err(failed(path))?;
            return fill(&file).map(|()| file);
        }

        Ok(_)
            if File::open(path)
                .is_ok_and(|old| matches!(old.try_lock(), Err(fs::TryLockError::WouldBlock))) =>
        {
            return Err(RecordError::InUse(path.into()));
        }
        Ok(found) if !replace && found.len() > 0 => return Err(RecordError::Exists(path.into())),
        Ok(_) => replace = true,
        Err(_) => {}
    }
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let folder = target
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    let draft = tempfile::Builder::new()
        .prefix(".poolscope")
        .make_in(folder, |path| File::create_new(path));
    let draft = draft.map_err(failed(path))?;
    fill(draft.as_file())?;
    // The lock is advisory, and not every file system has one.
    let _ = draft.as_file().try_lock();
    let saved = if replace {
        draft.persist(target)
    } else {
        draft.persist_noclobber(target)
    };
    saved.map_err(|error| failed(path)(error.error))
}

impl Script {
    pub fn save(&self, spec: &Spec, path: &Path, replace: bool) -> Result<File, RecordError> {
        save_as(path, replace, |out| {
            PoolWriter::start(out, Some(spec))?.script(self)
        })
    }

    /// Saves as `NAME-branch-N.pool`, beside `NAME.pool`.
    pub fn save_branch(&self, spec: &Spec, beside: &Path) -> Result<PathBuf, RecordError> {
        let mut stem = beside.with_extension("").into_os_string();
        stem.push("-branch");
        Ok(self.save_numbered(spec, Path::new(&stem), 1)?.0)
    }

    /// Saves under the first free name of `STEM-N.pool`, from `first` on.
    pub fn save_numbered(
        &self,
        spec: &Spec,
        stem: &Path,
        first: u64,
    ) -> Result<(PathBuf, File), RecordError> {
        let mut number = first;
        loop {
            let mut path = stem.as_os_str().to_owned();
            path.push(format!("-{number}.pool"));
            match self.save(spec, Path::new(&path), false) {
                Err(RecordError::Exists(_)) => number += 1,
                saved => return Ok((path.into(), saved?)),
            }
        }
    }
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

    fn save_new(&self, spec: &Spec, script: &Script) -> Result<(PathBuf, File), RecordError> {
        let folder = self.made()?;
        let number = |entry: fs::DirEntry| {
            entry
                .file_name()
                .to_str()?
                .strip_prefix("session-")?
                .strip_suffix(".pool")?
                .parse::<u32>()
                .ok()
        };
        let last = fs::read_dir(folder)
            .into_iter()
            .flatten()
            .flatten()
            .filter_map(number)
            .max();
        script.save_numbered(
            spec,
            &folder.join("session"),
            last.map_or(1, |last| u64::from(last) + 1),
        )
    }

    /// The recording that was written to last, wherever it is.
    pub fn latest(&self) -> Option<PathBuf> {
        fs::read_to_string(self.0.as_ref()?.join("latest"))
            .ok()
            .map(PathBuf::from)
    }

    fn set_latest(&self, path: &Path) {
        if let (Ok(folder), Ok(path)) = (self.made(), std::path::absolute(path)) {
            // Without this pointer only `--resume` is lost, which says so itself.
            let _ = save_as(&folder.join("latest"), true, |out| {
                out.write_all(path.as_os_str().as_encoded_bytes())
            });
        }
    }
}

/// The file that mirrors a session.
#[derive(Debug)]
pub struct Recorder {
    dir: SessionDir,
    path: Option<PathBuf>,
    /// Open while the file holds the whole session; after a failure the next change writes it all again.
    file: Option<File>,
    /// An empty recording is not worth resuming.
    has_ops: bool,
}

impl Recorder {
    /// A recorder that makes its file at the first change.
    pub fn in_dir(dir: SessionDir) -> Self {
        Self {
            dir,
            path: None,
            file: None,
            has_ops: false,
        }
    }

    /// A recorder that claims `path` now.
    pub fn at(
        dir: SessionDir,
        path: &Path,
        replace: bool,
        spec: &Spec,
    ) -> Result<Self, RecordError> {
        Script::default()
            .save(spec, path, replace)
            .map(|file| Self {
                dir,
                path: Some(path.into()),
                file: Some(file),
                has_ops: false,
            })
    }

    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// Adds the operations from `position` on, which are new.
    pub fn append(
        &mut self,
        spec: &Spec,
        script: &Script,
        position: u32,
    ) -> Result<(), RecordError> {
        let (Some(mut file), Some(path)) = (self.file.take(), &self.path) else {
            return self.rewrite(spec, script);
        };
        // One write, so that a kill cannot fall between a line's halves.
        let mut lines = PoolWriter::appending(Vec::new());
        (position..script.ops.len())
            .try_for_each(|index| lines.entry(&script.ops.get(index), &script.catalog))
            .and_then(|()| file.write_all(&lines.out))
            .map_err(failed(path))?;
        self.file = Some(file);
        if !std::mem::replace(&mut self.has_ops, true) {
            self.dir.set_latest(path);
        }
        Ok(())
    }

    /// Replaces the file with the whole session, atomically.
    pub fn rewrite(&mut self, spec: &Spec, script: &Script) -> Result<(), RecordError> {
        self.file = None;
        let (path, file) = match &self.path {
            Some(path) => (path.clone(), script.save(spec, path, true)?),
            None => self.dir.save_new(spec, script)?,
        };
        self.has_ops = !script.ops.is_empty();
        if self.has_ops {
            self.dir.set_latest(&path);
        }
        (self.path, self.file) = (Some(path), Some(file));
        Ok(())
    }

    /// Saves a session that is about to lose its future, beside the recording.
    pub fn keep_branch(&self, spec: &Spec, script: &Script) -> Result<PathBuf, RecordError> {
        script.save_branch(
            spec,
            &self
                .path
                .clone()
                .map_or_else(|| self.dir.made().map(|folder| folder.join("session")), Ok)?,
        )
    }

    /// Makes this the recording to resume again, if another session has begun one since.
    pub fn finish(&self) {
        if let (Some(path), Some(_), true) = (&self.path, &self.file, self.has_ops)
            && self
                .dir
                .latest()
                .is_some_and(|latest| std::path::absolute(path).ok() != Some(latest))
        {
            self.dir.set_latest(path);
        }
    }
}
