//! Undoes the ways in which a text file may have been compressed and encoded.

use std::borrow::Cow;
use std::io::{self, Cursor, Read};

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

pub type ByteSource = Box<dyn Read + Send>;

const GZIP_MAGIC: &[u8] = b"\x1F\x8B";
const ZSTD_MAGIC: &[u8] = b"\x28\xB5\x2F\xFD";
const LONGEST_MAGIC: u64 = 4;

/// Text as UTF-8 if it is that, and else as the commonest legacy code page.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match std::str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
    }
}

/// The text inside any archive, with UTF-16 turned into UTF-8.
pub fn unpacked(source: ByteSource) -> io::Result<ByteSource> {
    without_utf16(decompressed(source)?)
}

fn decompressed(source: ByteSource) -> io::Result<ByteSource> {
    let (magic, source) = sniff(source)?;
    Ok(if magic.starts_with(GZIP_MAGIC) {
        Box::new(flate2::read::MultiGzDecoder::new(source))
    } else if magic.starts_with(ZSTD_MAGIC) {
        Box::new(zstd::Decoder::new(source)?)
    } else {
        source
    })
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
