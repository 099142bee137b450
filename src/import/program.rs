//! Recordings of a whole program, made by `poolscope capture`. One of its processes is read.

use std::io::Read;

use super::Problem;
use super::addresses::{Addresses, CallOrigin};
use super::choice::Choice;
use super::life::Life;
use super::sink::Sink;
use crate::memory::Address;
use crate::session::SiteId;
use crate::tape::{CallEvent, CallReader, Part, ProgramReader, Stream};
use crate::words::decode;

const FREES_AHEAD: usize = 64;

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
                    Choice::Pool(..) | Choice::FirstProgram => !stream.is_shell(),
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
            Part::Stream(_) | Part::Calls(_) | Part::Symbols(..) => {}
        }
    }
    if let Choice::Stream(_, Some(others)) = choice {
        sink.warn_of_file(others);
    }
    if ending.is_none() {
        sink.warn_of_damage(reader.offset);
    }
    match followed {
        Some(stream) => {
            let own_ending = ending.filter(|_| stream.pid == reader.command.pid);
            process.life.finish(&stream, own_ending, sink);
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
    life: Life,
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
                CallEvent::Site(text) => self.sites.push(sink.site(&decode(text))),
                CallEvent::StackSite(site) => self
                    .stack_sites
                    .push(self.sites.get(site as usize).copied()),
                other => self.life.note(other),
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
}
