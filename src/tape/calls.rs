//! The events of a whole program's process. The numbers are those of the recorder's ring.c.

use super::numbers::{Unread, put_bytes, put_number};
use crate::memory::Address;

const SITE: u8 = 11;
const STACK_SITE: u8 = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CallEvent<'a> {
    /// A null address is a failure. `stack` counts the process's stacks from 0.
    Alloc {
        at: Address,
        size: u64,
        stack: u64,
    },
    Free(Address),
    Realloc {
        old: Address,
        new: Address,
        size: u64,
        stack: u64,
    },
    /// The calls that follow are this thread's, counted from 1.
    Thread(u64),
    /// They come at this many milliseconds on a steady clock.
    Time(u64),
    /// It has called `exit` with this status, or returned from `main`.
    Exit(u64),
    /// It has a malloc of its own, which the recorder does not see.
    Bypassed,
    /// The path of its executable.
    Program(&'a [u8]),

    /// These two are only in the ring: a file of code that lies from an address on, and the next
    /// stack as addresses of 8 bytes.
    Module(Address, &'a [u8]),
    Stack(&'a [u8]),
    /// These take their place on the tape: the text of the next site, and the site of the next
    /// stack.
    Site(&'a [u8]),
    StackSite(u64),
}

/// An address is given by its distance from the last, so one reader goes through all of a process.
#[derive(Clone, Copy, Debug, Default)]
pub struct CallReader {
    last_address: u64,
}

impl CallReader {
    /// Takes an event off the front. `None` at the end, or at one that makes no sense.
    #[inline(always)]
    pub fn next<'a>(&mut self, bytes: &mut &'a [u8]) -> Option<CallEvent<'a>> {
        let mut unread = Unread(bytes);
        let mut address = |unread: &mut Unread| unread.near(&mut self.last_address).map(Address);
        let event = match unread.byte()? {
            1 => CallEvent::Alloc {
                at: address(&mut unread)?,
                size: unread.number()?,
                stack: unread.number()?,
            },
            2 => CallEvent::Free(address(&mut unread)?),
            3 => CallEvent::Realloc {
                old: address(&mut unread)?,
                new: address(&mut unread)?,
                size: unread.number()?,
                stack: unread.number()?,
            },
            4 => CallEvent::Thread(unread.number()?),
            5 => CallEvent::Time(unread.number()?),
            6 => CallEvent::Exit(unread.number()?),
            7 => unread.number().and(Some(CallEvent::Bypassed))?,
            8 => CallEvent::Program(unread.bytes()?),
            9 => CallEvent::Module(Address(unread.number()?), unread.bytes()?),
            10 => CallEvent::Stack(unread.bytes()?),
            SITE => CallEvent::Site(unread.bytes()?),
            STACK_SITE => CallEvent::StackSite(unread.number()?),
            _ => return None,
        };
        *bytes = unread.0;
        Some(event)
    }
}

pub fn put_site(out: &mut Vec<u8>, text: &str) {
    out.push(SITE);
    put_bytes(out, text.as_bytes());
}

pub fn put_stack_site(out: &mut Vec<u8>, site: u64) {
    out.push(STACK_SITE);
    put_number(out, site);
}
