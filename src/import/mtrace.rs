//! glibc's mtrace logs.

use rustc_hash::FxHashMap;

use super::Problem;
use super::addresses::{Addresses, CallOrigin};
use super::digits::hex;
use super::format::Format;
use super::lines::{Lines, TextLine};
use super::sink::Sink;
use crate::memory::Address;
use crate::session::SiteId;
use crate::words::decode;

pub(super) const FORMAT: Format = Format {
    name: "mtrace",
    recognises,
    read,
};

const EXPECTED: &str = "`+ ADDRESS SIZE`, `- ADDRESS`, `< OLD`, `> NEW SIZE` or `! OLD SIZE`, \
                        after an optional `@ CALLER`";

const START: &[u8] = b"= Start";
const END: &[u8] = b"= End";
/// More lines than the C library keeps unwritten.
const OPENING_LINES: usize = 1000;

const ALLOC: u8 = b'+';
const FREE: u8 = b'-';
/// A realloc takes two lines: one for the old block, and one for the new.
const REALLOC_FROM: u8 = b'<';
const REALLOC_TO: u8 = b'>';
const REALLOC_FAILED: u8 = b'!';

fn recognises(first: &str, _head: &str) -> bool {
    first.trim_end() == "= Start" || parse(first.trim_end().as_bytes()).is_some()
}

/// Whether this is the start of what the `mtrace` script prints about a log.
pub(super) fn is_report(first: &str) -> bool {
    let is_complaint = first.starts_with(['-', '+'])
        && (first.contains("was never alloc'd") || first.contains(" duplicate: "));
    is_complaint || first.starts_with("No memory leaks") || first.starts_with("Memory not freed")
}

struct MtraceLine<'a> {
    /// Empty if the log names none.
    caller: &'a [u8],
    sign: u8,
    at: Address,
    size: u64,
}

/// What comes before the last word, and that word.
fn split_last_word(text: &[u8]) -> (&[u8], &[u8]) {
    let space = text.iter().rposition(|&byte| byte == b' ');
    let start = space.map_or(0, |space| space + 1);
    (text[..start].trim_ascii_end(), &text[start..])
}

fn number(word: &[u8]) -> Option<u64> {
    match word {
        b"(nil)" | b"0" => Some(0),
        [b'0', b'x', ..] => hex(word),
        _ => None,
    }
}

/// Reads from the right, since a caller may contain spaces.
fn parse(line: &[u8]) -> Option<MtraceLine<'_>> {
    let (rest, last) = split_last_word(line);
    let (rest, second_last) = split_last_word(rest);
    if let &[sign @ (FREE | REALLOC_FROM)] = second_last {
        return Some(MtraceLine {
            caller: caller(rest)?,
            sign,
            at: Address(number(last)?),
            size: 0,
        });
    }
    let (rest, &[sign @ (ALLOC | REALLOC_TO | REALLOC_FAILED)]) = split_last_word(rest) else {
        return None;
    };
    Some(MtraceLine {
        caller: caller(rest)?,
        sign,
        at: Address(number(second_last)?),
        size: number(last)?,
    })
}

fn caller(before_sign: &[u8]) -> Option<&[u8]> {
    if before_sign.is_empty() {
        return Some(before_sign);
    }
    before_sign.strip_prefix(b"@ ")
}

#[derive(Default)]
struct MtraceReader {
    addresses: Addresses,
    /// By the caller's bytes, so that each is decoded only once.
    sites: FxHashMap<Vec<u8>, SiteId>,
    /// The old block of a realloc whose second line is still to come.
    moving: Option<Address>,
}

/// The first lines of the log. Those that are unwritten at a fork are written by both processes.
#[derive(Default)]
struct Opening {
    lines: Vec<Vec<u8>>,
    is_over: bool,
    /// How many of them have come again since the latest start.
    repeated: Option<usize>,
}

impl Opening {
    #[inline]
    fn is_repeated_by(&mut self, line: &TextLine, sink: &mut Sink) -> bool {
        if line.bytes == START && self.lines.first().is_some_and(|first| first == START) {
            if !self.is_over {
                let text = "the program forked, and its processes' calls are mixed in this log; \
                            `poolscope capture` keeps them apart";
                sink.warn(line.number, text);
            }
            (self.is_over, self.repeated) = (true, Some(0));
        }
        if !self.is_over && self.lines.len() < OPENING_LINES {
            self.lines.push(line.bytes.into());
        }
        let is_next = |&count: &usize| self.lines.get(count).is_some_and(|next| next == line.bytes);
        self.repeated = self.repeated.filter(is_next).map(|count| count + 1);
        self.repeated.is_some()
    }
}

fn read(lines: &mut Lines, sink: &mut Sink) -> Result<(), Problem> {
    sink.promise_plain_ops();
    let mut reader = MtraceReader::default();
    let mut opening = Opening::default();
    while let Some(line) = lines.next(sink.last_op)? {
        if opening.is_repeated_by(&line, sink)
            || matches!(line.bytes, START | END)
            || sink.drops(&line)
        {
            continue;
        }
        let outcome = match parse(line.bytes) {
            Some(call) => reader.take(&call, line.number, sink),
            None => Err(Problem::malformed(line.bytes, EXPECTED)),
        };
        sink.tolerate(line.number, outcome)?;
    }
    if reader.moving.is_some() {
        let text = "the log ends in the middle of a realloc, which is dropped";
        sink.warn(lines.number(), text);
    }
    if sink.last_op == 0 {
        sink.warn_of_file("the log has no calls");
    }
    Ok(())
}

impl MtraceReader {
    #[inline]
    fn take(&mut self, call: &MtraceLine, line: u32, sink: &mut Sink) -> Result<(), Problem> {
        let origin = CallOrigin {
            line,
            site: self.site(call, sink),
        };
        match call.sign {
            ALLOC => self.addresses.alloc(call.at, call.size, origin, sink)?,
            FREE => self.addresses.free(call.at, origin, sink)?,
            REALLOC_FROM => {
                if let Some(unpaired) = self.moving.replace(call.at) {
                    self.addresses.free(unpaired, origin, sink)?;
                }
            }
            REALLOC_TO => {
                let old = self.moving.take().unwrap_or(Address::NULL);
                self.addresses
                    .realloc(old, call.at, call.size, origin, sink)?;
            }
            _ => sink.skip(line),
        }
        Ok(())
    }

    /// Only a call that allocates has one.
    #[inline]
    fn site(&mut self, call: &MtraceLine, sink: &mut Sink) -> Option<SiteId> {
        if !matches!(call.sign, ALLOC | REALLOC_TO) || call.caller.is_empty() {
            return None;
        }
        if let Some(&site) = self.sites.get(call.caller) {
            return Some(site);
        }
        let site = sink.site(&decode(call.caller));
        self.sites.insert(call.caller.into(), site);
        Some(site)
    }
}
