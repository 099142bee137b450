//! What is counted as operations go by.

use crate::memory::{Size, Tally};
use crate::session::{Aside, Op};

/// glibc's malloc puts a header before each request, and aligns the two together.
const HEAP_HEADER: Size = Size(8);
const HEAP_ALIGN: Size = Size(16);
const SMALLEST_HEAP_CHUNK: Size = Size(32);

/// The allocator's work: stops made in searches, and words read and written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Work {
    pub visits: u64,
    pub reads: u64,
    pub writes: u64,
}

impl Work {
    pub fn accesses(&self) -> u64 {
        self.reads + self.writes
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counters {
    pub ops: u32,
    pub allocs: u64,
    pub reallocs: u64,
    pub frees: u64,
    pub fallbacks: u64,
    pub refused: u64,
    pub faults: u64,
    pub live_objects: u64,
    /// Bytes requested, fallbacks included.
    pub live_bytes: Size,
    pub peak_live_objects: u64,
    pub peak_live_bytes: Size,
    pub peak_reserved: Size,
    /// Reserved bytes, and what the live fallbacks cost the system heap.
    pub peak_footprint: Size,
    /// The live allocations in the pool: how many, what they asked for, and what they got.
    pub pooled_objects: u64,
    pub pooled_bytes: Size,
    pub pooled_granted: Size,
    pub heap_cost: Size,
    pub last_work: Work,
    pub total_work: Work,
    pub worst_visits: u64,
    pub worst_accesses: u64,
}

impl Counters {
    /// What glibc's malloc takes for a request.
    #[inline]
    pub fn heap_cost_of(size: Size) -> Size {
        let chunk = (size + HEAP_HEADER).align_up(HEAP_ALIGN);
        chunk.max(SMALLEST_HEAP_CHUNK)
    }

    pub fn requests(&self) -> u64 {
        self.allocs + self.reallocs
    }

    /// The share of requests that the pool itself placed.
    pub fn served(&self) -> f64 {
        let placed = self
            .requests()
            .saturating_sub(self.fallbacks + self.refused);
        placed as f64 / self.requests().max(1) as f64
    }

    pub fn per_op(&self, total: u64) -> f64 {
        total as f64 / f64::from(self.ops.max(1))
    }

    #[inline]
    pub(super) fn count_call(&mut self, op: &Op) {
        match op {
            Op::Alloc { .. } | Op::Str { .. } => self.allocs += 1,
            Op::Realloc { .. } => self.reallocs += 1,
            Op::Free { .. } | Op::FreeNull => self.frees += 1,
            _ => {}
        }
    }

    /// Objects that end with their pool were not freed.
    pub(super) fn count_aside(&mut self, aside: &Aside) {
        match aside.keyword {
            "alloc" => self.allocs += 1,
            "realloc" => self.reallocs += 1,
            "free" => self.frees += 1,
            _ => {}
        }
    }

    /// `granted` is `None` for a fallback.
    #[inline]
    pub(in crate::engine) fn add_live(&mut self, size: Size, granted: Option<Size>) {
        self.live_objects += 1;
        self.live_bytes += size;
        match granted {
            Some(granted) => {
                self.pooled_objects += 1;
                self.pooled_bytes += size;
                self.pooled_granted += granted;
            }
            None => self.heap_cost += Self::heap_cost_of(size),
        }
    }

    #[inline]
    pub(in crate::engine) fn remove_live(&mut self, size: Size, granted: Option<Size>) {
        self.live_objects -= 1;
        self.live_bytes -= size;
        match granted {
            Some(granted) => {
                self.pooled_objects -= 1;
                self.pooled_bytes -= size;
                // A damaged tag can change what a block seems to have been granted.
                self.pooled_granted = self.pooled_granted.saturating_sub(granted);
            }
            None => self.heap_cost -= Self::heap_cost_of(size),
        }
    }

    /// Takes the peaks and the work of an operation that has just run.
    #[inline]
    pub(in crate::engine) fn close_op(&mut self, before: &Tally, after: &Tally) {
        let work = Work {
            visits: after.visits - before.visits,
            reads: after.reads - before.reads,
            writes: after.writes - before.writes,
        };
        self.last_work = work;
        self.total_work.visits += work.visits;
        self.total_work.reads += work.reads;
        self.total_work.writes += work.writes;
        self.worst_visits = self.worst_visits.max(work.visits);
        self.worst_accesses = self.worst_accesses.max(work.accesses());
        self.peak_live_objects = self.peak_live_objects.max(self.live_objects);
        self.peak_live_bytes = self.peak_live_bytes.max(self.live_bytes);
        self.peak_reserved = self.peak_reserved.max(after.reserved);
        self.peak_footprint = self.peak_footprint.max(after.reserved + self.heap_cost);
    }
}

/// Where the reserved bytes are. The parts add up to them while the pool is whole.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Usage {
    pub reserved: Size,
    /// Requested by live objects in the pool.
    pub payload: Size,
    pub rounding: Size,
    /// Headers, tags, cells and padding.
    pub headers: Size,
    /// Dead objects and abandoned tails, which only a reset recovers.
    pub dead: Size,
    pub free: Size,
    /// All but the payload, where an allocator's blocks are not understood.
    pub unexplained: Size,
}

impl Usage {
    pub fn utilisation(&self) -> f64 {
        self.payload.share_of(self.reserved).min(1.0)
    }
}
