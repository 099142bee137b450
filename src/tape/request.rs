//! What poolscope asks of the process that runs an allocator.

use super::numbers::{Unread, put_number};
use crate::memory::{Address, Extent, Size};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Request<'a> {
    /// Nothing is sent for this: the process starts the allocator, and replies by itself.
    Start,
    Alloc(Size),
    Free(Extent),
    Realloc(Extent, Size),
    Reset,
    /// Puts on the tape whatever has changed unseen.
    #[cfg_attr(
        not(test),
        expect(dead_code, reason = "only tests compare with the real heap")
    )]
    Sweep,

    /// The program fills, writes or copies bytes that the allocator holds.
    Fill(Extent, u8),
    Write(Address, &'a [u8]),
    Copy {
        to: Extent,
        from: Address,
    },

    /// To run a call again, a process forgets its memory, adopts the regions that there were, and
    /// is told where the call's new ones lay.
    Forget,
    Adopt(Extent),
    Plan(Address),
}

impl<'a> Request<'a> {
    /// Whether the process replies with events.
    pub fn has_reply(self) -> bool {
        matches!(
            self,
            Self::Start
                | Self::Alloc(_)
                | Self::Free(_)
                | Self::Realloc(..)
                | Self::Reset
                | Self::Sweep
        )
    }

    /// Reads one that a tape can hold, as [`Self::encode`] wrote it.
    pub fn decode(encoded: &'a [u8]) -> Option<Self> {
        let mut unread = Unread(encoded);
        let Some(code) = unread.byte() else {
            return Some(Self::Start);
        };
        Some(match code {
            1 => Self::Alloc(Size(unread.number()?)),
            2 => Self::Free(extent(&mut unread)?),
            3 => Self::Realloc(extent(&mut unread)?, Size(unread.number()?)),
            4 => Self::Reset,
            6 => Self::Fill(extent(&mut unread)?, unread.number()? as u8),
            7 => Self::Write(Address(unread.number()?), unread.bytes()?),
            8 => Self::Copy {
                to: extent(&mut unread)?,
                from: Address(unread.number()?),
            },
            _ => return None,
        })
    }

    /// The codes are those of `enum request` in the runtime's protocol.h.
    pub fn encode(self, out: &mut Vec<u8>) {
        let (code, numbers): (u8, &[u64]) = match self {
            Self::Start => return,
            Self::Alloc(size) => (1, &[size.0]),
            Self::Free(old) => (2, &[old.start.0, old.len.0]),
            Self::Realloc(old, size) => (3, &[old.start.0, old.len.0, size.0]),
            Self::Reset => (4, &[]),
            Self::Sweep => (5, &[]),
            Self::Fill(to, byte) => (6, &[to.start.0, to.len.0, byte.into()]),
            Self::Write(at, bytes) => (7, &[at.0, bytes.len() as u64]),
            Self::Copy { to, from } => (8, &[to.start.0, to.len.0, from.0]),
            Self::Forget => (9, &[]),
            Self::Adopt(region) => (10, &[region.start.0, region.len.0]),
            Self::Plan(at) => (11, &[at.0]),
        };
        out.push(code);
        for &number in numbers {
            put_number(out, number);
        }
        if let Self::Write(_, bytes) = self {
            out.extend_from_slice(bytes);
        }
    }
}

fn extent(unread: &mut Unread) -> Option<Extent> {
    Some(Address(unread.number()?).extent(Size(unread.number()?)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_a_tape_holds_reads_back() {
        let (at, size) = (Address(0x5000_0010), Size(300));
        let to = at.extent(Size(24));
        for request in [
            Request::Start,
            Request::Alloc(size),
            Request::Free(to),
            Request::Realloc(to, size),
            Request::Reset,
            Request::Fill(to, 0xA1),
            Request::Write(at, b"text"),
            Request::Copy {
                to,
                from: at + size,
            },
        ] {
            let mut encoded = Vec::new();
            request.encode(&mut encoded);
            assert_eq!(Request::decode(&encoded), Some(request));
        }
    }
}
