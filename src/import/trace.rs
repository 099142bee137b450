//! A file being read on its own thread.

use std::collections::{BTreeMap, VecDeque};
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use super::detect::detect;
use super::lines::{Lines, decode};
use super::sink::Sink;
use super::{Batch, Problem, ReadError, Settings};
use crate::allocators::Spec;
use crate::memory::Size;
use crate::session::{Op, Script};
use crate::words::shown_path;

/// How many requests decide the unit when no allocator is named.
const SAMPLED_REQUESTS: usize = 10_000;

/// Bytes to read, and the name to call them by.
pub struct Input {
    name: String,
    source: Box<dyn Read + Send>,
    len: Option<u64>,
}

impl Input {
    /// `-` is standard input.
    pub fn open(path: &Path) -> Result<Self, ReadError> {
        if path == Path::new("-") {
            return Ok(Self {
                name: "standard input".into(),
                source: Box::new(io::stdin()),
                len: None,
            });
        }
        let name = shown_path(path);
        let file = File::open(path).map_err(|error| ReadError {
            file: name.clone(),
            line: 0,
            problem: error.into(),
        })?;
        let len = file
            .metadata()
            .ok()
            .filter(|found| found.is_file())
            .map(|found| found.len());
        Ok(Self {
            name,
            source: Box::new(file),
            len,
        })
    }

    /// A small text file, whatever its encoding, with its lines where they were.
    pub fn into_text(self) -> Result<String, ReadError> {
        const MOST_BYTES: usize = 1 << 20;
        let mut text = String::new();
        let read = Lines::new(self.source).and_then(|mut lines| {
            let mut number = 1;
            while let Some(line) = lines.next(0)? {
                if text.len() + (line.number - number) as usize + line.bytes.len() > MOST_BYTES {
                    return Err(Problem::Limit {
                        limit: MOST_BYTES as u64,
                        what: "bytes",
                    });
                }
                text += &"\n".repeat((line.number - number) as usize);
                text += &decode(line.bytes);
                number = line.number;
            }
            Ok(())
        });
        read.map(|()| text).map_err(|problem| ReadError {
            file: self.name,
            line: 0,
            problem,
        })
    }

    pub fn from_bytes(name: &str, bytes: impl Into<Vec<u8>>) -> Self {
        Self {
            name: name.into(),
            source: Box::new(Cursor::new(bytes.into())),
            len: None,
        }
    }
}

struct Counting(Box<dyn Read + Send>, Arc<AtomicU64>);

impl Read for Counting {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        self.1.fetch_add(count as u64, Ordering::Relaxed);
        Ok(count)
    }
}

/// What is known once a file has been read to its end.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    pub format: &'static str,
    /// Calls that failed or freed nothing live.
    pub skipped: u64,
    pub filtered_out: u64,
    /// Each with its line, or 0.
    pub(super) warnings: Vec<(u32, String)>,
}

pub(super) enum Message {
    Batch(Batch),
    End(Result<Summary, (u32, Problem)>),
}

pub enum Poll {
    Batch(Batch),
    Waiting,
    Done,
}

/// The allocator to use, and whether it had to be guessed.
#[derive(Clone, Debug)]
pub struct Choice {
    pub spec: Spec,
    pub guessed: bool,
}

impl Choice {
    /// Says how a guess was made.
    pub fn reason(&self) -> Option<String> {
        let unit = self.spec.default_size().0;
        self.guessed.then(|| {
            format!("No allocator was named, so this is fixed with unit={unit}, the commonest small size.")
        })
    }
}

/// Dropping it stops the reading.
pub struct Trace {
    pub name: String,
    /// Filled in at the end.
    pub summary: Summary,
    /// What the file's `allocator` line says.
    pub spec: Option<Spec>,
    /// The commonest small size among the first requests.
    pub common_size: Size,
    early: VecDeque<Batch>,
    messages: Option<Receiver<Message>>,
    bytes_read: Arc<AtomicU64>,
    len: Option<u64>,
}

impl Trace {
    /// Starts reading, and waits for enough of the file to choose an allocator.
    pub fn open(input: Input, settings: Settings) -> Result<Self, ReadError> {
        let (sender, receiver) = mpsc::sync_channel(32);
        let bytes_read = Arc::new(AtomicU64::new(0));
        let (source, name) = (
            Counting(input.source, bytes_read.clone()),
            input.name.clone(),
        );
        std::thread::spawn(move || {
            let end = read(Box::new(source), &name, Sink::new(settings, sender.clone()));
            let _ = sender.send(Message::End(end));
        });
        let mut trace = Self {
            name: input.name,
            summary: Summary::default(),
            spec: None,
            common_size: Size(16),
            early: VecDeque::new(),
            messages: Some(receiver),
            bytes_read,
            len: input.len,
        };
        trace.sample()?;
        Ok(trace)
    }

    fn sample(&mut self) -> Result<(), ReadError> {
        let (mut early, mut sizes) = (VecDeque::new(), Vec::new());
        // A file of frees alone is not held in memory for ever in the hope of a request.
        while sizes.len() < SAMPLED_REQUESTS
            && early.len() < 500
            && let Some(mut batch) = self.next_batch()?
        {
            self.spec = self.spec.take().or(batch.spec.take());
            let sized = batch
                .entries
                .iter()
                .filter(|entry| !matches!(entry.op, Op::Alloc { size: None, .. }));
            sizes.extend(sized.filter_map(|entry| entry.op.request(Size::ZERO)));
            early.push_back(batch);
        }
        let mut counts = BTreeMap::<Size, u32>::new();
        for size in sizes
            .into_iter()
            .take(SAMPLED_REQUESTS)
            .filter(|size| (1..=1024).contains(&size.0))
        {
            *counts.entry(size).or_default() += 1;
        }
        if let Some((size, _)) = counts
            .into_iter()
            .max_by_key(|&(size, count)| (count, size))
        {
            self.common_size = size;
        }
        self.early = early;
        Ok(())
    }

    /// The unit of the file's allocator, or else the commonest size.
    pub fn unit(&self) -> Size {
        self.spec
            .as_ref()
            .and_then(Spec::unit)
            .unwrap_or(self.common_size)
    }

    /// The allocator that was asked for, or else the file's, or else `fixed` with the commonest size.
    pub fn choose(&self, asked: Option<&Spec>) -> Choice {
        let named = asked.or(self.spec.as_ref()).cloned();
        let guess = || {
            format!("fixed unit={}", self.common_size.0)
                .parse()
                .expect("fixed takes any unit up to 1024")
        };
        Choice {
            guessed: named.is_none(),
            spec: named.unwrap_or_else(guess),
        }
    }

    pub fn poll(&mut self, patience: Duration) -> Result<Poll, ReadError> {
        if let Some(batch) = self.early.pop_front() {
            return Ok(Poll::Batch(batch));
        }
        let end = match self
            .messages
            .as_ref()
            .map(|messages| messages.recv_timeout(patience))
        {
            None => return Ok(Poll::Done),
            Some(Ok(Message::Batch(batch))) => return Ok(Poll::Batch(batch)),
            Some(Err(RecvTimeoutError::Timeout)) => return Ok(Poll::Waiting),
            Some(Err(RecvTimeoutError::Disconnected)) => Err((0, Problem::Cancelled)),
            Some(Ok(Message::End(end))) => end,
        };
        self.messages = None;
        self.summary = end.map_err(|(line, problem)| ReadError {
            file: self.name.clone(),
            line,
            problem,
        })?;
        Ok(Poll::Done)
    }

    pub fn next_batch(&mut self) -> Result<Option<Batch>, ReadError> {
        loop {
            match self.poll(Duration::from_secs(60))? {
                Poll::Batch(batch) => return Ok(Some(batch)),
                Poll::Done => return Ok(None),
                Poll::Waiting => {}
            }
        }
    }

    /// Reads all that is left. `progress` hears after each batch.
    pub fn read_all(&mut self, mut progress: impl FnMut(&Self, u32)) -> Result<Script, ReadError> {
        let mut script = Script::default();
        while let Some(batch) = self.next_batch()? {
            batch.append_to(&mut script);
            progress(self, script.ops.len());
        }
        Ok(script)
    }

    /// The share of the file read so far, if its length is known.
    pub fn progress(&self) -> Option<f64> {
        self.len.map(|len| {
            Size(self.bytes_read.load(Ordering::Relaxed))
                .share_of(Size(len))
                .min(1.0)
        })
    }

    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.summary
            .warnings
            .iter()
            .map(|(line, warning)| match line {
                0 => format!("{}: {warning}", self.name),
                line => format!("{}:{line}: {warning}", self.name),
            })
    }
}

fn read(
    source: Box<dyn Read + Send>,
    name: &str,
    mut sink: Sink,
) -> Result<Summary, (u32, Problem)> {
    let mut lines = Lines::new(source).map_err(|problem| (0, problem))?;
    let outcome = detect(&mut lines, name).and_then(|format| {
        sink.summary.format = format.name;
        (format.read)(&mut lines, &mut sink)
    });
    // What came before a bad line is still delivered, so that the inspector can show it.
    outcome.and(sink.flush()).map_err(|problem| {
        (
            if problem.has_line() {
                lines.number()
            } else {
                0
            },
            problem,
        )
    })?;
    if lines.archive_was_cut() {
        sink.warn(
            lines.number(),
            "the archive is cut short after this line; what came before it is kept",
        );
    }
    Ok(sink.finish())
}
