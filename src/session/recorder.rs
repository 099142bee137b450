//! Keeps a session on disk as it happens.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::save::failed;
use super::{PoolWriter, RecordError, Script, SessionDir, Subject};
use crate::tape::{Reel, TapeWriter};

/// The file that mirrors a session.
#[derive(Debug)]
pub struct Recorder {
    dir: SessionDir,
    path: Option<PathBuf>,
    /// Open while the file holds the whole session. After a failure, the next change writes it all
    /// again.
    file: Option<File>,
    /// An empty recording is not worth resuming.
    has_ops: bool,
    /// How many exchanges of a tape the file has.
    taped: usize,
    naming: Naming,
}

#[derive(Debug)]
enum Naming {
    ByUser,
    /// A session that goes between a built-in allocator and the user's own has a file of each kind.
    /// This is the one that is not in use.
    Automatic {
        other_kind: Option<PathBuf>,
    },
}

impl Recorder {
    /// A recorder that makes its file at the first change.
    pub fn in_dir(dir: SessionDir) -> Self {
        Self {
            dir,
            path: None,
            file: None,
            has_ops: false,
            taped: 0,
            naming: Naming::Automatic { other_kind: None },
        }
    }

    /// A recorder that claims `path` now.
    pub fn at(
        dir: SessionDir,
        path: &Path,
        replace: bool,
        subject: Subject,
    ) -> Result<Self, RecordError> {
        let file = Script::default().save(subject, path, replace)?;
        Ok(Self {
            dir,
            path: Some(path.into()),
            file: Some(file),
            has_ops: false,
            taped: 0,
            naming: Naming::ByUser,
        })
    }

    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// Adds the operations from `position` on, which are new.
    pub fn append(
        &mut self,
        subject: Subject,
        script: &Script,
        position: u32,
    ) -> Result<(), RecordError> {
        let (Some(mut file), Some(path)) = (self.file.take(), &self.path) else {
            return self.rewrite(subject, script);
        };
        // One write, so that a kill cannot fall between a line's halves.
        let mut lines = PoolWriter::appending(Vec::new());
        for index in position..script.ops.len() {
            let entry = script.ops.get(index);
            lines.entry(&entry, &script.catalog).map_err(failed(path))?;
        }
        let written = match subject {
            Subject::BuiltIn(_) | Subject::Unnamed => file.write_all(&lines.out),
            Subject::Taped(..) => TapeWriter(&mut file).script(&lines.out),
        };
        written.map_err(failed(path))?;
        self.file = Some(file);
        if !self.has_ops {
            self.has_ops = true;
            self.dir.set_latest(path);
        }
        Ok(())
    }

    /// Adds what the tape has gained, as it does whenever the replay gets further.
    pub fn follow_tape(&mut self, reel: &Reel) -> Result<(), RecordError> {
        if reel.len() > self.taped
            && let (Some(mut file), Some(path)) = (self.file.take(), &self.path)
        {
            TapeWriter(&mut file)
                .exchanges(reel, self.taped)
                .map_err(failed(path))?;
            self.taped = reel.len();
            self.file = Some(file);
        }
        Ok(())
    }

    /// Replaces the file with the whole session, atomically.
    pub fn rewrite(&mut self, subject: Subject, script: &Script) -> Result<(), RecordError> {
        self.file = None;
        if let Naming::Automatic { other_kind } = &mut self.naming
            && let Some(path) = &self.path
            && path.extension() != Some(subject.extension().as_ref())
        {
            std::mem::swap(&mut self.path, other_kind);
        }
        let (path, file) = match &self.path {
            Some(path) => (path.clone(), script.save(subject, path, true)?),
            None => self.dir.save_new(subject, script)?,
        };
        self.taped = subject.taped();
        self.has_ops = !script.ops.is_empty();
        if self.has_ops {
            self.dir.set_latest(&path);
        }
        self.path = Some(path);
        self.file = Some(file);
        Ok(())
    }

    /// Saves a session that is about to lose its future, beside the recording.
    pub fn keep_branch(&self, subject: Subject, script: &Script) -> Result<PathBuf, RecordError> {
        match &self.path {
            Some(path) => script.save_branch(subject, path),
            None => script.save_branch(subject, &self.dir.stem()?),
        }
    }

    /// Makes this the recording to resume again, if another session has begun one since.
    pub fn finish(&self) {
        let is_worth_resuming = self.file.is_some() && self.has_ops;
        if is_worth_resuming
            && let Some(path) = &self.path
            && let Some(latest) = self.dir.latest()
            && std::path::absolute(path).ok() != Some(latest)
        {
            self.dir.set_latest(path);
        }
    }
}
