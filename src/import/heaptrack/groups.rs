//! Pairs allocations with frees in heaptrack's default files, which have no addresses.
//!
//! These functions run for nearly every line of a large trace, so they are inlined into its loop.

use crate::import::Problem;
use crate::import::sink::Sink;
use crate::memory::Size;
use crate::session::{NameId, Op, SiteId};

/// The objects of one size from one stack. A free names only the group, so it ends the newest.
struct Group {
    /// `None` if its line was damaged.
    size: Option<Size>,
    site: Option<SiteId>,
    newest: Option<NameId>,
}

#[derive(Default)]
pub(super) struct Groups {
    groups: Vec<Group>,
    /// By name: the next older live object of the same group.
    older: Vec<Option<NameId>>,
    spare: Vec<NameId>,
    /// Whether a free has come with more than one of its group live.
    pub has_guessed: bool,
}

impl Groups {
    #[inline(always)]
    pub fn count(&self) -> usize {
        self.groups.len()
    }

    pub fn get(&self, group: usize) -> Option<(Size, Option<SiteId>)> {
        let Group { size, site, .. } = self.groups[group];
        Some((size?, site))
    }

    pub fn add(&mut self, size: Option<Size>, site: Option<SiteId>) {
        self.groups.push(Group {
            size,
            site,
            newest: None,
        });
    }

    #[inline(always)]
    pub fn alloc(&mut self, group: usize, line: u32, sink: &mut Sink) -> Result<(), Problem> {
        let group = &mut self.groups[group];
        let Some(size) = group.size else {
            sink.skip(line);
            return Ok(());
        };
        let name = sink.anonymous(&mut self.spare)?;
        if self.older.len() <= name.index() {
            self.older.resize(name.index() + 1, None);
        }
        self.older[name.index()] = group.newest.replace(name);
        sink.push(Op::alloc(name, size), line, group.site)
    }

    #[inline(always)]
    pub fn free(&mut self, group: usize, line: u32, sink: &mut Sink) -> Result<(), Problem> {
        let group = &mut self.groups[group];
        let Some(name) = group.newest else {
            sink.skip(line);
            return Ok(());
        };
        group.newest = self.older[name.index()];
        self.has_guessed |= group.newest.is_some();
        self.spare.push(name);
        sink.push(Op::free(name), line, None)
    }
}
