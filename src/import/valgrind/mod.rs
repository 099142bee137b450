//! Logs of `valgrind --trace-malloc=yes`.
//!
//! A call and its result are printed apart, so other processes, other threads and error reports can
//! all come between them.

mod calls;
mod prefix;

use super::Problem;
use super::format::Format;
use super::lines::{Lines, TextLine};
use super::processes::Processes;
use super::sink::Sink;
use crate::words::decode;
use calls::Calls;
use prefix::{CALL_MARK, LogLine, MESSAGE_MARK};

pub(super) const FORMAT: Format = Format {
    name: "valgrind",
    recognises: |_, head| has_log_line(head),
    read,
};

const MOST_INTERRUPTED: usize = 64;

pub(super) fn has_log_line(head: &str) -> bool {
    let is_marked = |line, mark| LogLine::at_start(line, mark).is_some();
    let mut lines = head.split(['\n', '\r']);
    lines.any(|line| is_marked(line, CALL_MARK) || is_marked(line, MESSAGE_MARK))
}

struct ValgrindReader {
    processes: Processes,
    calls: Calls,
    /// The processes whose lines another broke into, the latest last. They go on with no prefix.
    interrupted: Vec<u64>,
    has_seen_no_malloc: bool,
}

fn read(lines: &mut Lines, sink: &mut Sink) -> Result<(), Problem> {
    let mut reader = ValgrindReader {
        processes: Processes::new(sink),
        calls: Calls::new(),
        interrupted: Vec::new(),
        has_seen_no_malloc: false,
    };
    while let Some(line) = lines.next(sink.last_op)? {
        let outcome = reader.take_line(&line, sink);
        sink.tolerate(line.number, outcome)?;
    }
    reader.calls.finish(sink)?;
    reader.processes.finish(sink)?;
    match (sink.last_op, reader.has_seen_no_malloc) {
        (0, true) => Err(Problem::NeverHooked),
        (0, false) if !sink.has_damage() => Err(Problem::NoValgrindCalls),
        _ => Ok(()),
    }
}

impl ValgrindReader {
    fn take_line(&mut self, line: &TextLine, sink: &mut Sink) -> Result<(), Problem> {
        let text = decode(line.bytes);
        let mut pid = None;
        if text.starts_with("= ") {
            pid = self.interrupted.pop();
        }
        let mut rest = &*text;
        loop {
            let next = LogLine::within(rest, CALL_MARK);
            let own = next.as_ref().map_or(rest, |(before, _)| before);
            if let Some(pid) = pid {
                self.take_part(pid, own, line, sink)?;
                if next.is_some() && own.ends_with(')') && self.interrupted.len() < MOST_INTERRUPTED
                {
                    self.interrupted.push(pid);
                }
            }
            self.take_message(pid, own, sink)?;
            let Some((_, next)) = next else {
                return Ok(());
            };
            self.interrupted.retain(|&other| other != next.pid);
            (pid, rest) = (Some(next.pid), next.text);
        }
    }

    /// One process's part of a line.
    fn take_part(
        &mut self,
        pid: u64,
        text: &str,
        line: &TextLine,
        sink: &mut Sink,
    ) -> Result<(), Problem> {
        let has_call_or_result = text.contains('(') || text.trim_start().starts_with('=');
        if !has_call_or_result || !self.processes.follows_caller(pid) {
            return Ok(());
        }
        if !text.ends_with(')') && sink.drops(line) {
            return Ok(());
        }
        self.calls.take(text, line.number, sink)
    }

    /// A report that follows a call on its line has no prefix of its own.
    fn take_message(
        &mut self,
        pid: Option<u64>,
        text: &str,
        sink: &mut Sink,
    ) -> Result<(), Problem> {
        let marked = LogLine::within(text, MESSAGE_MARK).map(|(_, message)| message.pid);
        if !marked
            .or(pid)
            .is_some_and(|pid| self.processes.follows(pid))
        {
            return Ok(());
        }
        if marked.is_some() && text.contains("total heap usage: 0 allocs") {
            self.has_seen_no_malloc = true;
        }
        if text.contains("Invalid free()") {
            self.calls.condemn(sink)?;
        }
        Ok(())
    }
}
