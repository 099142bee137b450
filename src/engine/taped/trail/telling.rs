//! Puts a lead into words.

use super::history::{Act, History, Record};
use super::search::{Found, Lead};
use crate::allocators::layout::Value;
use crate::engine::machine::Machine;
use crate::engine::taped::infer::Inferred;
use crate::memory::{Address, CodeAddress, SourcePlace};
use crate::session::Catalog;

/// One thing that led to a fault.
#[derive(Clone, Debug)]
pub struct Clue {
    pub op: u32,
    pub message: String,
    /// Its line, and then its callers. There is at least one.
    pub source: Vec<SourcePlace>,
    pub code: CodeAddress,
    pub address: Address,
    /// Whether it is one of the few that are nearest to the fault by cause.
    pub is_near: bool,
}

pub struct Teller<'a> {
    pub history: &'a History<'a>,
    pub heap: &'a Inferred,
    pub machine: &'a Machine,
    pub catalog: &'a Catalog,
}

impl Teller<'_> {
    /// `None` if no line of the user's is known for it.
    pub fn tell(&self, &Found { lead, is_near }: &Found) -> Option<Clue> {
        let record = &self.history.records[lead.record()];
        let source = self.places(lead.record());
        // One helper may make every write, and then only its caller tells them apart.
        let function = match &source[..] {
            [] => return None,
            [only] => only.function.to_string(),
            [own, caller, ..] => format!(
                "{}, from {}:{},",
                own.function, caller.function, caller.line
            ),
        };
        let deed = match lead {
            Lead::Store { store, .. } if self.history.is_copy(store) => {
                let to = self.machine.mem().place(record.extent.start);
                format!("copies {} to {to}", record.extent.len)
            }
            Lead::Store { load: None, .. } => self.store(record),
            Lead::Store {
                load: Some(load), ..
            } => self.store(record) + &self.reader(record, load),
            Lead::Torn { load, .. } => {
                let mem = self.machine.mem();
                let (word, _) = self
                    .heap
                    .read_word(mem, self.history.records[load].extent, 0);
                let (len, at) = (record.extent.len, mem.place(record.extent.start));
                format!(
                    "writes {len} at {at}, and so runs over {word}{}",
                    self.reader(record, load)
                )
            }
            Lead::Foreign { writer, .. } => self.foreign_load(record, writer),
            Lead::Buried { fill, .. } => {
                let owner = self.owner(fill);
                format!(
                    "{}, but hands those bytes out to {owner}",
                    self.store(record)
                )
            }
            Lead::Region(_) => self.region(record),
        };
        Some(Clue {
            op: record.op,
            message: format!("{function} {deed}"),
            source,
            code: record.code,
            address: record.extent.start,
            is_near,
        })
    }

    fn places(&self, index: usize) -> Vec<SourcePlace> {
        let code = self.history.records[index].code;
        self.heap.source.places(code, &self.history.callers(index))
    }

    fn store(&self, store: &Record) -> String {
        let mem = self.machine.mem();
        let Some(bits) = store.stored() else {
            return format!(
                "writes {} at {}",
                store.extent.len,
                mem.place(store.extent.start)
            );
        };
        match self.heap.read_word(mem, store.extent, bits) {
            (word, Value::Pointer(to)) if !to.is_null() => {
                format!("points {word} to {}", mem.place(to))
            }
            (word, Value::Number(bits)) if bits > u32::MAX.into() => {
                format!("sets {word} to {bits:#x}")
            }
            (word, value) => format!("sets {word} to {}", value.show(mem)),
        }
    }

    fn reader(&self, store: &Record, load: usize) -> String {
        let Some(place) = self.places(load).into_iter().next() else {
            return String::new();
        };
        let reader = format!(", which line {} reads", place.line);
        match self.history.records[load].op {
            op if op == store.op => reader,
            op => format!("{reader} in op {op}"),
        }
    }

    fn foreign_load(&self, load: &Record, writer: usize) -> String {
        let (word, _) = self.heap.read_word(self.machine.mem(), load.extent, 0);
        if self.history.records[writer].act == Act::Obtain {
            return format!("reads {word}, which nothing has written");
        }
        let owner = self.owner(writer);
        format!("reads {word}, which holds no bookkeeping but the data of {owner}")
    }

    /// The object that the program filled.
    fn owner(&self, fill: usize) -> String {
        let op = self.history.records[fill].op;
        match self.machine.records().find(|object| object.born.op == op) {
            Some(object) => self.catalog.name(object.name),
            None => format!("the object of operation {op}"),
        }
    }

    fn region(&self, record: &Record) -> String {
        let mem = self.machine.mem();
        let (len, start) = (record.extent.len, mem.place(record.extent.start));
        if record.act == Act::Release {
            return format!("gives the {len} at {start} back to the system");
        }
        format!(
            "obtains {len}, which end at {}",
            mem.place(record.extent.end())
        )
    }
}
