//! Follows a fault back through the history, the nearest causes first.
//!
//! A tape has no registers, so where a value came from is judged by arithmetic: an address comes
//! from the latest load that held a pointer near it, or a size that leads to it. That only chooses
//! what to tell. What is told is on the tape.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::history::{Act, History, Reading};
use crate::engine::books::{Fault, FaultKind};
use crate::engine::taped::infer::NARROWEST_POINTER;
use crate::memory::{Address, Extent, Size};

const MOST_LEADS: usize = 8;
const MOST_FOLLOWED: usize = 300;
/// The distance from which a lead is only a possibility.
const REMOTE: u32 = 3;
/// How many of a call's latest loads could explain what it does next.
const LOADS_CONSIDERED: usize = 48;
/// How many of them are followed up for no better reason than that they came last.
const LOADS_SUSPECTED: usize = 10;
/// A header, a footer or a field lies this near the address that it is reached by.
const FIELD_REACH: u64 = 32;
/// An address this near the one that a call was given needs no explaining.
const HEADER_REACH: u64 = 8;
/// Lower numbers are sizes, counts and flags, or else null.
const LOWEST_ADDRESS: u64 = 1 << 22;
/// An access this near a region's end has run past it.
const OVERRUN: Size = Size(256);

/// Something to tell, by its place in the history.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lead {
    Store {
        store: usize,
        load: Option<usize>,
    },
    /// It read a word that a wider store, meant for another, had run over.
    Torn {
        store: usize,
        load: usize,
    },
    /// The allocator read bytes that it had not written: the program's, or no one's.
    Foreign {
        load: usize,
        writer: usize,
    },
    /// The program's own object lay over a word of the allocator's.
    Buried {
        store: usize,
        fill: usize,
    },
    /// It obtained or released the memory in question.
    Region(usize),
}

impl Lead {
    pub fn record(self) -> usize {
        match self {
            Self::Store { store, .. } | Self::Torn { store, .. } | Self::Buried { store, .. } => {
                store
            }
            Self::Foreign { load, .. } => load,
            Self::Region(record) => record,
        }
    }
}

pub struct Found {
    pub lead: Lead,
    /// Whether a short chain of values joins it to the fault.
    pub is_near: bool,
}

struct Search<'a> {
    history: &'a History<'a>,
    /// Records to follow up, by their distance from the fault and then the latest first.
    queue: BinaryHeap<(Reverse<u32>, usize)>,
    followed: FxHashSet<usize>,
    /// How far from the fault the search has got.
    distance: u32,
    leads: Vec<Found>,
}

/// The nearest to the fault come first.
pub fn leads_to(fault: &Fault, history: &History) -> Vec<Found> {
    let Some(scene) = scene_of(fault, history) else {
        return Vec::new();
    };
    let mut search = Search {
        history,
        queue: BinaryHeap::new(),
        followed: FxHashSet::default(),
        distance: 0,
        leads: Vec::new(),
    };
    search.begin(fault, scene);
    while search.leads.len() < MOST_LEADS
        && search.followed.len() < MOST_FOLLOWED
        && let Some((Reverse(distance), index)) = search.queue.pop()
    {
        search.distance = distance;
        if history.records[index].act == Act::Load {
            search.follow_load(index, distance);
        } else {
            search.follow_store(index, None, distance);
        }
    }
    search.leads.truncate(MOST_LEADS);
    search.leads
}

/// The record at which the fault was found.
fn scene_of(fault: &Fault, history: &History) -> Option<usize> {
    let records = &history.records;
    let in_op = records.partition_point(|record| record.op < fault.at.op)..records.len();
    let exact = in_op.clone().find(|&index| {
        let record = &records[index];
        let is_of_its_kind = match (fault.kind(), record.act) {
            (FaultKind::Clobber, Act::Store(_)) => record.code == fault.code,
            (FaultKind::OutOfBounds, Act::Stray | Act::Release | Act::Return) => true,
            (FaultKind::Overlap | FaultKind::Misaligned, Act::Return) => true,
            _ => false,
        };
        is_of_its_kind && record.extent.contains(fault.address)
    });
    let is_fill = |index: usize| matches!(records[index].act, Act::Fill(_));
    exact.or(in_op.rev().find(|&index| !is_fill(index)))
}

impl Search<'_> {
    fn begin(&mut self, fault: &Fault, scene: usize) {
        let record = self.history.records[scene];
        self.followed.insert(scene);
        // The last words that a call read decided its course. That matters most where there is
        // no bad address to explain, or where a good one was chosen wrongly.
        let mut suspicion = REMOTE;
        match fault.kind() {
            FaultKind::Corruption => self.begin_at_checker(fault.address, scene),
            FaultKind::LostData => self.begin_at_lost_byte(fault.address, scene),
            _ if record.act == Act::Death => suspicion = 0,
            kind => {
                self.explain(record.extent.start.0, scene, 0);
                if record.act == Act::Stray || kind == FaultKind::OutOfBounds {
                    self.blame_region(record.extent, scene);
                } else if kind == FaultKind::Overlap {
                    suspicion = 1;
                }
            }
        }
        self.suspect_foreign_bytes(scene, 0);
        self.blame_torn_word(scene);
        if fault.kind() == FaultKind::Clobber {
            self.suspect_victims_header(fault.address, scene);
        }
        for (rank, (load, _)) in (0..).zip(self.loads_before(scene)).take(LOADS_SUSPECTED) {
            self.suspect(load, suspicion + rank / 2);
        }
    }

    /// What wrote the word that the checker read last, and what else the call wrote.
    fn begin_at_checker(&mut self, at: Address, scene: usize) {
        self.suspect_writer(at, 0..scene, 0);
        for index in self.history.records[scene].call..scene {
            if self.history.records[index].is_own_store() {
                self.suspect(index, 1);
            }
        }
    }

    /// What the call wrote over the byte, where it is or where it was; or where the copy stopped.
    fn begin_at_lost_byte(&mut self, at: Address, scene: usize) {
        let record = self.history.records[scene];
        let offset = at - record.extent.start;
        let is_moved = !record.extent.start.is_null();
        self.suspect_writer(at, record.call..scene, 0);
        if is_moved {
            let copy = self
                .history
                .writer_of(record.extent, scene)
                .unwrap_or(scene);
            self.suspect_writer(record.moving.start + offset, record.call..copy, 0);
            self.suspect_writer(at - Size(1), record.call..scene, 1);
        }
    }

    fn suspect_writer(&mut self, at: Address, among: Range<usize>, distance: u32) {
        if let Some(writer) = self.history.writer_of(at.extent(Size(1)), among.end)
            && among.contains(&writer)
            && self.history.records[writer].is_own_store()
        {
            self.suspect(writer, distance);
        }
    }

    /// Tells of the release that took these bytes away, or of the region that ends just short.
    fn blame_region(&mut self, stray: Extent, scene: usize) {
        let is_to_blame = |&index: &usize| {
            let record = &self.history.records[index];
            match record.act {
                Act::Release => record.extent.intersects(stray),
                Act::Obtain => record.extent.end().0.abs_diff(stray.start.0) <= OVERRUN.0,
                _ => false,
            }
        };
        if let Some(index) = (0..scene).rev().find(is_to_blame) {
            self.add(Lead::Region(index));
        }
    }

    /// A block that is too small for its links puts one of them across its neighbour's tag.
    fn blame_torn_word(&mut self, scene: usize) {
        let records = &self.history.records;
        for (load, reading) in self.loads_before(scene).into_iter().rev() {
            if let Some(store) = reading.writer
                && records[store].is_own_store()
                && records[store].stored().is_some()
                && records[store].extent.len > records[load].extent.len
                && records[load].extent.len >= NARROWEST_POINTER
                && !self.history.is_copy(store)
                && self
                    .history
                    .writer_of(records[load].extent, store)
                    .is_some_and(|earlier| {
                        records[earlier].is_own_store()
                            && records[earlier].extent == records[load].extent
                    })
            {
                self.add(Lead::Torn { store, load });
                self.followed.insert(load);
                return self.explain(records[store].extent.start.0, store, 1);
            }
        }
    }

    /// The write that made the clobbered object's block as large as it is, and any over it since.
    fn suspect_victims_header(&mut self, at: Address, scene: usize) {
        let records = &self.history.records;
        let Some(fill) = self.history.writer_of(at.extent(Size(1)), scene) else {
            return;
        };
        let mut its_operation = (0..fill)
            .rev()
            .take_while(|&it| records[it].op == records[fill].op);
        let gave_it =
            |&it: &usize| records[it].act == Act::Return && !records[it].extent.start.is_null();
        if matches!(records[fill].act, Act::Fill(_))
            && let Some(returned) = its_operation.find(gave_it)
        {
            let Extent { start, .. } = records[returned].extent;
            self.suspect_writer(start - Size(1), records[returned].call..returned, 0);
            self.suspect_writer(start - Size(1), returned..scene, 0);
        }
    }

    fn suspect(&mut self, index: usize, distance: u32) {
        self.queue.push((Reverse(distance), index));
    }

    /// One line's doings at one address are told once for each operation.
    fn add(&mut self, lead: Lead) {
        let key = |lead: Lead| {
            let record = &self.history.records[lead.record()];
            let code = if record.act == Act::Load {
                None
            } else {
                Some(record.code)
            };
            (record.op, code, record.extent.start)
        };
        if !self.leads.iter().any(|known| key(known.lead) == key(lead)) {
            let is_near = self.distance < REMOTE;
            self.leads.push(Found { lead, is_near });
        }
    }

    fn follow_load(&mut self, load: usize, distance: u32) {
        if !self.followed.insert(load) {
            return;
        }
        let history = self.history;
        let extent = history.records[load].extent;
        let reading = history.read(extent, load);
        if let Some(writer) = self.foreign_writer(load, reading) {
            self.add(Lead::Foreign { load, writer });
            self.look_under_fill(extent, writer, distance);
            self.explain(extent.start.0, load, distance + 1);
            return;
        }
        if let Some(writer) = reading.writer
            && history.records[writer].is_own_store()
        {
            self.follow_store(writer, Some(load), distance);
        }
        self.explain(extent.start.0, load, distance + 2);
    }

    /// Tells of a word that the allocator wrote and then, in the same operation, handed out.
    fn look_under_fill(&mut self, word: Extent, fill: usize, distance: u32) {
        let records = &self.history.records;
        if let Some(store) = self.history.writer_of(word, fill)
            && records[store].is_own_store()
            && records[store].op == records[fill].op
            && matches!(records[fill].act, Act::Fill(_))
        {
            self.add(Lead::Buried { store, fill });
            self.follow_store(store, None, distance);
        }
    }

    fn follow_store(&mut self, store: usize, load: Option<usize>, distance: u32) {
        if !self.followed.insert(store) {
            return;
        }
        self.add(Lead::Store { store, load });
        let record = self.history.records[store];
        match record.stored() {
            _ if self.history.is_copy(store) => {}
            Some(value @ LOWEST_ADDRESS..) => self.explain(value, store, distance + 1),
            _ => self.explain_number(store, distance + 1),
        }
        self.explain(record.extent.start.0, store, distance + 2);
        self.suspect_foreign_bytes(store, distance + 2);
    }

    /// Suspects the load that an address most likely came from.
    fn explain(&mut self, address: u64, user: usize, distance: u32) {
        let Address(given) = self.history.records[user].given;
        if given != 0 && given.abs_diff(address) <= HEADER_REACH {
            return;
        }
        let is_near = |other: u64| other.abs_diff(address) <= FIELD_REACH;
        let loads = self.loads_before(user);
        let holds_it = loads.iter().find(|&&(load, reading)| {
            let is_wide = self.history.records[load].extent.len >= NARROWEST_POINTER;
            let is_pointer = |value| value == 0 || value >= LOWEST_ADDRESS;
            is_wide
                && reading
                    .value
                    .is_some_and(|value| is_pointer(value) && is_near(value))
        });
        let leads_to_it = loads.iter().find(|&&(load, reading)| {
            let Address(at) = self.history.records[load].extent.start;
            let is_distance =
                |size| is_near(at.wrapping_add(size)) || is_near(at.wrapping_sub(size));
            at != address
                && reading
                    .value
                    .is_some_and(|size| size > 1 && is_distance(size))
        });
        // The later one is the likelier.
        let mut matches: Vec<usize> = [holds_it, leads_to_it]
            .into_iter()
            .flatten()
            .map(|&(load, _)| load)
            .collect();
        matches.sort_by_key(|&load| Reverse(load));
        for (extra, load) in (0..).zip(matches) {
            self.suspect(load, distance + extra);
        }
    }

    /// A size or a count is made from the numbers that were read last.
    fn explain_number(&mut self, store: usize, distance: u32) {
        let width = self.history.records[store].extent.len;
        let mut loads = self.loads_before(store);
        loads.retain(|&(load, reading)| {
            self.history.records[load].extent.len == width
                && reading.value.is_some_and(|value| value < LOWEST_ADDRESS)
        });
        for (extra, (load, _)) in [0, 1, 1].into_iter().zip(loads) {
            self.suspect(load, distance + extra);
        }
    }

    /// Taking the program's bytes for bookkeeping is the strongest clue of all.
    fn suspect_foreign_bytes(&mut self, user: usize, distance: u32) {
        let mut loads = self.loads_before(user).into_iter().rev();
        let first = loads.find(|&(load, reading)| self.foreign_writer(load, reading).is_some());
        if let Some((load, _)) = first {
            self.suspect(load, distance);
        }
    }

    /// A realloc may read the object that it copies.
    fn foreign_writer(&self, load: usize, reading: Reading) -> Option<usize> {
        let record = &self.history.records[load];
        let is_foreign = match self.history.records[reading.writer?].act {
            Act::Fill(_) => !record.moving.intersects(record.extent),
            Act::Obtain => true,
            _ => false,
        };
        reading.writer.filter(|_| is_foreign)
    }

    /// The words that a call read before a record, the latest first, and each only once.
    fn loads_before(&self, index: usize) -> Vec<(usize, Reading)> {
        let records = &self.history.records;
        let mut seen = FxHashSet::default();
        let mut loads = Vec::new();
        for load in (records[index].call..index).rev() {
            let record = &records[load];
            if record.act != Act::Load {
                // What was read before a store is another value than what was read after.
                seen.remove(&record.extent.start);
            } else if record.is_word() && seen.insert(record.extent.start) {
                loads.push((load, self.history.read(record.extent, load)));
                if loads.len() == LOADS_CONSIDERED {
                    break;
                }
            }
        }
        loads
    }
}
