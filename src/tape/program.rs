//! A recording of a whole program, as a file: its command, runs of each process's calls, and its
//! end.

use std::fmt;
use std::io::{self, Read, Write};
use std::process::ExitStatus;

use serde::{Deserialize, Serialize};

use super::chunk::{Chunk, TapeError, pack, read_first_line, unpack, write_first_line};
use super::pool::{PoolSettings, PoolSymbols};

/// All are JSON but the calls, which are a stream's number, a count and a zstd frame of events.
const COMMAND: u8 = b'P';
const STREAM: u8 = b'I';
const CALLS: u8 = b'C';
const ENDING: u8 = b'E';
/// A stream's number, and a zstd frame of JSON.
const SYMBOLS: u8 = b'Y';

/// More than a ring holds, even with the texts of its sites.
const LARGEST_RUN: usize = 256 << 20;
const SHELLS: [&str; 8] = ["sh", "dash", "bash", "zsh", "ksh", "fish", "busybox", "env"];

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CommandLine {
    pub words: Vec<String>,
    pub pid: u64,
}

/// The calls of one process, from its start or an exec to its end or the next.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Stream {
    pub number: u32,
    pub pid: u64,
    /// The name of its executable.
    pub name: String,
    /// If there is one, its events are a pool's, and not malloc's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pool: Option<Box<PoolSettings>>,
}

impl Stream {
    /// Whether it is most likely there only to start something else.
    pub fn is_shell(&self) -> bool {
        SHELLS.contains(&&*self.name)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Fate {
    Exited(u8),
    Signalled(u8),
}

impl Fate {
    /// As a shell reports it.
    pub fn status(self) -> u8 {
        const SIGNAL_BASE: u8 = 128;
        match self {
            Self::Exited(status) => status,
            Self::Signalled(signal) => SIGNAL_BASE.wrapping_add(signal),
        }
    }
}

impl From<ExitStatus> for Fate {
    fn from(status: ExitStatus) -> Self {
        #[cfg(unix)]
        if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
            return Self::Signalled(signal as u8);
        }
        Self::Exited(status.code().unwrap_or(1) as u8)
    }
}

/// The numbers are Linux's, whatever system a recording is opened on.
impl fmt::Display for Fate {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        const NAMES: [&str; 15] = [
            "HUP", "INT", "QUIT", "ILL", "TRAP", "ABRT", "BUS", "FPE", "KILL", "USR1", "SEGV",
            "USR2", "PIPE", "ALRM", "TERM",
        ];
        match *self {
            Self::Exited(status) => write!(f, "exited with status {status}"),
            Self::Signalled(signal) => match NAMES.get(usize::from(signal).wrapping_sub(1)) {
                Some(name) => write!(f, "was killed by signal {signal} (SIG{name})"),
                None => write!(f, "was killed by signal {signal}"),
            },
        }
    }
}

/// How the command's own process ended.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Ending {
    pub fate: Fate,
    pub microseconds: u64,
}

pub enum Part {
    Stream(Stream),
    Calls(CallRun),
    Symbols(u32, PackedSymbols),
    Ending(Ending),
}

pub struct CallRun {
    pub stream: u32,
    /// How many of its events are calls.
    pub count: u32,
    packed: Vec<u8>,
}

impl CallRun {
    /// `None` if they are damaged.
    pub fn events(&self) -> Option<Vec<u8>> {
        unpack(&self.packed, LARGEST_RUN).filter(|events| events.len() <= LARGEST_RUN)
    }
}

pub struct PackedSymbols(Vec<u8>);

impl PackedSymbols {
    /// With their unpacked length. `None` if they are damaged.
    pub fn unpack(&self) -> Option<(PoolSymbols, usize)> {
        let json = unpack(&self.0, LARGEST_RUN)?;
        Some((serde_json::from_slice(&json).ok()?, json.len()))
    }
}

pub struct ProgramReader<R> {
    pub command: CommandLine,
    /// How much of the file has been found whole.
    pub offset: usize,
    file: R,
}

/// Whether a tape is a whole program's, and not an allocator's.
pub fn is_program_tape(mut file: &[u8]) -> bool {
    read_first_line(&mut file).is_ok() && file.first() == Some(&COMMAND)
}

impl<R: Read> ProgramReader<R> {
    pub fn new(mut file: R) -> Result<Self, TapeError> {
        let offset = read_first_line(&mut file)?;
        let chunk = Chunk::read(&mut file).filter(|chunk| chunk.letter == COMMAND);
        let chunk = chunk.ok_or(TapeError::Damaged(offset))?;
        Ok(Self {
            command: serde_json::from_slice(&chunk.bytes)
                .map_err(|_| TapeError::Damaged(offset))?,
            offset: offset + chunk.file_len(),
            file,
        })
    }

    /// `None` at the end of the file, or where it is damaged.
    pub fn next_part(&mut self) -> Option<Part> {
        let chunk = Chunk::read(&mut self.file)?;
        let part = match chunk.letter {
            STREAM => Part::Stream(serde_json::from_slice(&chunk.bytes).ok()?),
            ENDING => Part::Ending(serde_json::from_slice(&chunk.bytes).ok()?),
            SYMBOLS => {
                let (stream, packed) = chunk.bytes.split_first_chunk()?;
                Part::Symbols(u32::from_le_bytes(*stream), PackedSymbols(packed.into()))
            }
            CALLS => {
                let (stream, rest) = chunk.bytes.split_first_chunk()?;
                let (count, packed) = rest.split_first_chunk()?;
                Part::Calls(CallRun {
                    stream: u32::from_le_bytes(*stream),
                    count: u32::from_le_bytes(*count),
                    packed: packed.into(),
                })
            }
            _ => return None,
        };
        self.offset += chunk.file_len();
        Some(part)
    }
}

pub struct ProgramWriter<W>(pub W);

impl<W: Write> ProgramWriter<W> {
    pub fn begin(&mut self, command: &CommandLine) -> io::Result<()> {
        write_first_line(&mut self.0)?;
        self.json(COMMAND, command)
    }

    pub fn stream(&mut self, stream: &Stream) -> io::Result<()> {
        self.json(STREAM, stream)
    }

    pub fn calls(&mut self, stream: u32, count: u32, events: &[u8]) -> io::Result<()> {
        let bytes = [
            &stream.to_le_bytes()[..],
            &count.to_le_bytes(),
            &pack(events)?,
        ]
        .concat();
        Chunk {
            letter: CALLS,
            bytes,
        }
        .write(&mut self.0)
    }

    pub fn symbols(&mut self, stream: u32, symbols: &PoolSymbols) -> io::Result<()> {
        let bytes = [
            &stream.to_le_bytes()[..],
            &pack(&serde_json::to_vec(symbols)?)?,
        ]
        .concat();
        Chunk {
            letter: SYMBOLS,
            bytes,
        }
        .write(&mut self.0)
    }

    pub fn end(&mut self, ending: Ending) -> io::Result<()> {
        self.json(ENDING, &ending)
    }

    fn json(&mut self, letter: u8, value: &impl Serialize) -> io::Result<()> {
        Chunk {
            letter,
            bytes: serde_json::to_vec(value)?,
        }
        .write(&mut self.0)
    }
}
