//! The thread that reads a file. It stops when nobody is left to take its batches.

use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, Receiver};
use std::thread::{self, JoinHandle};

use super::choice::Choice;
use super::detect::detect;
use super::lines::Lines;
use super::sink::Sink;
use super::unpacking::ByteSource;
use super::{Batch, Input, Problem, ReadError, ReadSummary, Settings};
use super::{program, program_pool};

/// How far the reader may run ahead.
const MOST_WAITING_BATCHES: usize = 32;

pub(super) struct Worker {
    /// Closes when the reading ends, for whatever reason.
    pub batches: Receiver<Batch>,
    file: String,
    thread: JoinHandle<Result<ReadSummary, ReadError>>,
}

impl Worker {
    /// `bytes_read` follows its way through the input.
    pub fn start(input: Input, settings: Settings, bytes_read: Arc<AtomicU64>) -> Self {
        let (sender, batches) = mpsc::sync_channel(MOST_WAITING_BATCHES);
        let file = input.name.clone();
        let source = Box::new(Counting {
            source: input.source,
            bytes_read,
        });
        let thread = thread::spawn(move || {
            let sink = Sink::new(settings, sender);
            match input.process {
                Some(choice) => read_program(source, &input.name, choice, sink),
                None => read(source, &input.name, sink),
            }
        });
        Self {
            batches,
            file,
            thread,
        }
    }

    /// How the reading ended. It is for when `batches` has closed.
    pub fn finish(self) -> Result<ReadSummary, ReadError> {
        match self.thread.join() {
            Ok(outcome) => outcome,
            Err(_panic) => Err(ReadError::in_whole(&self.file, Problem::Cancelled)),
        }
    }
}

fn read_program(
    source: ByteSource,
    file: &str,
    choice: Choice,
    mut sink: Sink,
) -> Result<ReadSummary, ReadError> {
    let outcome = match choice {
        Choice::Pool(recording, others) => program_pool::read(&recording, others, &mut sink),
        choice => program::read(source, choice, &mut sink),
    };
    let delivered = outcome.and(sink.flush());
    let finished = delivered.and_then(|()| sink.finish().map_err(|(_, problem)| problem));
    finished.map_err(|problem| ReadError::in_whole(file, problem))
}

fn read(source: ByteSource, file: &str, mut sink: Sink) -> Result<ReadSummary, ReadError> {
    let mut lines = Lines::new(source).map_err(|problem| ReadError::in_whole(file, problem))?;
    let outcome = read_operations(&mut lines, file, &mut sink);
    // What came before a bad line is still delivered, so that the inspector can show it.
    let delivery = sink.flush();
    if let Err(problem) = outcome.and(delivery) {
        let line = if problem.has_line() {
            lines.number()
        } else {
            0
        };
        return Err(ReadError {
            file: file.into(),
            line,
            problem,
        });
    }
    if lines.archive_was_cut() {
        let text = "the archive is cut short after this line; what came before it is kept";
        sink.warn(lines.number(), text);
    }
    sink.finish().map_err(|(line, problem)| ReadError {
        file: file.into(),
        line,
        problem,
    })
}

fn read_operations(lines: &mut Lines, file: &str, sink: &mut Sink) -> Result<(), Problem> {
    let format = detect(lines, file)?;
    sink.summary.format = format.name;
    (format.read)(lines, sink)
}

struct Counting {
    source: ByteSource,
    bytes_read: Arc<AtomicU64>,
}

impl Read for Counting {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.source.read(buffer)?;
        self.bytes_read.fetch_add(count as u64, Ordering::Relaxed);
        Ok(count)
    }
}
