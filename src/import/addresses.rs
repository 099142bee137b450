//! Pairs allocations with frees in traces that log addresses.

use rustc_hash::FxHashMap;

use super::Problem;
use super::sink::{Sink, checked_size};
use crate::memory::{Address, Size};
use crate::session::{NameId, Op, SiteId};

/// Where a call stands in the trace, and in the program.
#[derive(Clone, Copy)]
pub(super) struct CallOrigin {
    pub line: u32,
    pub site: Option<SiteId>,
}

struct LiveBlock {
    name: NameId,
    size: Size,
}

#[derive(Default)]
pub(super) struct Addresses {
    live: FxHashMap<Address, LiveBlock>,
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

    /// Brings these addresses' entries into the cache.
    pub fn warm_up(&self, addresses: &[Address]) {
        std::hint::black_box(addresses.iter().filter(|&&at| self.is_live(at)).count());
    }

    #[inline]
    pub fn alloc(
        &mut self,
        at: Address,
        size: u64,
        origin: CallOrigin,
        sink: &mut Sink,
    ) -> Result<(), Problem> {
        if at.is_null() {
            sink.skip(origin.line);
            return Ok(());
        }
        let size = checked_size(size)?;
        self.vacate(at, origin, sink)?;
        let name = sink.anonymous(&mut self.spare)?;
        self.live.insert(at, LiveBlock { name, size });
        sink.push(Op::alloc(name, size), origin.line, origin.site)
    }

    #[inline]
    pub fn free(
        &mut self,
        at: Address,
        origin: CallOrigin,
        sink: &mut Sink,
    ) -> Result<(), Problem> {
        match self.take(at) {
            Some(name) => self.end(at, name, origin, sink),
            None => {
                sink.skip(origin.line);
                Ok(())
            }
        }
    }

    /// Ends every block, the oldest name first.
    pub fn free_all(&mut self, origin: CallOrigin, sink: &mut Sink) -> Result<(), Problem> {
        let mut blocks: Vec<_> = self.live.drain().collect();
        blocks.sort_by_key(|(_, block)| block.name.0);
        blocks
            .into_iter()
            .try_for_each(|(at, block)| self.end(at, block.name, origin, sink))
    }

    /// A null `new` is a failure, which leaves the old block alone.
    pub fn realloc(
        &mut self,
        old: Address,
        new: Address,
        size: u64,
        origin: CallOrigin,
        sink: &mut Sink,
    ) -> Result<(), Problem> {
        if new.is_null() && size == 0 {
            return self.free(old, origin, sink);
        }
        if new.is_null() {
            sink.skip(origin.line);
            return Ok(());
        }
        let Some(name) = self.take(old) else {
            return self.alloc(new, size, origin, sink);
        };
        let size = checked_size(size)?;
        self.vacate(new, origin, sink)?;
        self.live.insert(new, LiveBlock { name, size });
        sink.push(Op::realloc(name, size), origin.line, origin.site)
    }

    /// A free that the trace itself calls invalid, spelled so that the engine finds the same fault.
    pub fn invalid_free(
        &mut self,
        at: Address,
        origin: CallOrigin,
        sink: &mut Sink,
    ) -> Result<(), Problem> {
        let op = match self.misdirected_free(at) {
            Some(op) => op,
            None => Op::free(sink.numbered_name()?),
        };
        sink.push(op, origin.line, None)
    }

    /// Whether an address is inside a live block, or is that of one which has been freed.
    pub fn was_logged(&self, at: Address) -> bool {
        self.misdirected_free(at).is_some()
    }

    fn misdirected_free(&self, at: Address) -> Option<Op> {
        let mut blocks = self.live.iter();
        match blocks.find(|(start, block)| start.extent(block.size).contains(at)) {
            Some((&start, block)) => Some(Op::Free {
                name: block.name,
                offset: at - start,
            }),
            None => Some(Op::free(*self.stale.as_ref()?.get(&at)?)),
        }
    }

    /// The live block that a free of `at` means.
    #[inline]
    fn take(&mut self, at: Address) -> Option<NameId> {
        if !self.late_frees.is_empty()
            && let Some(owed) = self.late_frees.remove(&at)
        {
            if owed > 1 {
                self.late_frees.insert(at, owed - 1);
            }
            return None;
        }
        self.live.remove(&at).map(|block| block.name)
    }

    /// Ends whatever the trace still has at an address that is being handed out.
    #[inline]
    fn vacate(&mut self, at: Address, origin: CallOrigin, sink: &mut Sink) -> Result<(), Problem> {
        // The address is nearly always vacant, and a look costs less than a removal.
        if self.is_live(at)
            && let Some(block) = self.live.remove(&at)
        {
            *self.late_frees.entry(at).or_default() += 1;
            self.end(at, block.name, origin, sink)?;
        }
        if let Some(stale) = &mut self.stale
            && let Some(name) = stale.remove(&at)
        {
            self.spare.push(name);
        }
        Ok(())
    }

    #[inline]
    fn end(
        &mut self,
        at: Address,
        name: NameId,
        origin: CallOrigin,
        sink: &mut Sink,
    ) -> Result<(), Problem> {
        let reusable = match &mut self.stale {
            Some(stale) => stale.insert(at, name),
            None => Some(name),
        };
        if let Some(name) = reusable {
            self.spare.push(name);
        }
        sink.push(Op::free(name), origin.line, None)
    }
}
