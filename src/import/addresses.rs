//! Pairs allocations with frees in traces that log addresses.

use rustc_hash::FxHashMap;

use super::Problem;
use super::sink::{Sink, checked_size};
use crate::memory::{Address, Size};
use crate::session::{Label, NameId, Op, SiteId};

/// One call in a trace.
#[derive(Clone, Copy)]
pub(super) struct Call {
    pub line: u32,
    pub site: Option<SiteId>,
}

#[derive(Default)]
pub(super) struct Addresses {
    live: FxHashMap<Address, (NameId, Size)>,
    /// Frees still to come for blocks that were ended early, when a thread reused their address.
    late_frees: FxHashMap<Address, u32>,
    /// The last name of each freed address, for a trace that can report a double free.
    stale: Option<FxHashMap<Address, NameId>>,
    spare: Vec<NameId>,
}

impl Addresses {
    pub fn remembering_stale() -> Self {
        Self {
            stale: Some(FxHashMap::default()),
            ..Self::default()
        }
    }

    pub fn is_live(&self, at: Address) -> bool {
        self.live.contains_key(&at)
    }

    pub fn alloc(
        &mut self,
        at: Address,
        size: u64,
        call: Call,
        sink: &mut Sink,
    ) -> Result<(), Problem> {
        if at.is_null() {
            sink.skip(call.line);
            return Ok(());
        }
        let size = checked_size(size)?;
        self.vacate(at, call, sink)?;
        let name = sink.anonymous(&mut self.spare)?;
        self.live.insert(at, (name, size));
        sink.push(Op::alloc(name, size), call.line, call.site)
    }

    pub fn free(&mut self, at: Address, call: Call, sink: &mut Sink) -> Result<(), Problem> {
        match self.take(at) {
            Some(name) => self.end(at, name, call, sink),
            None => {
                sink.skip(call.line);
                Ok(())
            }
        }
    }

    /// A null `new` is a failure, which leaves the old block alone.
    pub fn realloc(
        &mut self,
        old: Address,
        new: Address,
        size: u64,
        call: Call,
        sink: &mut Sink,
    ) -> Result<(), Problem> {
        if new.is_null() && size == 0 {
            return self.free(old, call, sink);
        }
        let Some(name) = (!new.is_null()).then(|| self.take(old)).flatten() else {
            return self.alloc(new, size, call, sink);
        };
        let size = checked_size(size)?;
        self.vacate(new, call, sink)?;
        self.live.insert(new, (name, size));
        sink.push(Op::realloc(name, size), call.line, call.site)
    }

    /// A free that the trace itself calls invalid, spelled so that the engine finds the same fault.
    pub fn invalid_free(
        &mut self,
        at: Address,
        call: Call,
        sink: &mut Sink,
    ) -> Result<(), Problem> {
        let holder = || {
            self.live
                .iter()
                .find(|(start, (_, size))| start.extent(*size).contains(at))
        };
        let op = if let Some((&start, &(name, _))) = holder() {
            Op::Free {
                name,
                offset: at - start,
            }
        } else if let Some(&name) = self.stale.as_ref().and_then(|stale| stale.get(&at)) {
            Op::free(name)
        } else {
            Op::free(sink.new_name(|name| Label::Numbered(name.0.into()))?)
        };
        sink.push(op, call.line, None)
    }

    /// The live block that a free of `at` means.
    #[inline]
    fn take(&mut self, at: Address) -> Option<NameId> {
        if let Some(owed) = self.late_frees.remove(&at) {
            if owed > 1 {
                self.late_frees.insert(at, owed - 1);
            }
            return None;
        }
        self.live.remove(&at).map(|(name, _)| name)
    }

    /// Ends whatever the trace still has at an address that is being handed out.
    fn vacate(&mut self, at: Address, call: Call, sink: &mut Sink) -> Result<(), Problem> {
        if self.is_live(at)
            && let Some((name, _)) = self.live.remove(&at)
        {
            *self.late_frees.entry(at).or_default() += 1;
            self.end(at, name, call, sink)?;
        }
        self.spare
            .extend(self.stale.as_mut().and_then(|stale| stale.remove(&at)));
        Ok(())
    }

    fn end(
        &mut self,
        at: Address,
        name: NameId,
        call: Call,
        sink: &mut Sink,
    ) -> Result<(), Problem> {
        match &mut self.stale {
            Some(stale) => self.spare.extend(stale.insert(at, name)),
            None => self.spare.push(name),
        }
        sink.push(Op::free(name), call.line, None)
    }
}
