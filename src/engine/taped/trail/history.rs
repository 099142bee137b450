//! A stretch of tape as a list of records, in which a load can be traced to its writer.

use rustc_hash::FxHashMap;

use crate::memory::{Address, CodeAddress, Extent, Size};
use crate::tape::{Death, Event, Events, Exchange, Happening, Origin, Request};

const WORD: Size = Size(8);
const LONGEST_INDEXED: Size = Size(64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bytes<'a> {
    Given(&'a [u8]),
    Repeated(u8),
    Copied,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Act<'a> {
    Load,
    Store(Bytes<'a>),
    /// The program's, into its own object.
    Fill(Bytes<'a>),
    /// Memory comes from the system, with nothing written in it.
    Obtain,
    Release,
    /// An access to memory that the allocator does not hold, whether or not it survived.
    Stray,
    /// The record's address is the result.
    Return,
    /// Any other end of a call.
    Death,
}

#[derive(Clone, Copy, Debug)]
pub struct Record<'a> {
    pub op: u32,
    pub act: Act<'a>,
    pub extent: Extent,
    pub code: CodeAddress,
    /// The first record of the same call of the allocator.
    pub call: usize,
    /// The object that this call was given, and the same if it is to reallocate it.
    pub given: Address,
    pub moving: Extent,
    caller: Option<usize>,
}

/// What some bytes held, as far as the history reaches.
#[derive(Clone, Copy, Debug)]
pub struct Reading {
    pub value: Option<u64>,
    /// The last record that gave any of them its value.
    pub writer: Option<usize>,
}

#[derive(Default)]
pub struct History<'a> {
    pub records: Vec<Record<'a>>,
    /// The records that give bytes a value: by each aligned word that they touch, or else as long.
    short_writers: FxHashMap<u64, Vec<usize>>,
    long_writers: Vec<usize>,
    /// Each call of a function, with the one that it was made in.
    calls: Vec<(CodeAddress, Option<usize>)>,
    region_ends: FxHashMap<Address, Address>,
}

impl<'a> History<'a> {
    pub fn of(exchanges: impl Iterator<Item = Exchange<'a>>) -> Self {
        let mut history = Self::default();
        for exchange in exchanges {
            history.add_exchange(exchange);
        }
        history
    }

    fn add_exchange(&mut self, exchange: Exchange<'a>) {
        let mut record = Record {
            op: exchange.op,
            act: Act::Death,
            extent: Extent::default(),
            code: CodeAddress::UNKNOWN,
            call: self.records.len(),
            given: Address::NULL,
            moving: Extent::default(),
            caller: None,
        };
        let mut fill = |extent, bytes| self.add(record, Act::Fill(bytes), extent);
        match Request::decode(exchange.request) {
            Some(Request::Fill(to, byte)) => fill(to, Bytes::Repeated(byte)),
            Some(Request::Write(at, bytes)) => fill(extent_of(at, bytes), Bytes::Given(bytes)),
            Some(Request::Copy { to, .. }) => fill(to, Bytes::Copied),
            Some(Request::Free(old)) => record.given = old.start,
            Some(Request::Realloc(old, _)) => (record.given, record.moving) = (old.start, old),
            _ => {}
        }
        for Event { code, happening } in Events::new(exchange.events) {
            record.code = code;
            match happening {
                Happening::Enter => {
                    self.calls.push((code, record.caller));
                    record.caller = Some(self.calls.len() - 1);
                }
                Happening::Leave => record.caller = record.caller.and_then(|it| self.calls[it].1),
                _ => {
                    if let Some((act, extent)) = self.act_of(happening) {
                        self.add(record, act, extent);
                    }
                }
            }
        }
    }

    fn act_of(&mut self, happening: Happening<'a>) -> Option<(Act<'a>, Extent)> {
        let point = |at: Address| at.extent(Size(1));
        Some(match happening {
            Happening::Load(extent) => (Act::Load, extent),
            Happening::Store(at, bytes) => (Act::Store(Bytes::Given(bytes)), extent_of(at, bytes)),
            Happening::Fill(to, byte) => (Act::Store(Bytes::Repeated(byte)), to),
            Happening::Copy { to, .. } => (Act::Store(Bytes::Copied), to),
            Happening::Obtain(_, Origin::Global) => return None,
            Happening::Obtain(extent, _) => {
                self.region_ends.insert(extent.start, extent.end());
                (Act::Obtain, extent)
            }
            Happening::Resize(extent) => self.resize(extent)?,
            Happening::Release(start) => self.resize(start.extent(Size::ZERO))?,
            Happening::Stray(_, extent) => (Act::Stray, extent),
            Happening::Return(result) => (Act::Return, point(Address(result))),
            Happening::Death { death, .. } => match death {
                Death::Unmapped(_, at) | Death::WildWrite(at) | Death::BadRelease(at) => {
                    (Act::Stray, point(at))
                }
                _ => (Act::Death, Extent::default()),
            },
            _ => return None,
        })
    }

    /// `None` if the region's old length lies further back than the history.
    fn resize(&mut self, new: Extent) -> Option<(Act<'a>, Extent)> {
        let old_end = self.region_ends.insert(new.start, new.end())?;
        Some(if new.end() > old_end {
            (Act::Obtain, old_end.up_to(new.end()))
        } else {
            (Act::Release, new.end().up_to(old_end))
        })
    }

    fn add(&mut self, like: Record<'a>, act: Act<'a>, extent: Extent) {
        let (record, index) = (
            Record {
                act,
                extent,
                ..like
            },
            self.records.len(),
        );
        if matches!(act, Act::Store(_) | Act::Fill(_) | Act::Obtain) {
            if extent.len > LONGEST_INDEXED {
                self.long_writers.push(index);
            } else if self.is_repeat(&record) {
                return;
            } else {
                for word in words_of(extent) {
                    self.short_writers.entry(word).or_default().push(index);
                }
            }
        }
        self.records.push(record);
    }

    /// An endless loop stores the same again and again, which would hide what came before it.
    fn is_repeat(&self, store: &Record) -> bool {
        let mut words = words_of(store.extent);
        let last = words
            .next()
            .and_then(|word| self.short_writers.get(&word)?.last());
        last.map(|&last| &self.records[last]).is_some_and(|last| {
            (last.call, last.code, last.extent, last.act)
                == (store.call, store.code, store.extent, store.act)
        })
    }

    /// Whether a store is a call of memcpy: a load, and a store elsewhere, by one instruction.
    pub fn is_copy(&self, store: usize) -> bool {
        let record = &self.records[store];
        let previous = self.records[..store].last();
        record.act == Act::Store(Bytes::Copied)
            || previous.is_some_and(|it| {
                it.act == Act::Load && it.code == record.code && it.extent != record.extent
            })
    }

    /// The calls that were open at a record, the outermost first.
    pub fn callers(&self, index: usize) -> Vec<CodeAddress> {
        let mut callers = Vec::new();
        let mut next = self.records[index].caller;
        while let Some(call) = next {
            callers.push(self.calls[call].0);
            next = self.calls[call].1;
        }
        callers.reverse();
        callers
    }

    /// The last record before `before` that gave a value to some byte of a word.
    pub fn writer_of(&self, word: Extent, before: usize) -> Option<usize> {
        let mut latest = None;
        let short = words_of(word).filter_map(|word| self.short_writers.get(&word));
        for writers in short.chain([&self.long_writers]) {
            let earlier = &writers[..writers.partition_point(|&it| it < before)];
            let mut candidates = earlier.iter().rev().take_while(|&&it| Some(it) > latest);
            let found = candidates.find(|&&it| self.records[it].extent.intersects(word));
            latest = found.copied().or(latest);
        }
        latest
    }

    /// What the first word of `extent` held just before a record.
    pub fn read(&self, extent: Extent, before: usize) -> Reading {
        let word = extent.start.extent(extent.len.min(WORD));
        let writer = self.writer_of(word, before);
        let bytes = (0..word.len.0).map(|offset| {
            let at = word.start + Size(offset);
            let own_writer = match writer? {
                writer if self.records[writer].extent.contains(at) => writer,
                writer => self.writer_of(at.extent(Size(1)), writer)?,
            };
            self.records[own_writer].byte_at(at)
        });
        Reading {
            value: little_endian(bytes),
            writer,
        }
    }
}

impl Record<'_> {
    /// What it put at an address in its extent, unless that was a copy.
    fn byte_at(&self, at: Address) -> Option<u8> {
        match self.act {
            Act::Store(bytes) | Act::Fill(bytes) => match bytes {
                Bytes::Given(bytes) => Some(bytes[(at - self.extent.start).0 as usize]),
                Bytes::Repeated(byte) => Some(byte),
                Bytes::Copied => None,
            },
            _ => Some(0),
        }
    }

    pub fn is_word(&self) -> bool {
        self.extent.len <= WORD
    }

    /// What it stored, if that was one word.
    pub fn stored(&self) -> Option<u64> {
        if !self.is_word() {
            return None;
        }
        let offsets = 0..self.extent.len.0;
        little_endian(offsets.map(|offset| self.byte_at(self.extent.start + Size(offset))))
    }

    /// Whether it is a store that an instruction of the allocator's is known to have made.
    pub fn is_own_store(&self) -> bool {
        matches!(self.act, Act::Store(_)) && self.code != CodeAddress::UNKNOWN
    }
}

fn words_of(extent: Extent) -> impl Iterator<Item = u64> {
    extent.start.0 / WORD.0..extent.end().0.div_ceil(WORD.0)
}

fn extent_of(at: Address, bytes: &[u8]) -> Extent {
    at.extent(Size(bytes.len() as u64))
}

fn little_endian(bytes: impl DoubleEndedIterator<Item = Option<u8>>) -> Option<u64> {
    let mut value = 0;
    for byte in bytes.rev() {
        value = value << u8::BITS | u64::from(byte?);
    }
    Some(value)
}
