//! A recording of the user's own code, as a file.
//!
//! After its first line it is a row of chunks, each a letter, a length, a CRC-32 and a zstd frame.
//! Chunks are only ever added, so a recording that is cut short keeps all that came before.

use std::io::{self, Read, Write};

use super::reel::Reel;
use super::specimen::Specimen;

/// The first line is this and the version.
pub const MAGIC: &[u8] = b"poolscope tape ";
const VERSION: u64 = 1;

/// The specimen as JSON; lines of the `.pool` language; and a run of exchanges.
const SPECIMEN: u8 = b'H';
const SCRIPT: u8 = b'S';
const EXCHANGES: u8 = b'T';

const CHUNK_HEADER: usize = 9;
const USUAL_CHUNK: usize = 1 << 20;
const COMPRESSION_LEVEL: i32 = 1;
/// The most that a recording may unpack to.
const MOST_BYTES: usize = 2 << 30;

#[derive(Debug, thiserror::Error)]
pub enum TapeError {
    #[error(
        "this recording is version {0}, and this poolscope reads up to version {VERSION}; \
         upgrade poolscope"
    )]
    Newer(u64),
    #[error("this recording is damaged at byte {0}, before anything that could be shown")]
    Damaged(usize),
    #[error("this recording unpacks to more than {} GiB, which is the limit", MOST_BYTES >> 30)]
    TooLarge,
}

#[derive(Clone, Debug)]
pub struct Recording {
    pub specimen: Specimen,
    pub script: Vec<u8>,
    pub reel: Reel,
    /// The offset of the first chunk that could not be read, if there is one.
    pub damaged_at: Option<usize>,
}

impl Recording {
    /// `file` starts with [`MAGIC`].
    pub fn parse(file: &[u8]) -> Result<Self, TapeError> {
        let mut at = first_line(file)?;
        let specimen = match chunk_at(file, &mut at, MOST_BYTES)? {
            Some((SPECIMEN, json)) => serde_json::from_slice(&json)
                .ok()
                .filter(Specimen::is_sound),
            _ => None,
        };
        let mut recording = Self {
            specimen: specimen.ok_or(TapeError::Damaged(at))?,
            script: Vec::new(),
            reel: Reel::default(),
            damaged_at: None,
        };
        while at < file.len() && recording.damaged_at.is_none() {
            let start = at;
            let room = MOST_BYTES.saturating_sub(recording.script.len() + recording.reel.weight());
            match chunk_at(file, &mut at, room)? {
                Some((SCRIPT, lines)) => recording.script.extend(lines),
                Some((EXCHANGES, run)) if recording.reel.append_run(&run) => {}
                _ => recording.damaged_at = Some(start),
            }
        }
        if recording.script.is_empty() {
            return Err(TapeError::Damaged(recording.damaged_at.unwrap_or(at)));
        }
        Ok(recording)
    }
}

/// Checks the version, and returns where the first chunk starts.
fn first_line(file: &[u8]) -> Result<usize, TapeError> {
    let damaged = || TapeError::Damaged(MAGIC.len());
    let rest = file.strip_prefix(MAGIC).ok_or_else(damaged)?;
    let digits = &rest[..memchr::memchr(b'\n', rest).ok_or_else(damaged)?];
    match str::from_utf8(digits)
        .ok()
        .and_then(|digits| digits.parse().ok())
    {
        Some(VERSION) => Ok(MAGIC.len() + digits.len() + 1),
        Some(version) if version > VERSION => Err(TapeError::Newer(version)),
        _ => Err(damaged()),
    }
}

/// The letter and the unpacked bytes of a chunk, or `None` if it is damaged. Moves `at` past it.
fn chunk_at(file: &[u8], at: &mut usize, room: usize) -> Result<Option<(u8, Vec<u8>)>, TapeError> {
    let Some((header, rest)) = file[*at..].split_first_chunk::<CHUNK_HEADER>() else {
        return Ok(None);
    };
    let [letter, l0, l1, l2, l3, crc @ ..] = *header;
    let Some(packed) = rest.get(..u32::from_le_bytes([l0, l1, l2, l3]) as usize) else {
        return Ok(None);
    };
    if checksum(letter, packed) != u32::from_le_bytes(crc) {
        return Ok(None);
    }
    let mut bytes = Vec::new();
    let unpacked = zstd::Decoder::with_buffer(packed)
        .and_then(|decoder| decoder.take(room as u64 + 1).read_to_end(&mut bytes));
    match unpacked {
        Err(_) => Ok(None),
        Ok(len) if len > room => Err(TapeError::TooLarge),
        Ok(_) => {
            *at += CHUNK_HEADER + packed.len();
            Ok(Some((letter, bytes)))
        }
    }
}

fn checksum(letter: u8, packed: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(&[letter]);
    hasher.update(packed);
    hasher.finalize()
}

pub struct TapeWriter<W>(pub W);

impl<W: Write> TapeWriter<W> {
    pub fn begin(&mut self, specimen: &Specimen) -> io::Result<()> {
        self.0.write_all(MAGIC)?;
        writeln!(self.0, "{VERSION}")?;
        self.chunk(SPECIMEN, &serde_json::to_vec(specimen)?)
    }

    /// Adds whole lines of the `.pool` language.
    pub fn script(&mut self, lines: &[u8]) -> io::Result<()> {
        self.chunk(SCRIPT, lines)
    }

    /// Adds the exchanges from `first` on.
    pub fn exchanges(&mut self, reel: &Reel, first: usize) -> io::Result<()> {
        for run in reel.runs_from(first, USUAL_CHUNK) {
            self.chunk(EXCHANGES, run)?;
        }
        Ok(())
    }

    fn chunk(&mut self, letter: u8, bytes: &[u8]) -> io::Result<()> {
        let packed = zstd::bulk::compress(bytes, COMPRESSION_LEVEL)?;
        let len = u32::try_from(packed.len()).map_err(io::Error::other)?;
        let mut chunk = vec![letter];
        chunk.extend(len.to_le_bytes());
        chunk.extend(checksum(letter, &packed).to_le_bytes());
        chunk.extend(packed);
        self.0.write_all(&chunk)
    }
}
