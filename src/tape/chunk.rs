//! What every tape file is made of: a first line, and then chunks, each a letter, a length, a
//! CRC-32 and its bytes. Chunks are only ever added, so a file that is cut short keeps all that
//! came before.

use std::io::{self, Read, Write};

/// The first line is this and the version.
pub const MAGIC: &[u8] = b"poolscope tape ";
const VERSION: u64 = 1;
const LONGEST_VERSION: usize = 20;
const HEADER: usize = 9;
const COMPRESSION_LEVEL: i32 = 1;
/// The most that a recording of own code may unpack to.
pub(super) const MOST_BYTES: usize = 2 << 30;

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

/// Reads the first line, and returns its length.
pub(super) fn read_first_line(file: &mut impl Read) -> Result<usize, TapeError> {
    let mut line = Vec::new();
    let mut byte = [0];
    while byte != [b'\n']
        && line.len() < MAGIC.len() + LONGEST_VERSION
        && file.read_exact(&mut byte).is_ok()
    {
        line.push(byte[0]);
    }
    let digits = line
        .strip_prefix(MAGIC)
        .and_then(|rest| rest.strip_suffix(b"\n"));
    match digits.and_then(|digits| str::from_utf8(digits).ok()?.parse().ok()) {
        Some(VERSION) => Ok(line.len()),
        Some(version) if version > VERSION => Err(TapeError::Newer(version)),
        _ => Err(TapeError::Damaged(MAGIC.len())),
    }
}

pub(super) fn write_first_line(out: &mut impl Write) -> io::Result<()> {
    out.write_all(MAGIC)?;
    writeln!(out, "{VERSION}")
}

pub(super) struct Chunk {
    pub letter: u8,
    pub bytes: Vec<u8>,
}

impl Chunk {
    /// `None` at the end of the file, or if the chunk is damaged.
    pub fn read(file: &mut impl Read) -> Option<Self> {
        let mut header = [0; HEADER];
        file.read_exact(&mut header).ok()?;
        let [letter, l0, l1, l2, l3, crc @ ..] = header;
        let len = u32::from_le_bytes([l0, l1, l2, l3]);
        let mut bytes = Vec::new();
        file.take(len.into()).read_to_end(&mut bytes).ok()?;
        let chunk = Self { letter, bytes };
        (chunk.bytes.len() == len as usize && chunk.checksum() == u32::from_le_bytes(crc))
            .then_some(chunk)
    }

    /// In one write, so that a kill seldom leaves half of it.
    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let len = u32::try_from(self.bytes.len()).map_err(io::Error::other)?;
        let header = [
            &[self.letter][..],
            &len.to_le_bytes(),
            &self.checksum().to_le_bytes(),
        ];
        out.write_all(&[&header.concat()[..], &self.bytes].concat())
    }

    /// What it takes in the file.
    pub fn file_len(&self) -> usize {
        HEADER + self.bytes.len()
    }

    fn checksum(&self) -> u32 {
        let mut hasher = crc32fast::Hasher::new();
        hasher.update(&[self.letter]);
        hasher.update(&self.bytes);
        hasher.finalize()
    }
}

pub(super) fn pack(bytes: &[u8]) -> io::Result<Vec<u8>> {
    zstd::bulk::compress(bytes, COMPRESSION_LEVEL)
}

/// `None` if they are damaged. It stops one byte past `room`.
pub(super) fn unpack(packed: &[u8], room: usize) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    let decoder = zstd::Decoder::with_buffer(packed).ok()?;
    decoder.take(room as u64 + 1).read_to_end(&mut bytes).ok()?;
    Some(bytes)
}
