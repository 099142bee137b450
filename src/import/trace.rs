//! A file that is being read, as its user sees it.

use std::collections::{BTreeMap, VecDeque};
use std::ops::RangeInclusive;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::RecvTimeoutError;
use std::time::{Duration, Instant};

use super::choice::Choice;
use super::recording::take_recording;
use super::worker::Worker;
use super::{Batch, Input, ReadError, ReadSummary, Settings};
use crate::allocators::fixed::MemoryPool;
use crate::allocators::{BuiltIn, Spec, UNIT};
use crate::memory::Size;
use crate::session::USUAL_SIZE;
use crate::session::{Op, Script};
use crate::tape::{PoolRecording, Recording};

/// How many requests decide the unit when no allocator is named.
const SAMPLED_REQUESTS: usize = 10_000;
/// A file of frees alone is not held in memory for ever in the hope of a request.
const MOST_SAMPLED_BATCHES: usize = 500;
/// A running program is given this long to show its sizes.
const LIVE_SAMPLING: Duration = Duration::from_millis(200);
const SMALL_SIZES: RangeInclusive<Size> = Size(1)..=Size(1024);

pub enum Poll {
    Batch(Batch),
    Waiting,
    Done,
}

/// The allocator to use, and whether it had to be guessed.
#[derive(Clone, Debug)]
pub struct ChosenAllocator {
    pub spec: Spec,
    pub guessed: bool,
}

impl ChosenAllocator {
    /// Says how a guess was made.
    pub fn reason(&self) -> Option<String> {
        if !self.guessed {
            return None;
        }
        let unit = self.spec.default_size().0;
        Some(format!(
            "No allocator was named, so this is fixed with unit={unit}, a common size early on."
        ))
    }
}

/// Dropping it stops the reading.
pub struct Trace {
    pub name: String,
    /// Filled in at the end.
    pub summary: ReadSummary,
    /// What the file's `allocator` line says.
    pub spec: Option<Spec>,
    /// The tape that came with the operations, until someone takes it to play.
    pub recording: Option<Recording>,
    /// Likewise, for the pool of a whole program.
    pub pool: Option<Arc<PoolRecording>>,
    /// Its program is still running.
    pub is_live: bool,
    /// It has only allocs, reallocs and frees, and no misuse.
    pub is_plain: bool,
    is_tape: bool,
    damaged_at: Option<usize>,
    /// The commonest small size among the first requests.
    pub common_size: Size,
    /// The batches that were sampled, and are still to be handed out.
    sampled: VecDeque<Batch>,
    /// `None` once the file has ended.
    worker: Option<Worker>,
    bytes_read: Arc<AtomicU64>,
    len: Option<u64>,
}

impl Trace {
    /// Starts reading, and waits for enough of the file to choose an allocator.
    pub fn open(mut input: Input, settings: Settings) -> Result<Self, ReadError> {
        let is_live = input.process.is_some();
        let mut recording = None;
        if !is_live {
            recording = take_recording(&mut input, settings.pid)
                .map_err(|problem| ReadError::in_whole(&input.name, problem))?;
        }
        let pool = match &input.process {
            Some(Choice::Pool(pool, _)) if settings.plays_pool() => Some(pool.clone()),
            _ => None,
        };
        let bytes_read = Arc::new(AtomicU64::new(0));
        let mut trace = Self {
            name: input.name.clone(),
            len: input.len,
            summary: ReadSummary::default(),
            spec: None,
            is_live,
            is_plain: false,
            is_tape: recording.is_some(),
            damaged_at: recording.as_ref().and_then(|it| it.damaged_at),
            recording,
            pool,
            common_size: USUAL_SIZE,
            sampled: VecDeque::new(),
            worker: Some(Worker::start(input, settings, bytes_read.clone())),
            bytes_read,
        };
        trace.sample()?;
        Ok(trace)
    }

    fn sample(&mut self) -> Result<(), ReadError> {
        let mut sampled = VecDeque::new();
        let mut sizes = Vec::new();
        let start = Instant::now();
        let patience = if self.is_live {
            LIVE_SAMPLING
        } else {
            Duration::MAX
        };
        while sizes.len() < SAMPLED_REQUESTS
            && sampled.len() < MOST_SAMPLED_BATCHES
            && start.elapsed() < patience
            && let Poll::Batch(mut batch) = self.poll(patience.saturating_sub(start.elapsed()))?
        {
            self.is_plain |= batch.is_plain;
            if self.spec.is_none() {
                self.spec = batch.spec.take();
            }
            sizes.extend(
                batch
                    .entries
                    .iter()
                    .filter_map(|entry| stated_size(&entry.op)),
            );
            sampled.push_back(batch);
        }
        sizes.truncate(SAMPLED_REQUESTS);
        self.common_size = commonest_small(&sizes).unwrap_or(USUAL_SIZE);
        self.sampled = sampled;
        Ok(())
    }

    /// The unit of the file's allocator, or else the commonest size.
    pub fn unit(&self) -> Size {
        let unit = self.spec.as_ref().and_then(Spec::unit);
        unit.unwrap_or(self.common_size)
    }

    /// The allocator that was asked for, or else the file's, or else `fixed` at the commonest size.
    pub fn choose(&self, asked: Option<&Spec>) -> ChosenAllocator {
        if let Some(spec) = asked.or(self.spec.as_ref()) {
            return ChosenAllocator {
                spec: spec.clone(),
                guessed: false,
            };
        }
        let guess = Spec::new(MemoryPool::DESIGN, &[UNIT.set_to(self.common_size.0)]);
        ChosenAllocator {
            spec: guess.expect("fixed takes any small unit"),
            guessed: true,
        }
    }

    pub fn poll(&mut self, patience: Duration) -> Result<Poll, ReadError> {
        if let Some(batch) = self.sampled.pop_front() {
            return Ok(Poll::Batch(batch));
        }
        if let Some(worker) = &self.worker {
            match worker.batches.recv_timeout(patience) {
                Ok(batch) => return Ok(Poll::Batch(batch)),
                Err(RecvTimeoutError::Timeout) => return Ok(Poll::Waiting),
                Err(RecvTimeoutError::Disconnected) => {}
            }
        }
        if let Some(worker) = self.worker.take() {
            self.summary = worker.finish()?;
            if self.is_tape {
                self.summary.format = "tape";
            }
        }
        Ok(Poll::Done)
    }

    pub fn next_batch(&mut self) -> Result<Option<Batch>, ReadError> {
        loop {
            match self.poll(Duration::MAX)? {
                Poll::Batch(batch) => return Ok(Some(batch)),
                Poll::Done => return Ok(None),
                Poll::Waiting => {}
            }
        }
    }

    /// Reads all that is left. `watch` is shown each batch.
    pub fn read_all(&mut self, mut watch: impl FnMut(&Self, &Batch)) -> Result<Script, ReadError> {
        let mut script = Script::default();
        while let Some(batch) = self.next_batch()? {
            watch(self, &batch);
            batch.append_to(&mut script);
        }
        Ok(script)
    }

    /// The share of the file read so far, if its length is known.
    pub fn progress(&self) -> Option<f64> {
        let read = Size(self.bytes_read.load(Ordering::Relaxed));
        Some(read.share_of(Size(self.len?)).min(1.0))
    }

    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let warnings = self.summary.warnings.iter();
        let damage = self.damaged_at.map(|at| {
            format!(
                "{}: is damaged or cut short at byte {at}; what came before is kept",
                self.name
            )
        });
        let warnings = warnings.map(|warning| match warning.line {
            Some(line) => format!("{}:{line}: {}", self.name, warning.text),
            None => format!("{}: {}", self.name, warning.text),
        });
        warnings.chain(damage)
    }
}

/// What an operation asks for, unless it leaves that to the allocator.
fn stated_size(op: &Op) -> Option<Size> {
    match op {
        Op::Alloc { size, .. } => *size,
        _ => op.request(Size::ZERO),
    }
}

/// The larger wins a tie.
fn commonest_small(sizes: &[Size]) -> Option<Size> {
    let mut counts = BTreeMap::<Size, u32>::new();
    for size in sizes {
        if SMALL_SIZES.contains(size) {
            *counts.entry(*size).or_default() += 1;
        }
    }
    let (size, _) = counts
        .into_iter()
        .max_by_key(|&(size, count)| (count, size))?;
    Some(size)
}
