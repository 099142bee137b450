//! A recording of the user's own allocator, as a file. Each chunk is a zstd frame.

use std::io::{self, Write};

use super::chunk::{Chunk, MOST_BYTES, TapeError, pack, read_first_line, unpack, write_first_line};
use super::reel::Reel;
use super::specimen::Specimen;

/// The specimen as JSON; lines of the `.pool` language; and a run of exchanges.
const SPECIMEN: u8 = b'H';
const SCRIPT: u8 = b'S';
const EXCHANGES: u8 = b'T';

const USUAL_CHUNK: usize = 1 << 20;

#[derive(Clone, Debug)]
pub struct Recording {
    pub specimen: Specimen,
    pub script: Vec<u8>,
    pub reel: Reel,
    /// The offset of the first chunk that could not be read, if there is one.
    pub damaged_at: Option<usize>,
}

impl Recording {
    pub fn parse(file: &[u8]) -> Result<Self, TapeError> {
        let mut at = read_first_line(&mut &*file)?;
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

/// The letter and the unpacked bytes of a chunk, or `None` if it is damaged. Moves `at` past it.
fn chunk_at(file: &[u8], at: &mut usize, room: usize) -> Result<Option<(u8, Vec<u8>)>, TapeError> {
    let Some(chunk) = Chunk::read(&mut &file[*at..]) else {
        return Ok(None);
    };
    match unpack(&chunk.bytes, room) {
        None => Ok(None),
        Some(bytes) if bytes.len() > room => Err(TapeError::TooLarge),
        Some(bytes) => {
            *at += chunk.file_len();
            Ok(Some((chunk.letter, bytes)))
        }
    }
}

pub struct TapeWriter<W>(pub W);

impl<W: Write> TapeWriter<W> {
    pub fn begin(&mut self, specimen: &Specimen) -> io::Result<()> {
        write_first_line(&mut self.0)?;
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
        Chunk {
            letter,
            bytes: pack(bytes)?,
        }
        .write(&mut self.0)
    }
}
