//! Keeps a session on disk as it happens.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::save::failed;
use super::{PoolWriter, RecordError, Script, SessionDir};
use crate::allocators::Spec;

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
        let file = Script::default().save(spec, path, replace)?;
        Ok(Self {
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
        for index in position..script.ops.len() {
            let entry = script.ops.get(index);
            lines.entry(&entry, &script.catalog).map_err(failed(path))?;
        }
        file.write_all(&lines.out).map_err(failed(path))?;
        self.file = Some(file);
        if !self.has_ops {
            self.has_ops = true;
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
        self.path = Some(path);
        self.file = Some(file);
        Ok(())
    }

    /// Saves a session that is about to lose its future, beside the recording.
    pub fn keep_branch(&self, spec: &Spec, script: &Script) -> Result<PathBuf, RecordError> {
        match &self.path {
            Some(path) => script.save_branch(spec, path),
            None => script.save_branch(spec, &self.dir.stem()?),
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
