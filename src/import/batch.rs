//! The parcels in which operations leave the reading thread.

use std::sync::Arc;

use crate::allocators::Spec;
use crate::session::{Catalog, Chunk, Label, NameId, Note, Script};

/// A run of operations, with the names and sites that are new in it.
#[derive(Debug, Default)]
pub struct Batch {
    pub entries: Chunk,
    pub notes: Vec<Note>,
    /// The reader gives only allocs, reallocs and frees, and never a misuse.
    pub(super) is_plain: bool,
    pub(super) spec: Option<Spec>,
    pub(super) labels: Vec<(NameId, Label)>,
    pub(super) sites: Vec<Arc<str>>,
}

impl Batch {
    pub fn define_in(&mut self, catalog: &mut Catalog) {
        for (name, label) in self.labels.drain(..) {
            catalog.define(name, label);
        }
        for site in self.sites.drain(..) {
            catalog.add_site(site);
        }
    }

    pub fn append_to(mut self, script: &mut Script) {
        self.define_in(&mut script.catalog);
        script.ops.append(self.entries);
        for note in self.notes {
            script.add_note(note);
        }
    }
}
