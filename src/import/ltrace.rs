//! Logs of `ltrace`, which may be mixed with the program's own output.

use rustc_hash::FxHashMap;

use super::Problem;
use super::addresses::{Addresses, CallOrigin};
use super::format::Format;
use super::lines::Lines;
use super::processes::Processes;
use super::sink::Sink;
use super::traced_call::{TracedCall, is_identifier, number};
use crate::memory::Address;
use crate::words::decode;

pub(super) const FORMAT: Format = Format {
    name: "ltrace",
    recognises,
    read,
};

const EXPECTED: &str = "a call such as `malloc(16) = 0x1000`";
const UNFINISHED: [&str; 2] = ["<unfinished ...>", "<no return ...>"];
const DEEPEST_CALL: usize = 1000;

/// Source code has such calls too, but no result or break after them.
fn recognises(_first: &str, head: &str) -> bool {
    let mut lines = head.split(['\n', '\r']).map(LtraceLine::parse);
    lines.any(|line| match line.part {
        Part::Call(call, Ending::Result(result)) => {
            call.is_some() && (result == "<void>" || number(result).is_some())
        }
        Part::Call(call, Ending::Unfinished) => call.is_some(),
        _ => false,
    })
}

enum Ending<'a> {
    Result(&'a str),
    Unfinished,
    /// The program's output has broken into the line, and the rest follows it.
    Broken,
}

enum Part<'a> {
    /// `None` if its arguments make no sense.
    Call(Option<TracedCall>, Ending<'a>),
    Resumed(&'a str),
    /// What is left of a broken line: `) = 0x1000`.
    Remainder(&'a str),
    /// `--- Called exec() ---`: the heap is a new one.
    Exec,
    Other,
}

struct LtraceLine<'a> {
    /// 0 if it is not given.
    pid: u64,
    part: Part<'a>,
}

impl<'a> LtraceLine<'a> {
    fn parse(line: &'a str) -> Self {
        // It is `[pid 7] ` on a terminal, and `7 ` in a file.
        let first_word = match line.split_once("[pid ") {
            Some((_, rest)) => rest.trim_start().split(']').next(),
            None => line.split(' ').next(),
        };
        Self {
            pid: first_word.and_then(|word| word.parse().ok()).unwrap_or(0),
            part: Part::parse(line),
        }
    }
}

impl<'a> Part<'a> {
    fn parse(line: &'a str) -> Self {
        if let Some((_, rest)) = line.split_once("<... ")
            && let Some((function, rest)) = rest.split_once(" resumed>")
        {
            return match (is_traced(function), result_in(rest)) {
                (true, Some(result)) => Self::Resumed(result),
                _ => Self::Other,
            };
        }
        if line.contains("--- Called exec()") {
            return Self::Exec;
        }
        let Some((function, rest)) = call_in(line) else {
            return match result_in(line) {
                Some(result) if line.starts_with(')') => Self::Remainder(result),
                _ => Self::Other,
            };
        };
        let arguments = rest.split([')', '<']).next().unwrap_or_default();
        let ending = match result_in(rest) {
            Some(result) => Ending::Result(result),
            None if UNFINISHED.iter().any(|mark| rest.contains(mark)) => Ending::Unfinished,
            None if rest.contains(')') => return Self::Other,
            None => Ending::Broken,
        };
        Self::Call(TracedCall::parse(function, arguments), ending)
    }
}

/// posix_memalign is left out, since it returns its address through a pointer.
fn is_traced(function: &str) -> bool {
    let function = function.split('@').next().unwrap_or_default();
    let call = TracedCall::parse(function, "0, 0, 0");
    is_identifier(function)
        && function != "posix_memalign"
        && !matches!(call, Some(TracedCall::Other))
}

/// The function, and what follows its bracket. A call inside a string argument is none.
fn call_in(line: &str) -> Option<(&str, &str)> {
    for (at, _) in line.match_indices('(') {
        let word = line[..at].rsplit([' ', '>', '\t']).next()?;
        if is_traced(word) {
            return Some((word.split('@').next()?, &line[at + 1..]));
        }
        if line[at..].contains('"') {
            break;
        }
    }
    None
}

fn result_in(text: &str) -> Option<&str> {
    let (_, after) = text.split_once(')')?;
    after
        .trim_start()
        .strip_prefix("= ")?
        .split_whitespace()
        .next()
}

/// A call that has not returned.
struct OpenCall {
    call: TracedCall,
    origin: CallOrigin,
    /// `operator new` calls malloc, and only the inner call counts.
    has_inner_call: bool,
}

struct LtraceReader {
    processes: Processes,
    addresses: Addresses,
    /// By thread, the innermost last.
    open: FxHashMap<u64, Vec<OpenCall>>,
    latest_pid: u64,
    has_forked: bool,
}

fn read(lines: &mut Lines, sink: &mut Sink) -> Result<(), Problem> {
    let mut reader = LtraceReader {
        processes: Processes::new(sink),
        addresses: Addresses::default(),
        open: FxHashMap::default(),
        latest_pid: 0,
        has_forked: shows_fork(&decode(lines.ahead()?)),
    };
    let mut has_aligned_calls = false;
    while let Some(line) = lines.next(sink.last_op)? {
        let text = decode(line.bytes);
        has_aligned_calls |= text.contains("posix_memalign(");
        reader.has_forked |= shows_fork(&text);
        let parsed = LtraceLine::parse(&text);
        if !matches!(parsed.part, Part::Other) && !sink.drops(&line) {
            let origin = CallOrigin {
                line: line.number,
                site: None,
            };
            let outcome = reader.take(parsed, origin, sink);
            let malformed = || Err(Problem::malformed(line.bytes, EXPECTED));
            sink.tolerate(line.number, outcome.unwrap_or_else(malformed))?;
        }
    }
    if has_aligned_calls {
        sink.warn_of_file(
            "ltrace logs no address for posix_memalign, so the totals lack those calls",
        );
    }
    if reader.open.len() > 1 {
        sink.warn_of_file(
            "its several ids are read as the threads of one process; --pid reads only one",
        );
    }
    reader.processes.finish(sink)
}

fn shows_fork(text: &str) -> bool {
    ["fork(", "fork resumed", "SIGCHLD"]
        .iter()
        .any(|sign| text.contains(sign))
}

impl LtraceReader {
    /// `None` if the line makes no sense.
    fn take(
        &mut self,
        line: LtraceLine,
        origin: CallOrigin,
        sink: &mut Sink,
    ) -> Option<Result<(), Problem>> {
        let pid = if matches!(line.part, Part::Remainder(_)) {
            self.latest_pid
        } else {
            line.pid
        };
        self.latest_pid = pid;
        // ltrace numbers threads and processes alike. Only a fork shows that there are several
        // heaps.
        let is_apart = self.has_forked || sink.settings.pid.is_some();
        if !self.processes.follows(pid) && is_apart && !self.processes.follows_caller(pid) {
            return Some(Ok(()));
        }
        let open = self.open.entry(pid).or_default();
        let result = match line.part {
            Part::Call(call, ending) => {
                if open.len() == DEEPEST_CALL {
                    open.clear();
                }
                open.push(OpenCall {
                    call: call?,
                    origin,
                    has_inner_call: false,
                });
                match ending {
                    Ending::Result(result) => result,
                    Ending::Unfinished | Ending::Broken => return Some(Ok(())),
                }
            }
            Part::Resumed(result) | Part::Remainder(result) => result,
            Part::Exec => {
                open.clear();
                return Some(self.addresses.free_all(origin, sink));
            }
            Part::Other => return Some(Ok(())),
        };
        let Some(OpenCall {
            call,
            origin,
            has_inner_call,
        }) = open.pop()
        else {
            return Some(Ok(()));
        };
        if let Some(outer) = open.last_mut() {
            outer.has_inner_call = true;
        }
        Some(match call {
            _ if has_inner_call => Ok(()),
            TracedCall::Free { at } => self.addresses.free(at, origin, sink),
            TracedCall::Alloc { size } => {
                self.addresses
                    .alloc(Address(number(result)?), size, origin, sink)
            }
            TracedCall::Realloc { old, size } => {
                self.addresses
                    .realloc(old, Address(number(result)?), size, origin, sink)
            }
            TracedCall::Other => Ok(()),
        })
    }
}
