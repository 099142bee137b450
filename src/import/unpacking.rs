//! Undoes the ways in which a text file may have been compressed and encoded.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::bufread::GzDecoder;

use super::Problem;

pub type ByteSource = Box<dyn Read + Send>;

const GZIP_MAGIC: &[u8] = b"\x1F\x8B";
const ZSTD_MAGIC: &[u8] = b"\x28\xB5\x2F\xFD";
const OTHER_ARCHIVES: [(&[u8], &str); 3] = [
    (b"\xFD7zX", "xz"),
    (b"BZh", "bzip2"),
    (b"\x04\x22\x4D\x18", "lz4"),
];
/// As `zstd --long=31` writes.
const LARGEST_WINDOW_LOG: u32 = if usize::BITS == 64 { 31 } else { 30 };
const LONGEST_MAGIC: u64 = 4;

/// The text inside any archive, with UTF-16 turned into UTF-8.
pub fn unpacked(source: ByteSource) -> Result<ByteSource, Problem> {
    // A trace that was compressed as it was recorded may be compressed again to be sent.
    Ok(without_utf16(decompressed(decompressed(source)?)?)?)
}

fn decompressed(source: ByteSource) -> Result<ByteSource, Problem> {
    let (magic, source) = sniff(source)?;
    if let Some((_, tool)) = OTHER_ARCHIVES
        .iter()
        .find(|(other, _)| magic.starts_with(other))
    {
        return Err(Problem::OtherArchive(tool));
    }
    // pzstd begins with a frame that is there to be skipped.
    let is_skippable = matches!(magic[..], [0x50..=0x5F, 0x2A, 0x4D, 0x18]);
    Ok(if magic.starts_with(GZIP_MAGIC) {
        Box::new(GzipMembers(Some(GzDecoder::new(BufReader::new(source)))))
    } else if magic.starts_with(ZSTD_MAGIC) || is_skippable {
        let mut decoder = zstd::Decoder::new(source)?;
        decoder.window_log_max(LARGEST_WINDOW_LOG)?;
        Box::new(decoder)
    } else {
        source
    })
}

/// One member after another. As in gzip, they end at any padding, such as a tape's zeros.
struct GzipMembers(Option<GzDecoder<BufReader<ByteSource>>>);

impl Read for GzipMembers {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let count = member.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let is_last = matches!(member.get_mut().fill_buf()?, [] | [0, ..]);
            let rest = self
                .0
                .take()
                .filter(|_| !is_last)
                .map(GzDecoder::into_inner);
            self.0 = rest.map(GzDecoder::new);
        }
        Ok(0)
    }
}

fn without_utf16(source: ByteSource) -> io::Result<ByteSource> {
    let (magic, source) = sniff(source)?;
    // A byte order mark gives it away, and so does ASCII with a zero in every other byte.
    let encoding = match magic[..] {
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, _, 0] => UTF_16LE,
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, 0, _] => UTF_16BE,
        _ => return Ok(source),
    };
    let mut builder = DecodeReaderBytesBuilder::new();
    Ok(Box::new(builder.encoding(Some(encoding)).build(source)))
}

/// Looks at the first bytes without consuming them.
fn sniff(mut source: ByteSource) -> io::Result<(Vec<u8>, ByteSource)> {
    let mut magic = Vec::new();
    source
        .by_ref()
        .take(LONGEST_MAGIC)
        .read_to_end(&mut magic)?;
    Ok((magic.clone(), Box::new(Cursor::new(magic).chain(source))))
}
