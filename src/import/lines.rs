//! Turns a file, however it was compressed or encoded, into numbered lines.

use std::borrow::Cow;
use std::io::{self, Cursor, ErrorKind, Read};

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::Problem;

const LONGEST_LINE: usize = 16 << 20;
const BLOCK: usize = 256 << 10;
/// An archive can unpack to endless filler. Real traces have an operation far more often than this.
const MOST_IDLE_LINES: u64 = 50_000_000;
const MOST_IDLE_BYTES: u64 = 1 << 30;

type Source = Box<dyn Read + Send>;

/// A line without its ending or trailing blanks. It is never empty.
pub struct Line<'a> {
    pub bytes: &'a [u8],
    pub number: u32,
    /// The file ends here without a newline, so the line may have been cut.
    pub is_open: bool,
}

pub struct Lines {
    source: Source,
    buffer: Vec<u8>,
    /// The unread part of `buffer`.
    start: usize,
    end: usize,
    newline: u8,
    number: u32,
    at_end: bool,
    archive_was_cut: bool,
    /// The bytes unpacked so far, and the line and byte count at the last operation.
    unpacked: u64,
    last_useful: (u32, u64),
}

/// Text as UTF-8 if it is that, and else as the commonest legacy code page.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    std::str::from_utf8(bytes).map_or_else(
        |_| WINDOWS_1252.decode_without_bom_handling(bytes).0,
        Cow::from,
    )
}

/// Looks at the first four bytes without consuming them.
fn sniff(mut source: Source) -> io::Result<(Vec<u8>, Source)> {
    let mut magic = Vec::new();
    source.by_ref().take(4).read_to_end(&mut magic)?;
    Ok((magic.clone(), Box::new(Cursor::new(magic).chain(source))))
}

impl Lines {
    pub fn new(source: Source) -> Result<Self, Problem> {
        let (magic, source) = sniff(source)?;
        let (magic, source) = sniff(match magic[..] {
            [0x1F, 0x8B, ..] => Box::new(flate2::read::MultiGzDecoder::new(source)),
            [0x28, 0xB5, 0x2F, 0xFD] => Box::new(zstd::Decoder::new(source)?),
            _ => source,
        })?;
        let utf16 = match magic[..] {
            [0xFF, 0xFE, ..] | [1..=0x7F, 0, _, 0] => Some(UTF_16LE),
            [0xFE, 0xFF, ..] | [0, 1..=0x7F, 0, _] => Some(UTF_16BE),
            _ => None,
        };
        let mut lines = Self {
            source: match utf16 {
                Some(_) => Box::new(
                    DecodeReaderBytesBuilder::new()
                        .encoding(utf16)
                        .build(source),
                ),
                None => source,
            },
            buffer: vec![0; BLOCK],
            start: 0,
            end: 0,
            newline: b'\n',
            number: 0,
            at_end: false,
            archive_was_cut: false,
            unpacked: 0,
            last_useful: (0, 0),
        };
        let head = lines.ahead()?;
        let (has_mark, is_old_mac) = (
            head.starts_with(b"\xEF\xBB\xBF"),
            head.contains(&b'\r') && !head.contains(&b'\n'),
        );
        lines.start = if has_mark { 3 } else { 0 };
        lines.newline = if is_old_mac { b'\r' } else { b'\n' };
        Ok(lines)
    }

    /// The number of the line read last.
    pub fn number(&self) -> u32 {
        self.number
    }

    pub fn archive_was_cut(&self) -> bool {
        self.archive_was_cut
    }

    /// A good stretch of the text that comes next.
    pub fn ahead(&mut self) -> Result<&[u8], Problem> {
        while !self.at_end && self.end - self.start < BLOCK / 2 {
            self.refill()?;
        }
        Ok(&self.buffer[self.start..self.end])
    }

    /// Passes blank lines and comments, and stops before the first line that is neither.
    pub fn skip_comments(&mut self) -> Result<(), Problem> {
        while let Some((start, end, _)) = self.advance(0)? {
            if !self.buffer[start..end].starts_with(b"#") {
                (self.start, self.number) = (start, self.number - 1);
                break;
            }
        }
        Ok(())
    }

    /// The next line that is not blank. `last_op` is the line of the latest operation.
    #[inline]
    pub fn next(&mut self, last_op: u32) -> Result<Option<Line<'_>>, Problem> {
        let found = self.advance(last_op)?;
        Ok(found.map(|(start, end, is_open)| Line {
            bytes: &self.buffer[start..end],
            number: self.number,
            is_open,
        }))
    }

    /// A short cut for the lines that make up nearly all of a large trace. Takes the next line only if it
    /// is exactly a sign, a space and a hex number below `limit`, and returns whether the sign is `+`.
    #[inline(always)]
    pub fn next_signed(&mut self, limit: usize) -> Option<(bool, usize)> {
        let [sign @ (b'+' | b'-'), b' ', rest @ ..] =
            self.buffer[self.start..self.end].first_chunk::<10>()?
        else {
            return None;
        };
        let mut number = 0;
        for (digits, &byte) in rest.iter().enumerate() {
            match NIBBLES[usize::from(byte)] {
                nibble @ ..16 => number = number << 4 | usize::from(nibble),
                _ if byte == b'\n' && digits > 0 && number < limit => {
                    (self.start, self.number) = (self.start + digits + 3, self.number + 1);
                    return Some((*sign == b'+', number));
                }
                _ => break,
            }
        }
        None
    }

    #[inline]
    fn advance(&mut self, last_op: u32) -> Result<Option<(usize, usize, bool)>, Problem> {
        let mut searched = 0;
        loop {
            let unread = &self.buffer[self.start..self.end];
            let (len, is_open) = match memchr::memchr(self.newline, &unread[searched..]) {
                Some(len) => (searched + len, false),
                None if !self.at_end => {
                    searched = unread.len();
                    self.check_limits(last_op)?;
                    self.refill()?;
                    continue;
                }
                None if unread.is_empty() || self.archive_was_cut => return Ok(None),
                None => (unread.len(), true),
            };
            let text = unread[..len].trim_ascii_start();
            let start = self.start + len - text.len();
            let end = start + text.trim_ascii_end().len();
            self.start += len + usize::from(!is_open);
            self.number += 1;
            searched = 0;
            if start < end {
                return Ok(Some((start, end, is_open)));
            }
        }
    }

    #[cold]
    fn check_limits(&mut self, last_op: u32) -> Result<(), Problem> {
        if last_op > self.last_useful.0 {
            self.last_useful = (last_op, self.unpacked);
        }
        let limits = [
            (
                (self.end - self.start) as u64,
                LONGEST_LINE as u64,
                "bytes in a line",
            ),
            (
                (self.number - self.last_useful.0).into(),
                MOST_IDLE_LINES,
                "lines without an operation",
            ),
            (
                self.unpacked - self.last_useful.1,
                MOST_IDLE_BYTES,
                "bytes without an operation",
            ),
            (self.number.into(), 4_000_000_000, "lines"),
        ];
        let Some((_, limit, what)) = limits.into_iter().find(|(value, limit, _)| value > limit)
        else {
            return Ok(());
        };
        self.number += 1;
        Err(Problem::Limit { limit, what })
    }

    #[cold]
    fn refill(&mut self) -> Result<(), Problem> {
        if self.start > 0 {
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
        }
        if self.end == self.buffer.len() {
            self.buffer.resize((self.end * 2).min(LONGEST_LINE + 1), 0);
        }
        match self.source.read(&mut self.buffer[self.end..]) {
            Ok(0) => self.at_end = true,
            Ok(count) => {
                (self.end, self.unpacked) = (self.end + count, self.unpacked + count as u64)
            }
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => {
                (self.at_end, self.archive_was_cut) = (true, true)
            }
            Err(error) => return Err(error.into()),
        }
        Ok(())
    }
}

/// The value of each hex digit, and 255 for every other byte. Traces are mostly hex.
const NIBBLES: [u8; 256] = {
    let (mut table, mut byte) = ([255; 256], 0);
    while byte < 128 {
        if let Some(nibble) = (byte as u8 as char).to_digit(16) {
            table[byte] = nibble as u8;
        }
        byte += 1;
    }
    table
};

/// Hex digits, with or without `0x`.
#[inline]
pub fn hex(word: &[u8]) -> Option<u64> {
    let digits = word.strip_prefix(b"0x").unwrap_or(word);
    let (mut value, mut seen) = (0, 0);
    for &digit in digits {
        let nibble = NIBBLES[usize::from(digit)];
        (value, seen) = (value << 4 | u64::from(nibble), seen | nibble);
    }
    (seen < 16 && (1..=16).contains(&digits.len())).then_some(value)
}

#[inline]
pub fn decimal(word: &[u8]) -> Option<u64> {
    let add = |value: u64, &digit| {
        value
            .checked_mul(10)?
            .checked_add(char::from(digit).to_digit(10)?.into())
    };
    word.iter().try_fold(0, add).filter(|_| !word.is_empty())
}

#[inline]
pub fn words(line: &[u8]) -> impl DoubleEndedIterator<Item = &[u8]> {
    line.split(u8::is_ascii_whitespace)
        .filter(|word| !word.is_empty())
}
