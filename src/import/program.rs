//! Recordings of a whole program, made by `poolscope capture`. One of its processes is read.

use std::cmp::Reverse;
use std::io::Read;
use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Problem;
use super::addresses::{Addresses, CallOrigin};
use super::encoding::decode;
use super::sink::Sink;
use super::summary::RecordedProcess;
use crate::memory::Address;
use crate::session::SiteId;
use crate::tape::{CallEvent, CallReader, Ending, Fate, Part, ProgramReader, Stream};
use crate::words::{counted, printable};

const MOST_NAMED: usize = 8;
const FREES_AHEAD: usize = 64;

/// Which process to read.
#[derive(Clone, Debug)]
pub(super) enum Choice {
    /// With what to say of the others.
    Stream(u32, Option<String>),
    /// For a program that is still running, where the busiest is not known yet.
    FirstProgram,
}

/// The busiest process, or the busiest part of the one with this `pid`. A shell comes last.
pub(super) fn choose(file: &[u8], pid: Option<u64>) -> Result<Choice, Problem> {
    let mut reader = ProgramReader::new(file)?;
    let mut streams: Vec<(Stream, u64)> = Vec::new();
    let mut index_by_number = FxHashMap::default();
    while let Some(part) = reader.next_part() {
        match part {
            Part::Stream(stream) => {
                index_by_number.insert(stream.number, streams.len());
                streams.push((stream, 0));
            }
            Part::Calls(run) => {
                if let Some(&index) = index_by_number.get(&run.stream) {
                    streams[index].1 += u64::from(run.count);
                }
            }
            Part::Ending(_) => {}
        }
    }
    streams.sort_by_key(|(stream, calls)| (stream.is_shell() || *calls == 0, Reverse(*calls)));
    let chosen = streams
        .iter()
        .position(|(stream, _)| pid.is_none_or(|pid| stream.pid == pid));
    let Some(chosen) = chosen else {
        return match pid {
            Some(wanted) => Err(Problem::NoSuchProcess {
                wanted,
                found: list(&streams),
            }),
            None => Ok(Choice::FirstProgram),
        };
    };
    let (stream, _) = streams.remove(chosen);
    streams.retain(|(other, calls)| *calls > 0 && other.pid != stream.pid);
    let others = (pid.is_none() && !streams.is_empty()).then(|| {
        let name = printable(&stream.name);
        format!(
            "only process {} ({name}) is read; --pid chooses among {}",
            stream.pid,
            list(&streams)
        )
    });
    Ok(Choice::Stream(stream.number, others))
}

fn list(streams: &[(Stream, u64)]) -> String {
    let mut named = Vec::new();
    for (stream, calls) in streams.iter().take(MOST_NAMED) {
        named.push(format!(
            "{} ({}, {})",
            stream.pid,
            printable(&stream.name),
            counted(*calls, "call")
        ));
    }
    if streams.len() > MOST_NAMED {
        named.push(format!("and {} more", streams.len() - MOST_NAMED));
    }
    named.join(", ")
}

pub(super) fn read(file: impl Read, choice: Choice, sink: &mut Sink) -> Result<(), Problem> {
    sink.summary.format = "tape";
    sink.promise_plain_ops();
    let mut reader = ProgramReader::new(file)?;
    let (mut process, mut ending) = (ProcessReader::default(), None);
    let mut followed: Option<Stream> = None;
    while ending.is_none()
        && let Some(part) = reader.next_part()
    {
        match part {
            Part::Stream(stream) if followed.is_none() => {
                followed = Some(stream).filter(|stream| match choice {
                    Choice::Stream(number, _) => stream.number == number,
                    Choice::FirstProgram => !stream.is_shell(),
                });
            }
            Part::Calls(run) if followed.as_ref().is_some_and(|it| it.number == run.stream) => {
                let Some(events) = run.events() else { break };
                if !process.take(&events, sink)? {
                    break;
                }
                if matches!(choice, Choice::FirstProgram) {
                    sink.flush()?;
                }
            }
            Part::Ending(found) => ending = Some(found),
            Part::Stream(_) | Part::Calls(_) => {}
        }
    }
    if let Choice::Stream(_, Some(others)) = choice {
        sink.warn_of_file(others);
    }
    if ending.is_none() {
        let at = reader.offset;
        sink.warn_of_file(format!(
            "is damaged or cut short at byte {at}; what came before is kept"
        ));
    }
    match followed {
        Some(stream) => {
            let own_ending = ending.filter(|_| stream.pid == reader.command.pid);
            process.finish(&stream, own_ending, sink);
        }
        None => sink.warn_of_file("it has no calls from any program"),
    }
    Ok(())
}

#[derive(Default)]
struct ProcessReader {
    reader: CallReader,
    addresses: Addresses,
    sites: Vec<SiteId>,
    /// By stack.
    stack_sites: Vec<Option<SiteId>>,
    threads: FxHashSet<u64>,
    /// The first and the latest, in milliseconds.
    times: Option<(u64, u64)>,
    exit: Option<u8>,
    is_bypassed: bool,
}

impl ProcessReader {
    /// Says whether all of the events made sense.
    fn take(&mut self, mut events: &[u8], sink: &mut Sink) -> Result<bool, Problem> {
        let mut warm_until = events.len();
        while let Some(event) = self.reader.next(&mut events) {
            if events.len() < warm_until {
                warm_until = self.warm_up(events);
            }
            let origin = |stack: u64| CallOrigin {
                line: 0,
                site: self.stack_sites.get(stack as usize).copied().flatten(),
            };
            match event {
                CallEvent::Alloc { at, size, stack } => {
                    self.addresses.alloc(at, size, origin(stack), sink)?
                }
                CallEvent::Free(at) => self.addresses.free(
                    at,
                    CallOrigin {
                        line: 0,
                        site: None,
                    },
                    sink,
                )?,
                CallEvent::Realloc {
                    old,
                    new,
                    size,
                    stack,
                } => self
                    .addresses
                    .realloc(old, new, size, origin(stack), sink)?,
                CallEvent::Thread(thread) => _ = self.threads.insert(thread),
                CallEvent::Time(now) => self.times.get_or_insert((now, now)).1 = now,
                CallEvent::Exit(status) => self.exit = Some(status as u8),
                CallEvent::Bypassed => self.is_bypassed = true,
                CallEvent::Site(text) => self.sites.push(sink.site(&decode(text))),
                CallEvent::StackSite(site) => self
                    .stack_sites
                    .push(self.sites.get(site as usize).copied()),
                CallEvent::Program(_) | CallEvent::Module(..) | CallEvent::Stack(_) => {}
            }
        }
        Ok(events.is_empty())
    }

    /// Looks up the next frees in a row, so that their misses of the cache overlap. Returns how
    /// many bytes come after them.
    fn warm_up(&self, mut events: &[u8]) -> usize {
        let (mut ahead, mut freed) = (self.reader, [Address::NULL; FREES_AHEAD]);
        let mut count = 0;
        while count < FREES_AHEAD
            && let Some(event) = ahead.next(&mut events)
        {
            if let CallEvent::Free(at) = event {
                freed[count] = at;
                count += 1;
            }
        }
        self.addresses.warm_up(&freed);
        events.len()
    }

    /// `ending` is known only for the command's own process.
    fn finish(self, stream: &Stream, ending: Option<Ending>, sink: &mut Sink) {
        let name = printable(&stream.name).into_owned();
        let fate = ending
            .map(|ending| ending.fate)
            .or(self.exit.map(Fate::Exited));
        let how = match fate {
            Some(fate @ Fate::Exited(_)) if self.exit.is_none() => {
                format!("{fate}, by _exit or after an exec")
            }
            Some(fate) => fate.to_string(),
            None => "did not call exit".into(),
        };
        if self.exit.is_none() && fate.is_some() {
            sink.warn_of_file(format!(
                "{name} {how}, so what is live at the end need not be a leak"
            ));
        }
        if self.is_bypassed {
            sink.warn_of_file(format!(
                "{name} has a malloc of its own, whose calls are not here; add --with valgrind"
            ));
        } else if stream.is_shell() {
            sink.warn_of_file(format!(
                "these are the calls of {name}. A program that it starts is not recorded if it is \
                 statically linked, has a malloc of its own, or is given an empty environment"
            ));
        }
        let by_calls = self
            .times
            .map(|(first, last)| Duration::from_millis(last.saturating_sub(first)));
        sink.summary.duration = ending
            .map(|it| Duration::from_micros(it.microseconds))
            .or(by_calls);
        sink.summary.process = Some(RecordedProcess {
            pid: stream.pid,
            name,
            threads: self.threads.len().max(1) as u64,
            ending: how,
        });
    }
}
