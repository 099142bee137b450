//! Where a reader puts what it finds.

use std::num::NonZeroU32;
use std::sync::Arc;
use std::sync::mpsc::SyncSender;

use rustc_hash::FxHashMap;

use super::filter::Sieve;
use super::lines::Line;
use super::stream::Message;
use super::{MOST_OBJECTS, Problem, Settings, Summary};
use crate::allocators::Spec;
use crate::memory::Size;
use crate::session::{
    CHUNK, Catalog, Chunk, Entry, LARGEST_SIZE, Label, MOST_OPERATIONS, NameId, Note, Op, Script,
    SiteId,
};

/// A run of operations, with the names and sites that are new in it.
#[derive(Debug, Default)]
pub struct Batch {
    pub entries: Chunk,
    pub notes: Vec<Note>,
    pub(super) spec: Option<Spec>,
    labels: Vec<(NameId, Label)>,
    sites: Vec<Arc<str>>,
}

impl Batch {
    pub fn define_in(&mut self, catalog: &mut Catalog) {
        self.labels
            .drain(..)
            .for_each(|(name, label)| catalog.define(name, label));
        self.sites.drain(..).for_each(|site| catalog.add_site(site));
    }

    pub fn append_to(mut self, script: &mut Script) {
        self.define_in(&mut script.catalog);
        script.ops.append(self.entries);
        self.notes
            .into_iter()
            .for_each(|note| script.add_note(note));
    }
}

pub(super) struct Sink {
    pub settings: Settings,
    pub summary: Summary,
    /// The line of the latest call, whether or not it became an operation.
    pub last_op: u32,
    batch: Batch,
    ops: u32,
    names: u32,
    sites: FxHashMap<Arc<str>, SiteId>,
    sieve: Option<Sieve>,
    unsized_as: Size,
    out: SyncSender<Message>,
}

impl Sink {
    pub fn new(settings: Settings, out: SyncSender<Message>) -> Self {
        Self {
            sieve: Sieve::new(&settings.filter),
            settings,
            summary: Summary::default(),
            last_op: 0,
            batch: Batch::default(),
            ops: 0,
            names: 0,
            sites: FxHashMap::default(),
            unsized_as: Size(16),
            out,
        }
    }

    pub fn new_name(&mut self, label: impl FnOnce(NameId) -> Label) -> Result<NameId, Problem> {
        if u64::from(self.names) == MOST_OBJECTS {
            return Err(Problem::Limit {
                limit: MOST_OBJECTS,
                what: "names",
            });
        }
        let name = NameId(self.names);
        self.names += 1;
        self.relabel(name, label(name));
        Ok(name)
    }

    pub fn relabel(&mut self, name: NameId, label: Label) {
        self.batch.labels.push((name, label));
    }

    /// A name for an object that the trace does not name: one of `spare`, or a new one.
    #[inline]
    pub fn anonymous(&mut self, spare: &mut Vec<NameId>) -> Result<NameId, Problem> {
        spare
            .pop()
            .map_or_else(|| self.new_name(|name| Label::Numbered(name.0.into())), Ok)
    }

    pub fn site(&mut self, text: &str) -> SiteId {
        if let Some(&site) = self.sites.get(text) {
            return site;
        }
        let (site, text) = (
            SiteId(NonZeroU32::MIN.saturating_add(self.sites.len() as u32)),
            Arc::<str>::from(text),
        );
        if let Some(sieve) = &mut self.sieve {
            sieve.add_site(&text);
        }
        self.sites.insert(text.clone(), site);
        self.batch.sites.push(text);
        site
    }

    pub fn set_spec(&mut self, spec: Spec) {
        self.unsized_as = spec.default_size();
        self.batch.spec = Some(spec);
    }

    pub fn note(&mut self, text: &str) {
        self.batch.notes.push(Note {
            position: self.ops,
            text: text.into(),
        });
    }

    /// Counts a call that failed or freed nothing live.
    pub fn skip(&mut self, line: u32) {
        self.last_op = line;
        self.summary.skipped += 1;
    }

    pub fn warn(&mut self, line: u32, warning: impl Into<String>) {
        self.summary.warnings.push((line, warning.into()));
    }

    /// Whether a line that a tool wrote must be dropped, since it may stop inside a number.
    #[inline]
    pub fn drops(&mut self, line: &Line) -> bool {
        if line.is_open {
            self.warn(
                line.number,
                "the last line has no newline and may be cut short, so it is dropped",
            );
        }
        line.is_open
    }

    #[inline(always)]
    pub fn push(&mut self, op: Op, line: u32, site: Option<SiteId>) -> Result<(), Problem> {
        self.last_op = line;
        if self.sieve.is_some() {
            self.push_filtered(op, line, site)
        } else {
            self.keep(op, line, site)
        }
    }

    #[inline(never)]
    fn push_filtered(&mut self, op: Op, line: u32, site: Option<SiteId>) -> Result<(), Problem> {
        let kept = self
            .sieve
            .as_mut()
            .and_then(|sieve| sieve.pass(op, site, self.unsized_as));
        self.summary.filtered_out += u64::from(kept.is_none());
        kept.map_or(Ok(()), |op| self.keep(op, line, site))
    }

    #[inline(always)]
    fn keep(&mut self, op: Op, line: u32, site: Option<SiteId>) -> Result<(), Problem> {
        if self.ops == MOST_OPERATIONS {
            return Err(Problem::Limit {
                limit: MOST_OPERATIONS.into(),
                what: "operations",
            });
        }
        self.ops += 1;
        self.batch.entries.push(Entry { op, line, site });
        if self.batch.entries.len() == CHUNK {
            self.flush()
        } else {
            Ok(())
        }
    }

    pub fn flush(&mut self) -> Result<(), Problem> {
        let next = Batch {
            entries: Chunk::with_capacity(CHUNK),
            ..Batch::default()
        };
        self.out
            .send(Message::Batch(std::mem::replace(&mut self.batch, next)))
            .map_err(|_| Problem::Cancelled)
    }

    pub fn finish(mut self) -> Summary {
        if self.settings.filter.site.is_some() && self.sites.is_empty() {
            self.warn(0, "it has no call sites, so --site matches nothing");
        } else if self.summary.filtered_out > 0 && self.ops == 0 {
            self.warn(0, "no object passes the filter");
        }
        self.summary
    }
}

#[inline]
pub(super) fn checked_size(bytes: u64) -> Result<Size, Problem> {
    let limit = Problem::Limit {
        limit: LARGEST_SIZE.0,
        what: "bytes in a request (256 TiB)",
    };
    if bytes <= LARGEST_SIZE.0 {
        Ok(Size(bytes))
    } else {
        Err(limit)
    }
}
