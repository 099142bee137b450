//! Logs of `valgrind --trace-malloc=yes`.

mod calls;
mod prefix;

use std::collections::BTreeSet;

use super::Problem;
use super::addresses::{Addresses, CallOrigin};
use super::encoding::decode;
use super::format::Format;
use super::lines::{Lines, TextLine};
use super::sink::Sink;
use crate::memory::Address;
use crate::words::{one_of, parse_number};
use calls::TracedCall;
use prefix::{CALL_MARK, LogLine, MESSAGE_MARK};

pub(super) const FORMAT: Format = Format {
    name: "valgrind",
    recognises: |_, head| has_log_line(head),
    read,
};

const EXPECTED: &str = "a call such as `malloc(16) = 0x4A00040`";
const MOST_PROCESSES_NAMED: usize = 20;

pub(super) fn has_log_line(head: &str) -> bool {
    let is_marked = |line, mark| LogLine::at_start(line, mark).is_some();
    let mut lines = head.split(['\n', '\r']);
    lines.any(|line| is_marked(line, CALL_MARK) || is_marked(line, MESSAGE_MARK))
}

struct ValgrindReader {
    /// The process that is read: the one asked for, or else the first to speak.
    followed: Option<u64>,
    other_processes: BTreeSet<u64>,
    addresses: Addresses,
    /// An alloc or realloc whose result has not been printed yet.
    pending: Option<(TracedCall, CallOrigin)>,
    /// The latest call, if it freed something that is not live. The next lines may call it invalid.
    doubtful: Option<(Address, CallOrigin)>,
}

fn read(lines: &mut Lines, sink: &mut Sink) -> Result<(), Problem> {
    let mut reader = ValgrindReader {
        followed: sink.settings.pid,
        other_processes: BTreeSet::new(),
        addresses: Addresses::remembering_stale(),
        pending: None,
        doubtful: None,
    };
    while let Some(line) = lines.next(sink.last_op)? {
        reader.take_line(&line, sink)?;
    }
    reader.finish(sink)
}

impl ValgrindReader {
    fn follows(&mut self, pid: u64) -> bool {
        *self.followed.get_or_insert(pid) == pid
    }

    fn take_line(&mut self, line: &TextLine, sink: &mut Sink) -> Result<(), Problem> {
        let text = decode(line.bytes);
        let traced = LogLine::within(&text, CALL_MARK);
        if let Some(calls) = &traced {
            let has_call_or_result =
                calls.text.contains('(') || calls.text.trim_start().starts_with('=');
            if !has_call_or_result {
                return Ok(());
            }
            if !self.follows(calls.pid) {
                self.other_processes.insert(calls.pid);
            } else if text.ends_with(')') || !sink.drops(line) {
                self.take_calls(calls.text, line.number, sink)?;
            }
        }
        if let Some(message) = LogLine::within(&text, MESSAGE_MARK).or(traced)
            && self.follows(message.pid)
            && message.text.contains("Invalid free()")
        {
            self.condemn(sink)?;
        }
        Ok(())
    }

    /// One line may hold several calls, and a result that belongs to an earlier line.
    fn take_calls(&mut self, text: &str, line: u32, sink: &mut Sink) -> Result<(), Problem> {
        let malformed = || Problem::malformed(text.trim().as_bytes(), EXPECTED);
        let mut rest = text.trim_start();
        while let Some((function, after)) = rest.split_once('(')
            && is_identifier(function)
        {
            let (arguments, after) = after.split_once(')').ok_or_else(malformed)?;
            let call = TracedCall::parse(function, arguments).ok_or_else(malformed)?;
            self.begin(call, CallOrigin { line, site: None }, sink)?;
            rest = after.trim_start();
        }
        if let Some(result) = rest.strip_prefix("= ")
            && let Some((call, origin)) = self.pending.take()
        {
            let at = result.split_whitespace().next().and_then(parse_number);
            self.complete(call, Address(at.ok_or_else(malformed)?), origin, sink)?;
        }
        Ok(())
    }

    fn begin(
        &mut self,
        call: TracedCall,
        origin: CallOrigin,
        sink: &mut Sink,
    ) -> Result<(), Problem> {
        self.acquit(sink);
        self.pending = None;
        match call {
            TracedCall::Alloc { .. } => self.pending = Some((call, origin)),
            TracedCall::Realloc { old, .. } => {
                self.pending = Some((call, origin));
                if !self.can_free(old) {
                    self.doubtful = Some((old, origin));
                }
            }
            TracedCall::Free { at } if self.can_free(at) => {
                self.addresses.free(at, origin, sink)?
            }
            TracedCall::Free { at } => self.doubtful = Some((at, origin)),
            TracedCall::Other => {}
        }
        Ok(())
    }

    fn complete(
        &mut self,
        call: TracedCall,
        result: Address,
        origin: CallOrigin,
        sink: &mut Sink,
    ) -> Result<(), Problem> {
        match call {
            TracedCall::Alloc { size } => self.addresses.alloc(result, size, origin, sink),
            TracedCall::Realloc { old, size } => {
                self.doubtful = None;
                self.addresses.realloc(old, result, size, origin, sink)
            }
            TracedCall::Free { .. } | TracedCall::Other => Ok(()),
        }
    }

    fn can_free(&self, at: Address) -> bool {
        at.is_null() || self.addresses.is_live(at)
    }

    /// valgrind objected to the doubtful free, so it is a fault.
    fn condemn(&mut self, sink: &mut Sink) -> Result<(), Problem> {
        let Some((at, origin)) = self.doubtful.take() else {
            return Ok(());
        };
        self.pending = None;
        self.addresses.invalid_free(at, origin, sink)
    }

    /// valgrind did not object, so the free was of something from before the trace began.
    fn acquit(&mut self, sink: &mut Sink) {
        if let Some((_, origin)) = self.doubtful.take()
            && self.pending.is_none()
        {
            sink.skip(origin.line);
        }
    }

    fn finish(mut self, sink: &mut Sink) -> Result<(), Problem> {
        self.acquit(sink);
        let has_calls = sink.last_op > 0;
        if let Some(pid) = self.followed
            && !self.other_processes.is_empty()
        {
            let others = one_of(self.other_processes.iter().take(MOST_PROCESSES_NAMED));
            if !has_calls {
                return Err(Problem::NoSuchProcess {
                    wanted: pid,
                    found: format!("calls for --pid {others}"),
                });
            }
            sink.warn_of_file(format!(
                "only process {pid} is read; choose another with --pid {others}"
            ));
        }
        if !has_calls {
            return Err(Problem::NoValgrindCalls);
        }
        Ok(())
    }
}

fn is_identifier(word: &str) -> bool {
    !word.is_empty()
        && word
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}
