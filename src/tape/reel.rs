//! A tape in memory: each request that was made of the allocator's process, with its reply.

use super::numbers::{Unread, put_bytes, put_number};

const LARGEST_REEL: usize = 1 << 30;

/// What came back from the process.
#[derive(Clone, Debug, Default)]
pub struct Reply {
    pub events: Vec<u8>,
    /// What the allocator printed.
    pub output: Vec<u8>,
    /// Why the process could not finish its reply, if it could not. It has ended then.
    pub trouble: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exchange<'a> {
    /// The position of the operation that it is part of.
    pub op: u32,
    pub request: &'a [u8],
    pub events: &'a [u8],
    pub output: &'a [u8],
    pub trouble: &'a [u8],
}

impl<'a> Exchange<'a> {
    fn read(unread: &mut Unread<'a>) -> Option<Self> {
        Some(Self {
            op: u32::try_from(unread.number()?).ok()?,
            request: unread.bytes()?,
            events: unread.bytes()?,
            output: unread.bytes()?,
            trouble: unread.bytes()?,
        })
    }
}

/// Exchanges end to end, in the form that a recording has too.
#[derive(Clone, Debug, Default)]
pub struct Reel {
    bytes: Vec<u8>,
    starts: Vec<usize>,
    /// How many came before the first that is kept.
    forgotten: usize,
}

impl Reel {
    /// How many exchanges there have been.
    pub fn len(&self) -> usize {
        self.forgotten + self.starts.len()
    }

    pub fn get(&self, index: usize) -> Option<Exchange<'_>> {
        let start = *self.starts.get(index.checked_sub(self.forgotten)?)?;
        Exchange::read(&mut Unread(&self.bytes[start..]))
    }

    pub fn push(&mut self, op: u32, request: &[u8], reply: &Reply) {
        self.starts.push(self.bytes.len());
        put_number(&mut self.bytes, op.into());
        for part in [
            request,
            &reply.events,
            &reply.output,
            reply.trouble.as_bytes(),
        ] {
            put_bytes(&mut self.bytes, part);
        }
    }

    /// Whether it has reached the most that is kept in memory.
    pub fn is_full(&self) -> bool {
        self.weight() >= LARGEST_REEL
    }

    /// Drops every exchange so far, for a replay that never looks back.
    pub fn forget(&mut self) {
        self.forgotten = self.len();
        self.starts.clear();
        self.bytes.clear();
    }

    /// The exchanges from `first` on, in runs of about `len` bytes.
    pub(super) fn runs_from(&self, first: usize, len: usize) -> Vec<&[u8]> {
        let mut runs = Vec::new();
        let starts = self
            .starts
            .get(first.saturating_sub(self.forgotten)..)
            .unwrap_or_default();
        let Some(mut from) = starts.first().copied() else {
            return runs;
        };
        for &start in starts {
            if start - from >= len {
                runs.push(&self.bytes[from..start]);
                from = start;
            }
        }
        runs.push(&self.bytes[from..]);
        runs
    }

    /// Adds such a run, and says whether it was made of whole exchanges.
    pub(super) fn append_run(&mut self, run: &[u8]) -> bool {
        let mut unread = Unread(run);
        let mut starts = Vec::new();
        while !unread.0.is_empty() {
            starts.push(self.bytes.len() + run.len() - unread.0.len());
            if Exchange::read(&mut unread).is_none() {
                return false;
            }
        }
        self.starts.extend(starts);
        self.bytes.extend_from_slice(run);
        true
    }

    pub(super) fn weight(&self) -> usize {
        self.bytes.len() + size_of_val(self.starts.as_slice())
    }
}
