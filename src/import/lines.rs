//! Turns a file, however it was compressed or encoded, into numbered lines.

use std::io::{ErrorKind, Read};
use std::ops::Range;

use super::Problem;
use super::unpacking::{ByteSource, unpacked};

const BLOCK: usize = 256 << 10;
const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";

const LONGEST_LINE: usize = 16 << 20;
/// Line numbers are 32 bits wide.
const MOST_LINES: u64 = 4_000_000_000;
/// An archive can unpack to endless filler. Real traces have an operation far more often than this.
const MOST_IDLE_LINES: u64 = 50_000_000;
const MOST_IDLE_BYTES: u64 = 1 << 30;

/// A line without its ending or trailing blanks. It is never empty.
pub struct TextLine<'a> {
    pub bytes: &'a [u8],
    pub number: u32,
    /// The file ends here without a newline, so the line may have been cut.
    pub is_open: bool,
}

/// Where a line lies in the buffer.
struct FoundLine {
    bytes: Range<usize>,
    is_open: bool,
}

pub struct Lines {
    source: ByteSource,
    buffer: Vec<u8>,
    /// The unread part of `buffer`.
    start: usize,
    end: usize,
    newline: u8,
    number: u32,
    at_end: bool,
    archive_was_cut: bool,
    bytes_unpacked: u64,
    /// The line and the byte count at which an operation was last known to have come.
    idle_since_line: u32,
    idle_since_byte: u64,
}

impl Lines {
    pub fn new(source: ByteSource) -> Result<Self, Problem> {
        let mut lines = Self {
            source: unpacked(source)?,
            buffer: vec![0; BLOCK],
            start: 0,
            end: 0,
            newline: b'\n',
            number: 0,
            at_end: false,
            archive_was_cut: false,
            bytes_unpacked: 0,
            idle_since_line: 0,
            idle_since_byte: 0,
        };
        let head = lines.ahead()?;
        let is_old_mac = head.contains(&b'\r') && !head.contains(&b'\n');
        if head.starts_with(UTF8_MARK) {
            lines.start = UTF8_MARK.len();
        }
        if is_old_mac {
            lines.newline = b'\r';
        }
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
        Ok(self.unread())
    }

    /// As much of the text that comes next as happens to be at hand.
    #[inline(always)]
    pub fn unread(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// Passes a line that the caller has read from [`Self::unread`]. `len` includes its newline.
    #[inline(always)]
    pub fn pass_line(&mut self, len: usize) {
        self.start += len;
        self.number += 1;
    }

    /// Passes blank lines and comments, and stops before the first line that is neither.
    pub fn skip_comments(&mut self) -> Result<(), Problem> {
        while let Some(line) = self.advance(0)? {
            if self.buffer[line.bytes.start] != b'#' {
                self.start = line.bytes.start;
                self.number -= 1;
                break;
            }
        }
        Ok(())
    }

    /// The next line that is not blank. `last_op` is the line of the latest operation.
    #[inline]
    pub fn next(&mut self, last_op: u32) -> Result<Option<TextLine<'_>>, Problem> {
        let found = self.advance(last_op)?;
        Ok(found.map(|line| TextLine {
            bytes: &self.buffer[line.bytes],
            number: self.number,
            is_open: line.is_open,
        }))
    }

    #[inline]
    fn advance(&mut self, last_op: u32) -> Result<Option<FoundLine>, Problem> {
        let mut searched = 0;
        loop {
            let unread = self.unread();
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
            let bytes = start..start + text.trim_ascii_end().len();
            self.pass_line(if is_open { len } else { len + 1 });
            if !bytes.is_empty() {
                return Ok(Some(FoundLine { bytes, is_open }));
            }
            searched = 0;
        }
    }

    /// Runs once for each block and not for each line, which is often enough.
    #[cold]
    fn check_limits(&mut self, last_op: u32) -> Result<(), Problem> {
        if last_op > self.idle_since_line {
            self.idle_since_line = last_op;
            self.idle_since_byte = self.bytes_unpacked;
        }
        let (limit, what) = if self.unread().len() > LONGEST_LINE {
            (LONGEST_LINE as u64, "bytes in a line")
        } else if u64::from(self.number - self.idle_since_line) > MOST_IDLE_LINES {
            (MOST_IDLE_LINES, "lines without an operation")
        } else if self.bytes_unpacked - self.idle_since_byte > MOST_IDLE_BYTES {
            (MOST_IDLE_BYTES, "bytes without an operation")
        } else if u64::from(self.number) > MOST_LINES {
            (MOST_LINES, "lines")
        } else {
            return Ok(());
        };
        // The line to blame is the one being read.
        self.number += 1;
        Err(Problem::Limit { limit, what })
    }

    #[cold]
    fn refill(&mut self) -> Result<(), Problem> {
        if self.start > 0 {
            self.buffer.copy_within(self.start..self.end, 0);
            self.end -= self.start;
            self.start = 0;
        }
        if self.end == self.buffer.len() {
            self.buffer.resize((self.end * 2).min(LONGEST_LINE + 1), 0);
        }
        match self.source.read(&mut self.buffer[self.end..]) {
            Ok(0) => self.at_end = true,
            Ok(count) => {
                self.end += count;
                self.bytes_unpacked += count as u64;
            }
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => {
                self.at_end = true;
                self.archive_was_cut = true;
            }
            Err(error) => return Err(error.into()),
        }
        Ok(())
    }
}
