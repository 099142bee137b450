//! Carries one process's events from its ring to the tape.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use super::ring::Ring;
use crate::tape::{PoolSymbols, ProgramWriter, Stream};

/// Events are written when there are this many bytes of them, or when the oldest is this old.
const FULL_RUN: usize = 1 << 20;
const LONGEST_WAIT: Duration = Duration::from_millis(40);
/// Within what a reader takes at once.
const LARGEST_RUN: usize = 64 << 20;

/// What is waiting to go on the tape.
pub struct Outbox {
    pub stream: Stream,
    pub events: Vec<u8>,
    pub calls: u32,
    pub symbols: PoolSymbols,
    /// It has a malloc of its own.
    pub is_bypassed: bool,
}

impl Outbox {
    pub fn name_program(&mut self, path: &[u8]) {
        let name = path.rsplit(|&byte| byte == b'/').next().unwrap_or_default();
        self.stream.name = String::from_utf8_lossy(name).into_owned();
    }
}

/// Turns a ring's events, which have addresses of code, into the tape's, which have names.
pub trait Translator {
    fn translate(&mut self, events: &[u8], out: &mut Outbox) -> io::Result<()>;

    /// The process has ended, or is recorded no further.
    fn finish(&mut self, _out: &mut Outbox) {}
}

pub fn overwritten() -> io::Error {
    io::Error::other("the program has written over its own recording")
}

pub struct Process {
    pub out: Outbox,
    ring: Ring,
    translator: Box<dyn Translator>,
    is_announced: bool,
    written_at: Instant,
}

impl Process {
    pub fn new(stream: Stream, ring: Ring, translator: Box<dyn Translator>) -> Self {
        Self {
            out: Outbox {
                stream,
                events: Vec::new(),
                calls: 0,
                symbols: PoolSymbols::default(),
                is_bypassed: false,
            },
            ring,
            translator,
            is_announced: false,
            written_at: Instant::now(),
        }
    }

    /// Takes what is in the ring, by way of `buffer`.
    pub fn drain(&mut self, buffer: &mut Vec<u8>) -> io::Result<()> {
        self.ring.take(buffer)?;
        self.translator.translate(buffer, &mut self.out)
    }

    pub fn is_due(&self) -> bool {
        self.out.events.len() >= FULL_RUN || self.written_at.elapsed() >= LONGEST_WAIT
    }

    pub fn finish(&mut self, tape: &mut ProgramWriter<impl Write>) -> io::Result<()> {
        self.translator.finish(&mut self.out);
        self.write(tape)
    }

    pub fn write(&mut self, tape: &mut ProgramWriter<impl Write>) -> io::Result<()> {
        self.written_at = Instant::now();
        let Outbox {
            stream,
            events,
            calls,
            symbols,
            ..
        } = &mut self.out;
        if events.is_empty() {
            return Ok(());
        }
        if !std::mem::replace(&mut self.is_announced, true) {
            tape.stream(stream)?;
        }
        if *symbols != PoolSymbols::default() {
            tape.symbols(stream.number, &std::mem::take(symbols))?;
        }
        for run in events.chunks(LARGEST_RUN) {
            tape.calls(stream.number, std::mem::take(calls), run)?;
        }
        events.clear();
        Ok(())
    }
}
