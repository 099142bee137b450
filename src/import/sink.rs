//! Where a reader puts what it finds.

use std::num::NonZeroU32;
use std::sync::Arc;
use std::sync::mpsc::SyncSender;

use rustc_hash::FxHashMap;

use super::damage::Damage;
use super::filter::Sieve;
use super::lines::TextLine;
use super::summary::Warning;
use super::{Batch, Problem, ReadSummary, Settings};
use crate::allocators::Spec;
use crate::memory::Size;
use crate::session::{
    CHUNK, Chunk, Entry, LARGEST_SIZE, Label, MOST_OPERATIONS, NameId, Note, Op, SiteId, USUAL_SIZE,
};

/// The most names that a file may use, and the most objects that it may keep live.
pub const MOST_OBJECTS: u64 = 50_000_000;

pub(super) struct Sink {
    pub settings: Settings,
    pub summary: ReadSummary,
    /// The line of the latest call, whether or not it became an operation.
    pub last_op: u32,
    damage: Damage,
    batch: Batch,
    ops: u32,
    names: u32,
    sites: FxHashMap<Arc<str>, SiteId>,
    sieve: Option<Sieve>,
    unsized_as: Size,
    out: SyncSender<Batch>,
}

impl Sink {
    pub fn new(settings: Settings, out: SyncSender<Batch>) -> Self {
        Self {
            sieve: Sieve::new(&settings.filter),
            settings,
            summary: ReadSummary::default(),
            last_op: 0,
            damage: Damage::default(),
            batch: Batch::default(),
            ops: 0,
            names: 0,
            sites: FxHashMap::default(),
            unsized_as: USUAL_SIZE,
            out,
        }
    }

    pub fn new_name(&mut self, label: Label) -> Result<NameId, Problem> {
        if u64::from(self.names) == MOST_OBJECTS {
            return Err(Problem::Limit {
                limit: MOST_OBJECTS,
                what: "names",
            });
        }
        let name = NameId(self.names);
        self.names += 1;
        self.relabel(name, label);
        Ok(name)
    }

    pub fn relabel(&mut self, name: NameId, label: Label) {
        self.batch.labels.push((name, label));
    }

    /// A name for an object that the trace does not name: one of `spare`, or a new one.
    #[inline]
    pub fn anonymous(&mut self, spare: &mut Vec<NameId>) -> Result<NameId, Problem> {
        match spare.pop() {
            Some(name) => Ok(name),
            None => self.numbered_name(),
        }
    }

    /// A new name, spelled with its own number.
    pub fn numbered_name(&mut self) -> Result<NameId, Problem> {
        self.new_name(Label::Numbered(self.names.into()))
    }

    pub fn site(&mut self, text: &str) -> SiteId {
        if let Some(&site) = self.sites.get(text) {
            return site;
        }
        let site = SiteId(NonZeroU32::MIN.saturating_add(self.sites.len() as u32));
        let text = Arc::<str>::from(text);
        if let Some(sieve) = &mut self.sieve {
            sieve.add_site(&text);
        }
        self.sites.insert(text.clone(), site);
        self.batch.sites.push(text);
        site
    }

    pub fn promise_plain_ops(&mut self) {
        self.batch.is_plain = true;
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

    pub fn warn(&mut self, line: u32, text: impl Into<String>) {
        self.summary.warnings.push(Warning {
            line: Some(line),
            text: text.into(),
        });
    }

    pub fn warn_of_file(&mut self, text: impl Into<String>) {
        self.summary.warnings.push(Warning {
            line: None,
            text: text.into(),
        });
    }

    pub fn warn_of_damage(&mut self, at: usize) {
        self.warn_of_file(format!(
            "is damaged or cut short at byte {at}; what came before is kept"
        ));
    }

    /// Passes over a line of a tool's log that makes no sense. Any other problem stands.
    #[inline]
    pub fn tolerate(&mut self, line: u32, outcome: Result<(), Problem>) -> Result<(), Problem> {
        match outcome {
            Err(problem @ Problem::Malformed { .. }) => self.damage.add(line, problem),
            other => return other,
        }
        Ok(())
    }

    pub fn has_damage(&self) -> bool {
        !self.damage.is_empty()
    }

    /// Whether a line that a tool wrote must be dropped, since it may stop inside a number.
    #[inline]
    pub fn drops(&mut self, line: &TextLine) -> bool {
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

    /// Out of line, so that `push` stays small enough to be inlined into every reader's loop.
    #[inline(never)]
    fn push_filtered(&mut self, op: Op, line: u32, site: Option<SiteId>) -> Result<(), Problem> {
        if let Some(sieve) = &mut self.sieve
            && let Some(op) = sieve.pass(op, site, self.unsized_as)
        {
            return self.keep(op, line, site);
        }
        self.summary.filtered_out += 1;
        Ok(())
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
        let full = std::mem::replace(&mut self.batch, next);
        self.out.send(full).map_err(|_| Problem::Cancelled)
    }

    /// The error comes with its line.
    pub fn finish(mut self) -> Result<ReadSummary, (u32, Problem)> {
        let calls = u64::from(self.ops) + self.summary.filtered_out + self.summary.skipped;
        let damage = std::mem::take(&mut self.damage).judge(calls)?;
        self.summary.warnings.splice(..0, damage);
        if self.summary.pairs_are_guessed {
            self.warn_of_file(
                "it has no addresses, so each free is paired by guess with the newest object of \
                 its size and stack. Totals are exact; lifetimes and footprints are not. \
                 `poolscope capture` records exact pairs",
            );
        }
        if self.settings.filter.site.is_some() && self.sites.is_empty() {
            self.warn_of_file("it has no call sites, so --site matches nothing");
        } else if self.summary.filtered_out > 0 && self.ops == 0 {
            self.warn_of_file("no object passes the filter");
        }
        Ok(self.summary)
    }
}

#[inline]
pub(super) fn checked_size(bytes: u64) -> Result<Size, Problem> {
    if bytes > LARGEST_SIZE.0 {
        return Err(Problem::Limit {
            limit: LARGEST_SIZE.0,
            what: "bytes in a request (256 TiB)",
        });
    }
    Ok(Size(bytes))
}
