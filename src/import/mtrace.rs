//! glibc's mtrace logs.

use rustc_hash::FxHashMap;

use super::addresses::{Addresses, Call};
use super::lines::{Lines, decode, hex};
use super::sink::Sink;
use super::{Format, Problem};
use crate::memory::Address;
use crate::session::SiteId;

pub(super) const FORMAT: Format = Format {
    name: "mtrace",
    recognises,
    read,
};

const EXPECTED: &str = "`+ ADDRESS SIZE`, `- ADDRESS`, `< OLD`, `> NEW SIZE` or `! OLD SIZE`, after an optional `@ CALLER`";

fn recognises(first: &str, _head: &str) -> bool {
    first.trim_end() == "= Start" || parse(first.trim_end().as_bytes()).is_some()
}

/// Whether this is the start of what the `mtrace` script prints about a log.
pub(super) fn is_report(first: &str) -> bool {
    first.starts_with("No memory leaks")
        || first.starts_with("Memory not freed")
        || first.starts_with(['-', '+'])
            && (first.contains("was never alloc'd") || first.contains(" duplicate: "))
}

struct Record<'a> {
    caller: &'a [u8],
    sign: u8,
    at: Address,
    size: u64,
}

fn last_word(text: &[u8]) -> (&[u8], &[u8]) {
    let start = text
        .iter()
        .rposition(|&byte| byte == b' ')
        .map_or(0, |space| space + 1);
    (text[..start].trim_ascii_end(), &text[start..])
}

/// Reads from the right, since a caller may contain spaces.
fn parse(line: &[u8]) -> Option<Record<'_>> {
    let number = |word: &[u8]| {
        if word == b"(nil)" || word == b"0" {
            Some(0)
        } else {
            hex(word).filter(|_| word.starts_with(b"0x"))
        }
    };
    let (rest, last) = last_word(line);
    let (rest, before) = last_word(rest);
    let (caller, sign, at, size) = match (before, last_word(rest)) {
        (&[sign @ (b'-' | b'<')], _) => (rest, sign, number(last)?, 0),
        (_, (caller, &[sign @ (b'+' | b'>' | b'!')])) => {
            (caller, sign, number(before)?, number(last)?)
        }
        _ => return None,
    };
    let caller = if caller.is_empty() {
        caller
    } else {
        caller.strip_prefix(b"@ ")?
    };
    Some(Record {
        caller,
        sign,
        at: Address(at),
        size,
    })
}

fn read(lines: &mut Lines, sink: &mut Sink) -> Result<(), Problem> {
    let mut addresses = Addresses::default();
    let mut sites = FxHashMap::<Vec<u8>, SiteId>::default();
    // The old block of a realloc whose second line is still to come.
    let mut moving = None;
    while let Some(line) = lines.next(sink.last_op)? {
        if matches!(line.bytes, b"= Start" | b"= End") || sink.drops(&line) {
            continue;
        }
        let Record {
            caller,
            sign,
            at,
            size,
        } = parse(line.bytes).ok_or_else(|| Problem::malformed(line.bytes, EXPECTED))?;
        let site =
            (matches!(sign, b'+' | b'>') && !caller.is_empty()).then(|| match sites.get(caller) {
                Some(&site) => site,
                None => *sites
                    .entry(caller.into())
                    .or_insert(sink.site(&decode(caller))),
            });
        let call = Call {
            line: line.number,
            site,
        };
        match sign {
            b'+' => addresses.alloc(at, size, call, sink)?,
            b'-' => addresses.free(at, call, sink)?,
            b'<' => {
                if let Some(unpaired) = moving.replace(at) {
                    addresses.free(unpaired, call, sink)?;
                }
            }
            b'>' => addresses.realloc(moving.take().unwrap_or_default(), at, size, call, sink)?,
            _ => sink.skip(line.number),
        }
    }
    if moving.is_some() {
        sink.warn(
            lines.number(),
            "the log ends in the middle of a realloc, which is dropped",
        );
    }
    if sink.last_op == 0 {
        sink.warn(0, "the log has no calls");
    }
    Ok(())
}
