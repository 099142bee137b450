//! Names the stacks of malloc's calls, on their way to the tape.

use std::io;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::modules::{LoadedModules, calls_of};
use super::process::{Outbox, Translator, overwritten};
use crate::memory::Address;
use crate::tape::{CallEvent, CallReader, StackFrame, call_site, put_site, put_stack_site};

pub struct CallTranslator {
    reader: CallReader,
    modules: LoadedModules,
    sites: FxHashMap<String, u64>,
}

impl CallTranslator {
    pub fn new(modules: LoadedModules) -> Self {
        Self {
            reader: CallReader::default(),
            modules,
            sites: FxHashMap::default(),
        }
    }

    fn name_stack(&mut self, stack: &[u8], out: &mut Vec<u8>) {
        let frames: Vec<_> = calls_of(stack).map(|call| self.frames_at(call)).collect();
        let text = call_site(frames.iter().flat_map(|frames| frames.iter()));
        let next = self.sites.len() as u64;
        let site = *self.sites.entry(text).or_insert_with_key(|text| {
            put_site(out, text);
            next
        });
        put_stack_site(out, site);
    }

    fn frames_at(&self, at: Address) -> Rc<[StackFrame]> {
        match self.modules.at(at) {
            Some((module, offset)) => module.borrow_mut().frames_at(offset),
            None => [StackFrame::unnamed(at.0, None)].into(),
        }
    }
}

impl Translator for CallTranslator {
    fn translate(&mut self, events: &[u8], out: &mut Outbox) -> io::Result<()> {
        // Calls are copied as they are, a stretch at a time.
        let (mut stretch, mut unread) = (events, events);
        loop {
            let before = &stretch[..stretch.len() - unread.len()];
            match self.reader.next(&mut unread) {
                Some(CallEvent::Alloc { .. } | CallEvent::Free(_) | CallEvent::Realloc { .. }) => {
                    out.calls += 1
                }
                Some(CallEvent::Bypassed) => out.is_bypassed = true,
                Some(CallEvent::Program(path)) => out.name_program(path),
                Some(CallEvent::Module(start, path)) => {
                    out.events.extend_from_slice(before);
                    stretch = unread;
                    self.modules.add(start, path);
                }
                Some(CallEvent::Stack(stack)) => {
                    out.events.extend_from_slice(before);
                    stretch = unread;
                    self.name_stack(stack, &mut out.events);
                }
                Some(_) => {}
                None if unread.is_empty() => break out.events.extend_from_slice(before),
                None => return Err(overwritten()),
            }
        }
        Ok(())
    }
}
