//! A whole session: its operations, notes and names.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::{Catalog, OpLog, PoolWriter, RecordError, Subject, save_as};
use crate::allocators::Spec;
use crate::tape::TapeWriter;

/// A bookmark with a caption, after `position` operations.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    pub position: u32,
    pub text: String,
}

/// Everything that a `.pool` file holds besides its allocator.
#[derive(Clone, Debug, Default)]
pub struct Script {
    pub ops: OpLog,
    /// In order of position.
    pub notes: Vec<Note>,
    pub catalog: Catalog,
}

impl Script {
    /// Adds a note after any others at its position.
    pub fn add_note(&mut self, note: Note) {
        let index = self
            .notes
            .partition_point(|other| other.position <= note.position);
        self.notes.insert(index, note);
    }

    pub fn notes_at(&self, position: u32) -> &[Note] {
        let first = self.notes.partition_point(|note| note.position < position);
        let end = self.notes.partition_point(|note| note.position <= position);
        &self.notes[first..end]
    }

    /// Drops what comes after `position`.
    pub fn truncate(&mut self, position: u32) {
        self.ops.truncate(position);
        self.notes.retain(|note| note.position <= position);
    }

    /// The operation that leads to `position`, as it is typed.
    pub fn spell(&self, position: u32) -> String {
        self.catalog.spell(&self.ops.get(position - 1).op)
    }

    /// Writes it as a `.pool` file, with an `allocator` line if there is a `spec`.
    pub fn write_to(&self, out: impl Write, spec: Option<&Spec>) -> io::Result<()> {
        let mut writer = PoolWriter::start(out, spec)?;
        let mut notes = self.notes.iter().peekable();
        for (position, entry) in (0..).zip(self.ops.iter()) {
            while let Some(note) = notes.next_if(|note| note.position == position) {
                writer.note(&note.text)?;
            }
            writer.entry(&entry, &self.catalog)?;
        }
        for note in notes {
            writer.note(&note.text)?;
        }
        Ok(())
    }

    pub fn save(&self, subject: Subject, path: &Path, replace: bool) -> Result<File, RecordError> {
        save_as(path, replace, |out| match subject {
            Subject::BuiltIn(spec) => self.write_to(out, Some(spec)),
            Subject::Unnamed => self.write_to(out, None),
            Subject::Taped(specimen, reel) => {
                let mut lines = Vec::new();
                self.write_to(&mut lines, None)?;
                let mut tape = TapeWriter(out);
                tape.begin(specimen)?;
                tape.script(&lines)?;
                tape.exchanges(reel, 0)
            }
        })
    }

    /// Saves as `NAME-branch-N.pool`, beside `NAME.pool`; or likewise as a `.tape`.
    pub fn save_branch(&self, subject: Subject, beside: &Path) -> Result<PathBuf, RecordError> {
        let mut stem = beside.with_extension("").into_os_string();
        stem.push("-branch");
        let (path, _) = self.save_numbered(subject, Path::new(&stem), 1)?;
        Ok(path)
    }

    /// Saves under the first free name of `STEM-N.pool`, from `first` on.
    pub(super) fn save_numbered(
        &self,
        subject: Subject,
        stem: &Path,
        first: u64,
    ) -> Result<(PathBuf, File), RecordError> {
        let mut number = first;
        loop {
            let mut path = stem.as_os_str().to_owned();
            path.push(format!("-{number}.{}", subject.extension()));
            match self.save(subject, Path::new(&path), false) {
                Err(RecordError::Exists(_)) => number += 1,
                saved => return Ok((path.into(), saved?)),
            }
        }
    }
}
