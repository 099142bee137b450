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

    /// Drops old exchanges now and then, and keeps at least the last `len` bytes of them.
    pub fn forget_all_but(&mut self, len: usize) {
        if self.bytes.len() <= 2 * len {
            return;
        }
        let oldest_byte = self.bytes.len() - len;
        let dropped = self.starts.partition_point(|&start| start <= oldest_byte) - 1;
        let cut = self.starts[dropped];
        self.forgotten += dropped;
        self.bytes.drain(..cut);
        self.starts.drain(..dropped);
        for start in &mut self.starts {
            *start -= cut;
        }
    }

    /// The exchanges of operation `op`, and those in the `len` bytes before them.
    pub fn leading_to(&self, op: u32, len: usize) -> impl Iterator<Item = Exchange<'_>> {
        let read = |&start: &usize| Exchange::read(&mut Unread(&self.bytes[start..]));
        let count_while = |is_counted: &dyn Fn(u32) -> bool| {
            self.starts
                .partition_point(|start| read(start).is_some_and(|it| is_counted(it.op)))
        };
        let earlier = &self.starts[..count_while(&|other| other < op)];
        let oldest_byte = earlier.last().map_or(0, |last| last.saturating_sub(len));
        let first = earlier.partition_point(|&start| start < oldest_byte);
        let end = count_while(&|other| other <= op).max(first);
        self.starts[first..end].iter().filter_map(read)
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_recent_past_is_kept_and_found_by_operation() {
        let mut reel = Reel::default();
        for op in 1..=1000 {
            for request in [b"call", b"fill"] {
                reel.forget_all_but(100);
                reel.push(op, request, &Reply::default());
            }
        }
        assert_eq!(reel.len(), 2000);
        assert_eq!((reel.get(1970), reel.get(1990).unwrap().op), (None, 996));
        let ops: Vec<u32> = reel.leading_to(999, 25).map(|it| it.op).collect();
        assert_eq!(ops, [997, 998, 998, 999, 999]);
    }
}
