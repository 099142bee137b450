//! The tape of one run, and the process that adds to it.
//!
//! Every copy of a machine shares one deck and has its own place on the tape. The copy that gets
//! to the end first makes the process go on, and the others play what it recorded.

use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

use super::printed::Printed;
use crate::memory::{Extent, Sandbox, Size};
use crate::probe::{Executable, Launch, Process};
use crate::tape::{Death, Event, Events, Exchange, Happening, Origin, Reel, Reply, Request};

/// How many loads of one call are fetched, and for how many calls they are remembered.
const LOADS_FETCHED: u64 = 200_000;
const CALLS_REMEMBERED: usize = 16;
/// How much of the tape a trail can reach back into: some ten thousand operations.
pub(super) const RECENT_BYTES: usize = 1 << 20;
/// A heap with more in it than this takes too long to copy at a key press.
const LARGEST_COPY: Size = Size(16 << 20);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keeping {
    Everything,
    /// For a replay that looks back only for a fault's trail.
    Recent,
}

#[derive(Clone, Debug)]
pub struct Program {
    pub executable: Arc<Executable>,
    pub launch: Launch,
}

#[derive(Debug)]
pub struct Deck {
    reel: Arc<Reel>,
    keeping: Keeping,
    /// `None` for a recording.
    program: Option<Program>,
    process: Option<Process>,
    /// Calls that were run again for all their loads, by their place on the tape.
    fetched: VecDeque<(usize, Option<Rc<[u8]>>)>,
    output: Printed,
}

impl Deck {
    pub(super) fn live(program: Program, keeping: Keeping) -> Self {
        Self {
            program: Some(program),
            keeping,
            ..Self::recorded(Arc::default())
        }
    }

    pub(super) fn recorded(reel: Arc<Reel>) -> Self {
        let mut output = Printed::default();
        for exchange in (0..reel.len()).filter_map(|index| reel.get(index)) {
            output.add(exchange.op, exchange.output);
        }
        Self {
            reel,
            keeping: Keeping::Everything,
            program: None,
            process: None,
            fetched: VecDeque::new(),
            output,
        }
    }

    /// Let it go before the run goes on, or the whole tape has to be copied.
    pub fn reel(&self) -> Arc<Reel> {
        self.reel.clone()
    }

    pub fn output(&self) -> &Printed {
        &self.output
    }

    #[cfg(test)]
    pub(super) fn process(&mut self) -> &mut Process {
        self.process.as_mut().unwrap()
    }

    /// The exchange at `index`, made now if it is the next. `None` if the tape has another there.
    pub(super) fn exchange(
        &mut self,
        index: usize,
        op: u32,
        request: Request,
    ) -> Option<Exchange<'_>> {
        let mut encoded = Vec::new();
        request.encode(&mut encoded);
        if index == self.reel.len() && !self.reel.is_full() {
            let reply = self.ask(&encoded, request.has_reply())?;
            self.output.add(op, &reply.output);
            let reel = Arc::make_mut(&mut self.reel);
            if self.keeping == Keeping::Recent {
                reel.forget_all_but(RECENT_BYTES);
            }
            reel.push(op, &encoded, &reply);
        }
        self.reel
            .get(index)
            .filter(|exchange| exchange.request == encoded)
    }

    fn ask(&mut self, request: &[u8], has_reply: bool) -> Option<Reply> {
        let program = self.program.as_ref()?;
        let process = match &mut self.process {
            Some(process) => process,
            None => match Process::start(&program.executable, &program.launch) {
                Ok(process) => self.process.insert(process),
                Err(error) => {
                    let trouble = format!("its process cannot be started: {error}");
                    return Some(Reply {
                        trouble,
                        ..Reply::default()
                    });
                }
            },
        };
        process.ask(request);
        Some(if has_reply {
            process.reply()
        } else {
            Reply::default()
        })
    }

    /// The events of the call at `index` with the loads that the tape only counted, if it has any
    /// such. `mem` is the state before the call.
    pub(super) fn with_every_load(
        &mut self,
        index: usize,
        request: Request,
        mem: &Sandbox,
    ) -> Option<Rc<[u8]>> {
        if let Some((_, events)) = self.fetched.iter().find(|(known, _)| *known == index) {
            return events.clone();
        }
        let taped = self.reel.get(index)?.events;
        if !is_worth_fetching(taped) {
            return None;
        }
        let events: Option<Rc<[u8]>> =
            run_again(self.program.as_ref()?, request, taped, mem).map(Rc::from);
        if self.fetched.len() == CALLS_REMEMBERED {
            self.fetched.pop_front();
        }
        self.fetched.push_back((index, events.clone()));
        events
    }
}

fn is_worth_fetching(taped: &[u8]) -> bool {
    let mut has_omitted_loads = false;
    for event in Events::new(taped) {
        match event.happening {
            Happening::Omitted { loads: 1.., .. } => has_omitted_loads = true,
            Happening::Death {
                death: Death::Endless | Death::Blocked,
                ..
            } => return false,
            _ => {}
        }
    }
    has_omitted_loads
}

/// Gives a new process the memory that there was before a call, and makes the call there. The
/// result counts only if it did exactly what the tape says.
fn run_again(program: &Program, request: Request, taped: &[u8], mem: &Sandbox) -> Option<Vec<u8>> {
    let launch = Launch {
        load_credit: LOADS_FETCHED,
        has_checker: false,
        ..program.launch.clone()
    };
    let mut process = Process::start(&program.executable, &launch).ok()?;
    let mut reply = process.reply();
    if request != Request::Start {
        let mut requests = restoration(&launch.globals, taped, mem)?;
        request.encode(&mut requests);
        process.ask(&requests);
        reply = process.reply();
    }
    effects(&reply.events)
        .eq(effects(taped))
        .then_some(reply.events)
}

fn restoration(globals: &[Extent], taped: &[u8], mem: &Sandbox) -> Option<Vec<u8>> {
    let mut requests = Vec::new();
    Request::Forget.encode(&mut requests);
    let mut held = globals.to_vec();
    for region in mem.regions() {
        if !globals.contains(&region.extent) {
            Request::Adopt(region.extent).encode(&mut requests);
            held.push(region.extent);
        }
    }
    for part in held
        .into_iter()
        .flat_map(|extent| mem.written_parts(extent))
    {
        if part.len + Size(requests.len() as u64) > LARGEST_COPY {
            return None;
        }
        Request::Write(part.start, &mem.peek_bytes(part)).encode(&mut requests);
    }
    for event in Events::new(taped) {
        if let Happening::Obtain(extent, Origin::Block) = event.happening {
            Request::Plan(extent.start).encode(&mut requests);
        }
    }
    Some(requests)
}

/// The events that do not depend on which loads are kept.
fn effects(events: &[u8]) -> impl Iterator<Item = Event<'_>> {
    Events::new(events).filter(|event| {
        !matches!(
            event.happening,
            Happening::Enter
                | Happening::Leave
                | Happening::Load(_)
                | Happening::Omitted { .. }
                | Happening::Check { .. }
        )
    })
}
