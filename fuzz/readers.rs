//! Opens each input as a user would. Formats are known by their content, so the corpus decides
//! which reader is fuzzed. A file that starts with `title` is a lesson.

#![no_main]

use std::ops::Range;

use libfuzzer_sys::{fuzz_mutator, fuzz_target, fuzzer_mutate};
use poolscope::internal::run_quietly;

const TAPE: &[u8] = b"poolscope tape 1\n";
/// A chunk's letter, length and checksum.
const HEADER: usize = 9;
const DRAWN_ONE_IN: usize = 8;
const ROOM_TO_GROW: usize = 64;
const LARGEST_CHUNK: usize = 1 << 20;

fuzz_target!(|bytes: &[u8]| {
    let path = std::env::temp_dir().join(format!("poolscope-fuzz-{}", std::process::id()));
    std::fs::write(&path, bytes).unwrap();
    let file = path.to_str().unwrap();
    if bytes.starts_with(b"title") {
        return run_quietly(&["learn", file, "--check"]);
    }
    run_quietly(&["run", file]);
    // Drawing is slow, and only a tape brings its own pictures.
    if !bytes.starts_with(TAPE) && !bytes.len().is_multiple_of(DRAWN_ONE_IN) {
        return;
    }
    run_quietly(&["show", file]);
    run_quietly(&["show", file, "--at", "5", "--step", "1", "--size", "80x24"]);
});

// A checksum would turn away nearly every changed tape, so most changes are made inside a chunk.
fuzz_mutator!(|data: &mut [u8], len: usize, most: usize, seed: u32| {
    match with_chunk_changed(&data[..len], seed as usize) {
        Some(tape) if tape.len() <= most && !seed.is_multiple_of(17) => {
            data[..tape.len()].copy_from_slice(&tape);
            tape.len()
        }
        _ => fuzzer_mutate(data, len, most),
    }
});

fn chunks_of(tape: &[u8]) -> Vec<Range<usize>> {
    let (mut chunks, mut at) = (Vec::new(), TAPE.len());
    while let Some(&[_, a, b, c, d, ..]) = tape.get(at..at + HEADER) {
        let end = at + HEADER + u32::from_le_bytes([a, b, c, d]) as usize;
        chunks.push(at..end);
        at = end;
    }
    chunks
}

fn with_chunk_changed(tape: &[u8], choice: usize) -> Option<Vec<u8>> {
    tape.strip_prefix(TAPE)?;
    let chunks = chunks_of(tape);
    let place = chunks[choice.checked_rem(chunks.len())?].clone();
    let (header, body) = tape.get(place.clone())?.split_at(HEADER);
    let unpacked = zstd::bulk::decompress(body, LARGEST_CHUNK).ok();
    let is_packed = unpacked.is_some();

    let mut body = unpacked.unwrap_or_else(|| body.to_vec());
    let (len, most) = (body.len(), body.len() + ROOM_TO_GROW);
    body.resize(most, 0);
    let len = fuzzer_mutate(&mut body, len, most);
    body.truncate(len);
    if is_packed {
        body = zstd::bulk::compress(&body, 1).ok()?;
    }

    let letter = &header[..1];
    let len = (body.len() as u32).to_le_bytes();
    let checksum = crc32fast::hash(&[letter, &body].concat()).to_le_bytes();
    let (before, after) = (&tape[..place.start], &tape[place.end..]);
    Some([before, letter, &len, &checksum, &body, after].concat())
}
