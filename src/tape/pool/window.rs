//! `--keep-last`: the last operations before the first fault or the end, and the state before them.

use std::collections::BTreeMap;

use super::events::{Actor, Holding, Place, PoolEvent, PoolReader, PoolWriter};
use super::ledger::PoolLedger;
use crate::memory::{AccessKind, Address, Extent, Size};
use crate::tape::calls::CallEvent;

const PAGE: u64 = 4096;
const WORD: Size = Size(8);

pub struct Window {
    most_ops: u32,
    /// It has seen every event, to know of a fault.
    ledger: PoolLedger,
    has_fault: bool,
    /// The kept events begin at `start`.
    events: Vec<u8>,
    start: usize,
    kept_ops: u32,
    baseline: Baseline,
    pub dropped_before: u64,
    pub dropped_after: u64,
}

impl Window {
    pub fn new(most_ops: u32) -> Self {
        Self {
            most_ops,
            ledger: PoolLedger::default(),
            has_fault: false,
            events: Vec::new(),
            start: 0,
            kept_ops: 0,
            baseline: Baseline::default(),
            dropped_before: 0,
            dropped_after: 0,
        }
    }

    /// `bytes` are the event's own.
    pub fn take(&mut self, event: &PoolEvent, bytes: &[u8], thread: u32) {
        let is_new_op = *event == PoolEvent::Operation;
        if self.has_fault && (is_new_op || self.dropped_after > 0) {
            self.dropped_after += u64::from(is_new_op);
            // How the process ended is still worth knowing.
            if let PoolEvent::Process(CallEvent::Exit(_)) = event {
                self.events.extend_from_slice(bytes);
            }
            return;
        }
        self.has_fault |= self
            .ledger
            .take(event, thread)
            .is_some_and(|act| act.misuse.is_some());
        self.events.extend_from_slice(bytes);
        self.kept_ops += u32::from(is_new_op);
        if self.kept_ops > self.most_ops {
            let mut unread = &self.events[self.start..];
            self.baseline.take_operation(&mut unread);
            self.start = self.events.len() - unread.len();
            self.kept_ops -= 1;
            self.dropped_before += 1;
        }
        if self.start > self.events.len() / 2 {
            self.events.drain(..std::mem::take(&mut self.start));
        }
    }

    pub fn into_events(self) -> Vec<u8> {
        let mut events = Vec::new();
        if self.dropped_before > 0 {
            events = self.baseline.events();
        }
        events.extend_from_slice(&self.events[self.start..]);
        events
    }
}

/// All that the dropped operations have left behind.
#[derive(Default)]
struct Baseline {
    reader: PoolReader,
    ledger: PoolLedger,
    regions: BTreeMap<Address, (Place, Size, Holding)>,
    /// By number.
    pages: BTreeMap<u64, Box<[u8; PAGE as usize]>>,
    /// Those that the allocator wrote, from which its chains are inferred.
    words: BTreeMap<Address, (Place, Size)>,
    next_byte: Address,
}

impl Baseline {
    fn take_operation(&mut self, events: &mut &[u8]) {
        self.reader.begin_operation(events);
        self.ledger.take(&PoolEvent::Operation, self.reader.thread);
        while let Some(event) = self.reader.next_in_operation(events) {
            self.ledger.take(&event, self.reader.thread);
            match event {
                PoolEvent::Access(place, AccessKind::Write, extent, actor) => {
                    self.next_byte = extent.start;
                    if actor == Actor::Allocator && extent.len <= WORD {
                        self.words.insert(extent.start, (place, extent.len));
                    }
                }
                PoolEvent::Bytes(bytes) => self.write(bytes.iter().copied()),
                PoolEvent::Fill(len, byte) => self.write(std::iter::repeat_n(byte, len.0 as usize)),
                PoolEvent::Alloc { at, size, .. } => self.forget_words(at.extent(size)),
                PoolEvent::Watch(place, extent, holding) => {
                    self.regions
                        .insert(extent.start, (place, extent.len, holding));
                }
                PoolEvent::Resize(_, extent) if extent.is_empty() => self.release(extent.start),
                PoolEvent::Resize(_, extent) => {
                    self.regions
                        .entry(extent.start)
                        .and_modify(|(_, len, _)| *len = extent.len);
                }
                _ => {}
            }
        }
    }

    fn write(&mut self, bytes: impl Iterator<Item = u8>) {
        for byte in bytes {
            let Address(at) = self.next_byte;
            let page = self
                .pages
                .entry(at / PAGE)
                .or_insert_with(|| Box::new([0; _]));
            page[(at % PAGE) as usize] = byte;
            self.next_byte = Address(at + 1);
        }
    }

    fn forget_words(&mut self, extent: Extent) {
        while let Some((&at, _)) = self.words.range(extent.start..extent.end()).next() {
            self.words.remove(&at);
        }
    }

    fn release(&mut self, start: Address) {
        let Some((_, len, _)) = self.regions.remove(&start) else {
            return;
        };
        self.forget_words(start.extent(len));
        for part in self.stored_parts(start.extent(len)) {
            if part.len == Size(PAGE) {
                self.pages.remove(&(part.start.0 / PAGE));
            } else {
                self.next_byte = part.start;
                self.write(std::iter::repeat_n(0, part.len.0 as usize));
            }
        }
    }

    /// Each lies in one page that has been written in.
    fn stored_parts(&self, extent: Extent) -> Vec<Extent> {
        let pages = self
            .pages
            .range(extent.start.0 / PAGE..=extent.end().0 / PAGE);
        let parts = pages.map(|(number, _)| Address(number * PAGE).extent(Size(PAGE)).clip(extent));
        parts.filter(|part| !part.is_empty()).collect()
    }

    fn put_bytes(&self, writer: &mut PoolWriter, place: Place, extent: Extent, actor: Actor) {
        for part in self.stored_parts(extent) {
            let page = &self.pages[&(part.start.0 / PAGE)];
            let bytes = &page[(part.start.0 % PAGE) as usize..][..part.len.0 as usize];
            writer.store(place, part.start, bytes, actor);
        }
    }

    /// The regions, each object that is remembered in the order of their births, and the words.
    fn events(&self) -> Vec<u8> {
        let mut writer = PoolWriter::default();
        writer.operation(self.reader.thread);
        for (&start, &(place, len, holding)) in &self.regions {
            writer.watch(place, start.extent(len), holding);
            self.put_bytes(&mut writer, place, start.extent(len), Actor::Initial);
        }
        let mut objects: Vec<_> = self.ledger.objects().collect();
        objects.sort_by_key(|object| object.born.op);
        for object in objects {
            writer.operation(object.born.thread);
            writer.alloc(object.born.place, object.extent);
            if let Some((end, how)) = object.ended {
                writer.operation(end.thread);
                writer.end(end.place, object.extent.start, how);
            }
        }
        writer.operation(self.reader.thread);
        for (&at, &(place, len)) in &self.words {
            self.put_bytes(&mut writer, place, at.extent(len), Actor::Allocator);
        }
        writer.lead_to(self.reader);
        writer.out
    }
}
