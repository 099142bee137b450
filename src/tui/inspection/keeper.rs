//! Sees to it that nothing a user does is lost.

use std::path::Path;
use std::sync::Arc;

use super::side::Side;
use crate::engine::Inspected;
use crate::session::{RecordError, Recorder, Script};
use crate::tape::Reel;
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
    stranded: Vec<Stranded>,
}

struct Stranded {
    allocator: Inspected,
    reel: Arc<Reel>,
    script: Script,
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
    pub fn changed(&mut self, side: &Side, script: &Script, appended_at: Option<u32>) {
        self.origin = None;
        self.write(side, script, appended_at);
    }

    /// Brings a recording up to date with another allocator, or with a file that has loaded.
    /// If there is none, this is only browsing, and starts none.
    pub fn refresh(&mut self, side: &Side, script: &Script) {
        if self.path().is_some() {
            self.write(side, script, None);
        }
    }

    fn write(&mut self, side: &Side, script: &Script, appended_at: Option<u32>) {
        let Some(recorder) = &mut self.recorder else {
            return;
        };
        let reel = side.reel();
        let subject = side.allocator().subject(&reel);
        let written = match appended_at {
            Some(position) => recorder.append(subject, script, position),
            None => recorder.rewrite(subject, script),
        };
        self.trouble = written.err().map(|error| error.to_string());
        self.is_rescued = false;
    }

    /// Records what the user's own code has done since the last time.
    pub fn follow_tape(&mut self, side: &Side) {
        if let Some(recorder) = &mut self.recorder
            && let Err(error) = recorder.follow_tape(&side.reel())
        {
            self.trouble = Some(error.to_string());
            self.is_rescued = false;
        }
    }

    /// Keeps a script whose future is about to go, and says where.
    pub fn keep_branch(&mut self, side: &Side, script: &Script) -> Result<String, RecordError> {
        if let Some(origin) = &self.origin {
            return Ok(origin.clone());
        }
        let reel = side.reel();
        let subject = side.allocator().subject(&reel);
        let kept = match &self.recorder {
            Some(recorder) => recorder.keep_branch(subject, script),
            None => Err(RecordError::NoStateDir),
        };
        if kept.is_err() {
            self.stranded.push(Stranded {
                allocator: side.allocator().clone(),
                reel,
                script: script.clone(),
            });
        }
        Ok(shown_path(&kept?))
    }

    /// Writes a copy with any stranded futures beside it, and returns how many of those there were.
    pub fn save(
        &mut self,
        side: &Side,
        script: &Script,
        path: &Path,
        replace: bool,
    ) -> Result<usize, RecordError> {
        script.save(side.allocator().subject(&side.reel()), path, replace)?;
        self.is_rescued = true;
        let count = self.stranded.len();
        while let Some(Stranded {
            allocator,
            reel,
            script,
        }) = self.stranded.last()
        {
            script.save_branch(allocator.subject(reel), path)?;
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
