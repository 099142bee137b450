//! Sees to it that nothing a user does is lost.

use std::path::Path;

use crate::allocators::Spec;
use crate::session::{RecordError, Recorder, Script};
use crate::words::shown_path;

#[derive(Default)]
pub struct Keeper {
    /// `None` if nothing is to be recorded.
    recorder: Option<Recorder>,
    /// The file that holds the script as it stands, until the user changes something.
    origin: Option<String>,
    /// Why the recording is behind the session, if it is.
    trouble: Option<String>,
    /// The session has been saved elsewhere since the trouble.
    is_rescued: bool,
    /// Abandoned futures that could not be written.
    stranded: Vec<(Spec, Script)>,
}

impl Keeper {
    pub fn new(recorder: Recorder, origin: Option<String>) -> Self {
        Self {
            recorder: Some(recorder),
            origin,
            ..Self::default()
        }
    }

    pub fn path(&self) -> Option<&Path> {
        self.recorder.as_ref()?.path()
    }

    pub fn trouble(&self) -> Option<&str> {
        self.trouble.as_deref()
    }

    pub fn has_unsaved_work(&self) -> bool {
        (self.trouble.is_some() && !self.is_rescued) || !self.stranded.is_empty()
    }

    /// Records a change. `appended_at` is where new operations start, if nothing else changed.
    pub fn changed(&mut self, spec: &Spec, script: &Script, appended_at: Option<u32>) {
        self.origin = None;
        self.write(spec, script, appended_at);
    }

    /// Brings a recording up to date with another allocator, or with a file that has loaded.
    /// If there is none, this is only browsing, and starts none.
    pub fn refresh(&mut self, spec: &Spec, script: &Script) {
        if self.path().is_some() {
            self.write(spec, script, None);
        }
    }

    fn write(&mut self, spec: &Spec, script: &Script, appended_at: Option<u32>) {
        let Some(recorder) = &mut self.recorder else {
            return;
        };
        let written = match appended_at {
            Some(position) => recorder.append(spec, script, position),
            None => recorder.rewrite(spec, script),
        };
        self.trouble = written.err().map(|error| error.to_string());
        self.is_rescued = false;
    }

    /// Keeps a script whose future is about to go, and says where.
    pub fn keep_branch(&mut self, spec: &Spec, script: &Script) -> Result<String, RecordError> {
        if let Some(origin) = &self.origin {
            return Ok(origin.clone());
        }
        let kept = match &self.recorder {
            Some(recorder) => recorder.keep_branch(spec, script),
            None => Err(RecordError::NoStateDir),
        };
        if kept.is_err() {
            self.stranded.push((spec.clone(), script.clone()));
        }
        Ok(shown_path(&kept?))
    }

    /// Writes a copy with any stranded futures beside it, and returns how many of those there were.
    pub fn save(
        &mut self,
        spec: &Spec,
        script: &Script,
        path: &Path,
        replace: bool,
    ) -> Result<usize, RecordError> {
        script.save(spec, path, replace)?;
        self.is_rescued = true;
        let count = self.stranded.len();
        while let Some((spec, script)) = self.stranded.last() {
            script.save_branch(spec, path)?;
            self.stranded.pop();
        }
        Ok(count)
    }

    /// What to tell the user on the way out.
    pub fn farewell(&self) -> Option<String> {
        if let Some(trouble) = &self.trouble {
            return Some(format!("The recording is incomplete: {trouble}"));
        }
        self.recorder.as_ref()?.finish();
        Some(format!("Session recorded in {}", shown_path(self.path()?)))
    }
}
