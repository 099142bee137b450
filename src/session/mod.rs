//! Operations, the `.pool` language that spells them, and the recorder that keeps them.

mod catalog;
mod log;
mod op;
mod parse;
mod recorder;
mod workload;
mod write;

pub use catalog::{Catalog, Label, NameId, SiteId};
pub use log::{CHUNK, Chunk, OpLog};
pub use op::{DEFAULT_BYTE, Entry, Op, Touch};
pub use parse::{KEYWORDS, Statement, SyntaxError, TYPED_KEYWORDS, parse_line};
pub use recorder::{RecordError, Recorder, SessionDir, save_as, state_dir};
pub use workload::{Pattern, Workload, WorkloadError};
pub use write::PoolWriter;

use crate::memory::Size;

/// The newest version of the `.pool` format.
pub const FORMAT_VERSION: u64 = 1;
/// The largest size, length or offset: 256 TiB, all that a 48-bit address space holds.
pub const LARGEST_SIZE: Size = Size(1 << 48);
pub const MOST_OPERATIONS: u32 = 1_000_000_000;
pub const DEEPEST_SCOPE: usize = 100_000;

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
        &self.notes[first..self.notes.partition_point(|note| note.position <= position)]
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
}
