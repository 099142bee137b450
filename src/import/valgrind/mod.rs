//! Logs of `valgrind --trace-malloc=yes`.

use std::collections::BTreeSet;

use super::addresses::{Addresses, Call};
use super::lines::{Lines, decode};
use super::sink::Sink;
use super::{Format, Problem};
use crate::memory::Address;
use crate::words::{one_of, parse_number};

pub(super) const FORMAT: Format = Format {
    name: "valgrind",
    recognises: |_, head| has_log_line(head),
    read,
};

pub(super) fn has_log_line(head: &str) -> bool {
    head.split(['\n', '\r'])
        .any(|line| prefix(line, "--").or_else(|| prefix(line, "==")).is_some())
}

/// Splits `--41-- rest`, or `--00:00:00:01.234 41-- rest`, into the process and the rest.
fn prefix<'a>(text: &'a str, mark: &str) -> Option<(u64, &'a str)> {
    let inner = text.strip_prefix(mark)?;
    let end = inner
        .bytes()
        .take(40)
        .position(|byte| !matches!(byte, b'0'..=b'9' | b':' | b'.' | b' '))?;
    Some((
        inner[..end].rsplit(' ').next()?.parse().ok()?,
        inner[end..].strip_prefix(mark)?,
    ))
}

/// The same, after whatever the program printed without ending its line.
fn find_prefix<'a>(line: &'a str, mark: &str) -> Option<(u64, &'a str)> {
    line.match_indices(&mark[..1])
        .find_map(|(start, _)| prefix(&line[start..], mark))
}

/// A call whose result has not been printed yet.
#[derive(Clone, Copy)]
enum Pending {
    Alloc(u64),
    Realloc(Address, u64),
}

struct Reader {
    addresses: Addresses,
    pending: Option<(Pending, Call)>,
    /// The latest call, if it freed something that is not live. The next lines may call it invalid.
    doubtful: Option<(Address, Call)>,
}

fn read(lines: &mut Lines, sink: &mut Sink) -> Result<(), Problem> {
    let mut reader = Reader {
        addresses: Addresses::remembering_stale(),
        pending: None,
        doubtful: None,
    };
    let (mut followed, mut others) = (sink.settings.pid, BTreeSet::new());
    while let Some(line) = lines.next(sink.last_op)? {
        let text = decode(line.bytes);
        if let Some((pid, calls)) = find_prefix(&text, "--") {
            if !calls.contains('(') && !calls.trim_start().starts_with('=') {
                continue;
            } else if *followed.get_or_insert(pid) != pid {
                others.insert(pid);
            } else if text.ends_with(')') || !sink.drops(&line) {
                reader.calls(
                    calls,
                    Call {
                        line: line.number,
                        site: None,
                    },
                    sink,
                )?;
            }
        }
        let speaker = find_prefix(&text, "==").or_else(|| find_prefix(&text, "--"));
        if let Some((pid, message)) = speaker
            && *followed.get_or_insert(pid) == pid
            && message.contains("Invalid free()")
        {
            reader.condemn(sink)?;
        }
    }
    reader.acquit(sink);
    let found = one_of(others.iter().take(20));
    match followed {
        _ if others.is_empty() && sink.last_op == 0 => return Err(Problem::NoValgrindCalls),
        Some(wanted) if sink.last_op == 0 => {
            return Err(Problem::NoSuchProcess {
                wanted,
                found: format!("calls for --pid {found}"),
            });
        }
        Some(pid) if !others.is_empty() => sink.warn(
            0,
            format!("only process {pid} is read; choose another with --pid {found}"),
        ),
        _ => {}
    }
    Ok(())
}

impl Reader {
    /// One line may hold several calls, and a result that belongs to an earlier line.
    fn calls(&mut self, mut text: &str, call: Call, sink: &mut Sink) -> Result<(), Problem> {
        let whole = text.trim();
        let malformed =
            || Problem::malformed(whole.as_bytes(), "a call such as `malloc(16) = 0x4A00040`");
        loop {
            text = text.trim_start();
            if let Some(result) = text.strip_prefix("= ") {
                let Some((pending, call)) = self.pending.take() else {
                    return Ok(());
                };
                let at = Address(
                    result
                        .split_whitespace()
                        .next()
                        .and_then(parse_number)
                        .ok_or_else(malformed)?,
                );
                return match pending {
                    Pending::Alloc(size) => self.addresses.alloc(at, size, call, sink),
                    Pending::Realloc(old, size) => {
                        self.doubtful = None;
                        self.addresses.realloc(old, at, size, call, sink)
                    }
                };
            }
            let Some((function, rest)) = text
                .split_once('(')
                .filter(|(function, _)| is_identifier(function))
            else {
                return Ok(());
            };
            let (arguments, rest) = rest.split_once(')').ok_or_else(malformed)?;
            self.call(function, arguments, call, sink)?
                .ok_or_else(malformed)?;
            text = rest;
        }
    }

    /// `None` if the arguments make no sense.
    fn call(
        &mut self,
        function: &str,
        arguments: &str,
        call: Call,
        sink: &mut Sink,
    ) -> Result<Option<()>, Problem> {
        self.acquit(sink);
        let number = |text: &str| {
            let word = text.split_whitespace().next_back()?;
            parse_number(word).or_else(|| Some(word.parse::<i64>().ok()? as u64))
        };
        let argument = |index| arguments.split(',').nth(index).and_then(number);
        let labelled_size = arguments
            .split(',')
            .find(|text| text.trim_start().starts_with("size"))
            .and_then(number);
        let product = |index| Some(argument(index)?.saturating_mul(argument(index + 1)?));
        let is_any = |prefixes: &[&str]| prefixes.iter().any(|prefix| function.starts_with(prefix));
        let pending = match function {
            "calloc" => product(0).map(Pending::Alloc),
            "realloc" => argument(0)
                .zip(argument(1))
                .map(|(old, size)| Pending::Realloc(Address(old), size)),
            "reallocarray" => argument(0)
                .zip(product(1))
                .map(|(old, size)| Pending::Realloc(Address(old), size)),
            "memalign" | "posix_memalign" | "aligned_alloc" => labelled_size
                .or_else(|| arguments.rsplit(',').next().and_then(number))
                .map(Pending::Alloc),
            _ if matches!(function, "malloc" | "valloc" | "pvalloc")
                || is_any(&["_Znw", "_Zna", "__builtin_new", "__builtin_vec_new"]) =>
            {
                labelled_size.or_else(|| argument(0)).map(Pending::Alloc)
            }
            _ if is_any(&[
                "free",
                "cfree",
                "_Zdl",
                "_Zda",
                "__builtin_delete",
                "__builtin_vec_delete",
            ]) =>
            {
                self.pending = None;
                return argument(0)
                    .map(|at| self.free(Address(at), call, sink))
                    .transpose();
            }
            _ => {
                self.pending = None;
                return Ok(Some(()));
            }
        };
        if let Some(Pending::Realloc(old, _)) = pending
            && !old.is_null()
            && !self.addresses.is_live(old)
        {
            self.doubtful = Some((old, call));
        }
        self.pending = pending.map(|pending| (pending, call));
        Ok(pending.map(|_| ()))
    }

    fn free(&mut self, at: Address, call: Call, sink: &mut Sink) -> Result<(), Problem> {
        if at.is_null() || self.addresses.is_live(at) {
            return self.addresses.free(at, call, sink);
        }
        self.doubtful = Some((at, call));
        Ok(())
    }

    fn condemn(&mut self, sink: &mut Sink) -> Result<(), Problem> {
        let Some((at, call)) = self.doubtful.take() else {
            return Ok(());
        };
        self.pending = None;
        self.addresses.invalid_free(at, call, sink)
    }

    /// valgrind did not object, so the free was of something from before the trace began.
    fn acquit(&mut self, sink: &mut Sink) {
        if let Some((_, call)) = self.doubtful.take().filter(|_| self.pending.is_none()) {
            sink.skip(call.line);
        }
    }
}

fn is_identifier(word: &str) -> bool {
    !word.is_empty()
        && word
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}
