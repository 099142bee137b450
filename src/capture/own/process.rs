//! Carries one process's events from its ring to the tape, naming its stacks on the way.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::rc::Rc;
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use super::names::Module;
use super::ring::Ring;
use crate::memory::Address;
use crate::tape::{
    CallEvent, CallReader, ProgramWriter, StackFrame, Stream, call_site, put_site, put_stack_site,
};

/// Events are written when there are this many bytes of them, or when the oldest is this old.
const FULL_RUN: usize = 1 << 20;
const LONGEST_WAIT: Duration = Duration::from_millis(40);

/// By their paths.
pub type Modules = FxHashMap<String, Rc<RefCell<Module>>>;

pub struct Process {
    pub stream: Stream,
    pub is_bypassed: bool,
    ring: Ring,
    reader: CallReader,
    /// By where each starts.
    modules: BTreeMap<Address, Rc<RefCell<Module>>>,
    sites: FxHashMap<String, u64>,
    is_announced: bool,
    unwritten: Vec<u8>,
    unwritten_calls: u32,
    written_at: Instant,
}

impl Process {
    pub fn new(number: u32, pid: u64, ring: Ring) -> Self {
        Self {
            stream: Stream {
                number,
                pid,
                name: String::new(),
            },
            is_bypassed: false,
            ring,
            reader: CallReader::default(),
            modules: BTreeMap::new(),
            sites: FxHashMap::default(),
            is_announced: false,
            unwritten: Vec::new(),
            unwritten_calls: 0,
            written_at: Instant::now(),
        }
    }

    /// Takes what is in the ring, by way of `buffer`.
    pub fn drain(&mut self, buffer: &mut Vec<u8>, modules: &mut Modules) -> io::Result<()> {
        self.ring.take(buffer)?;
        // Calls are copied as they are, a stretch at a time.
        let (mut stretch, mut unread) = (&buffer[..], &buffer[..]);
        loop {
            let before = &stretch[..stretch.len() - unread.len()];
            match self.reader.next(&mut unread) {
                Some(CallEvent::Alloc { .. } | CallEvent::Free(_) | CallEvent::Realloc { .. }) => {
                    self.unwritten_calls += 1
                }
                Some(CallEvent::Bypassed) => self.is_bypassed = true,
                Some(CallEvent::Program(path)) => {
                    let name = path.rsplit(|&byte| byte == b'/').next().unwrap_or_default();
                    self.stream.name = String::from_utf8_lossy(name).into_owned();
                }
                Some(CallEvent::Module(start, path)) => {
                    self.unwritten.extend_from_slice(before);
                    stretch = unread;
                    let module = modules.entry(String::from_utf8_lossy(path).into_owned());
                    let module =
                        module.or_insert_with_key(|path| Rc::new(Module::read(path).into()));
                    self.modules.insert(start, module.clone());
                }
                Some(CallEvent::Stack(calls)) => {
                    self.unwritten.extend_from_slice(before);
                    stretch = unread;
                    self.name_stack(calls);
                }
                Some(_) => {}
                None if unread.is_empty() => break self.unwritten.extend_from_slice(before),
                None => {
                    return Err(io::Error::other(
                        "the program has written over its own recording",
                    ));
                }
            }
        }
        Ok(())
    }

    fn name_stack(&mut self, calls: &[u8]) {
        let (calls, _) = calls.as_chunks();
        let frames: Vec<_> = calls
            .iter()
            .map(|&call| self.frames_at(Address(u64::from_le_bytes(call))))
            .collect();
        let text = call_site(frames.iter().flat_map(|frames| frames.iter()));
        let next = self.sites.len() as u64;
        let site = *self.sites.entry(text).or_insert_with_key(|text| {
            put_site(&mut self.unwritten, text);
            next
        });
        put_stack_site(&mut self.unwritten, site);
    }

    fn frames_at(&self, at: Address) -> Rc<[StackFrame]> {
        match self.modules.range(..=at).next_back() {
            Some((&start, module)) => module.borrow_mut().frames_at((at - start).0),
            None => [StackFrame::unnamed(at.0, None)].into(),
        }
    }

    pub fn is_due(&self) -> bool {
        self.unwritten.len() >= FULL_RUN || self.written_at.elapsed() >= LONGEST_WAIT
    }

    pub fn write(&mut self, tape: &mut ProgramWriter<impl Write>) -> io::Result<()> {
        self.written_at = Instant::now();
        if self.unwritten.is_empty() {
            return Ok(());
        }
        if !std::mem::replace(&mut self.is_announced, true) {
            tape.stream(&self.stream)?;
        }
        tape.calls(
            self.stream.number,
            std::mem::take(&mut self.unwritten_calls),
            &self.unwritten,
        )?;
        self.unwritten.clear();
        Ok(())
    }
}
